"""Reading Dublin Core from the ``meta`` and ``link`` elements of a web page.

A page is one record, with one description::

    <link rel="schema.DC" href="http://purl.org/dc/elements/1.1/">     declares a prefix
    <link rel="canonical" href="http://example.org/emma">              names the resource
    <meta name="DC.title" content="Emma">                              a statement with text
    <link rel="DC.source" href="http://example.org/1815">              one with a value URI

Metadata in other syntaxes, such as RDFa, is not read, but it is looked for and reported.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import IntEnum, auto
from typing import NamedTuple

from rdflib import URIRef

from dcam_rdf.errors import DcamWarning, FormatError, quoted
from dcam_rdf.formats.html import meta_terms
from dcam_rdf.formats.html.meta_terms import USUAL_PREFIXES, ResolvedName, split_prefix
from dcam_rdf.formats.html.parsing import parse_page
from dcam_rdf.formats.markup.trees import Element
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.records import Item
from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, Statement, Value, uris
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.option_names import option
from dcam_rdf.values.texts import PADDING
from dcam_rdf.vocabulary import dcmi


def read(reading: Reading) -> Iterator[Item]:
    """Read the one record of a page."""
    roots = parse_page(b"".join(reading.document.chunks()), reading.limits, reading.notices)
    yield reading.record(_WebPageReader(reading, roots).description_set())


class _LossExtent(IntEnum):
    """What a warning says was lost, from the most to the least."""

    WHOLE_VALUE = auto()
    PART = auto()
    NOTHING = auto()


class _Address(NamedTuple):
    """An address that the page or the user gives, with its line if it is in the page."""

    text: str
    line: int | None


class _WebPageReader:
    """The reading of one page."""

    def __init__(self, reading: Reading, roots: list[Element]) -> None:
        self._reading = reading
        self._note = reading.notices.note
        self._roots = roots
        self._elements = [each for root in roots for each in root.iter("meta", "link", "base")]
        self._prefixes: dict[str, str] = {}
        self._first_addresses: dict[str, _Address] = {}
        """The first address of each ``rel``. That of ``<base>`` is kept as "base"."""
        self._base = reading.base
        self._subject = _Address(reading.base, None) if reading.base else None
        self._extent_of_warning: dict[str, _LossExtent] = {}

    def description_set(self) -> DescriptionSet:
        self._gather_links()
        self._apply_base_element()
        self._apply_canonical_link()
        statements = list(self._statements())

        unread = [piece for root in self._roots for piece in _other_metadata(root)]
        if not statements:
            problem = "the page has no Dublin Core meta or link element with a value"
            if unread:
                first_message, _ = unread[0]
                problem += f" ({first_message})"
            raise FormatError(problem)
        for message, line in unread:
            self._note_lost_value(message, line)
        # The worst losses go first, where a reader of many warnings will see them.
        self._reading.notices.sort(key=self._extent_of)

        uri = None
        if self._subject:
            uri = self._reading.uri(self._subject.text, self._subject.line)
        return DescriptionSet([Description(statements, uri=uri)], prefixes=self._prefixes)

    # The prefixes, the base and the described resource. That resource is the first that is given
    # of these three: the user's base, the page's base, and the page's canonical link.

    def _gather_links(self) -> None:
        for element in self._elements:
            href = element.get("href", "").strip()
            if not href:
                continue
            rel = "base" if element.tag == "base" else element.get("rel", "")
            for relation in rel.lower().split():
                self._first_addresses.setdefault(relation, _Address(href, element.sourceline))
                if relation.startswith("schema."):
                    self._prefixes[relation.removeprefix("schema.")] = href

    def _apply_base_element(self) -> None:
        address = self._resolved_address("base")
        if address is None:
            return
        # A base URI has no fragment (RFC 3986, section 5.1).
        base, _, _ = address.text.partition("#")
        self._base = base
        if self._subject is None:
            self._subject = _Address(base, address.line)

    def _apply_canonical_link(self) -> None:
        address = self._resolved_address("canonical")
        if address is None:
            return
        if not self._base:
            self._base = address.text
        if self._subject is None:
            self._subject = address
        elif not self._reading.base and address.text != self._subject.text:
            message = f"the described resource is taken from <base>, not <{address.text}>"
            self._note(
                "guessed",
                f"{message}; {option('base')} gives another",
                address.line,
                topic="a <base>",
            )

    def _resolved_address(self, relation: str) -> _Address | None:
        if relation not in self._first_addresses:
            return None
        href, line = self._first_addresses[relation]
        if self._base or uris.has_scheme(href):
            return _Address(uris.resolve(href, self._base or ""), line)
        if self._subject is None:
            message = f"the {relation} address {quoted(href)} needs {option('base')}"
            self._note("no-subject", message, line)
        return None

    # The statements.

    def _statements(self) -> Iterator[Statement]:
        for element in self._elements:
            for name in _property_names(element):
                statement = self._statement(name, element)
                if statement is not None:
                    yield statement

    def _statement(self, name: str, element: Element) -> Statement | None:
        property = meta_terms.property_named(name, self._prefixes)
        if property is None:
            return None
        line = element.sourceline
        is_link = element.tag == "link"
        if property.is_detail:
            if text := element.get("href" if is_link else "content", "").strip():
                problem = f"{name} {quoted(text)} is no {short_name(property.uri)}"
                self._note_lost_value(f"{problem}, and is left out", line)
            return None

        value = self._link_value(name, element) if is_link else self._meta_value(element)
        if value is None:
            return None
        prefix, _ = split_prefix(name)
        if prefix not in self._prefixes:
            problem = f"no schema link declares {prefix.upper()}"
            self._note("guessed", f"{problem}, which is read as <{USUAL_PREFIXES[prefix]}>", line)
        return self._reading.mark(Statement(self._uri(property, line), value), line)

    def _link_value(self, name: str, element: Element) -> Value | None:
        line = element.sourceline
        href = element.get("href")
        if href is None:
            self._note_lost_value(f"the link {name} has no href, and is left out", line)
            return None
        if element.get("hreflang"):
            self._note("left-out", f"the hreflang of the link {name} is left out", line)
        strings = []
        if title := element.get("title", "").strip(PADDING):
            strings.append(self._reading.string(title, line, self._language(element)))
        return NonLiteralValue(self._reading.uri(href.strip(), line, self._base), strings=strings)

    def _meta_value(self, element: Element) -> Value | None:
        line = element.sourceline
        text = element.get("content", "").strip(PADDING)
        if not text:
            if element.get("value"):
                self._note_lost_value(f"{element.get('name')} has no content attribute", line)
            return None

        language = self._language(element)
        scheme_name = element.get("scheme", "").strip()
        scheme = self._scheme(scheme_name, line) if scheme_name else None
        if scheme is None:
            return self._reading.string(text, line, language)
        if dcmi.is_vocabulary_scheme(scheme):
            string = self._reading.string(text, line, language)
            return NonLiteralValue(scheme=scheme, strings=[string])
        if language:
            message = f"the language is left out beside the scheme {scheme_name}"
            self._note("left-out", message, line)
        return self._reading.string(text, line, datatype=scheme)

    def _scheme(self, name: str, line: int | None) -> URIRef | None:
        scheme = meta_terms.scheme_named(name, self._prefixes)
        if scheme is None:
            self._note("left-out", f"the scheme {name} has no known URI, and is left out", line)
            return None
        return self._uri(scheme, line)

    def _uri(self, name: ResolvedName, line: int | None) -> URIRef:
        """The URI of a property or a scheme. Any guess that led to it is reported."""
        if name.guess:
            extent = _LossExtent.PART if name.loses_qualifier else _LossExtent.NOTHING
            self._extent_of_warning[name.guess] = extent
            self._note("guessed", name.guess, line)
        return self._reading.uri(name.uri, line, self._base)

    def _language(self, element: Element) -> str | None:
        tag = element.get("xml:lang") or element.get("lang")
        return self._reading.language_if_any(tag, element.sourceline)

    # The order of the warnings.

    def _note_lost_value(self, message: str, line: int | None) -> None:
        self._extent_of_warning[message] = _LossExtent.WHOLE_VALUE
        self._note("left-out", message, line)

    def _extent_of(self, warning: DcamWarning) -> _LossExtent:
        if warning.message in self._extent_of_warning:
            return self._extent_of_warning[warning.message]
        return _LossExtent.PART if warning.rule == "left-out" else _LossExtent.NOTHING


def _property_names(element: Element) -> list[str]:
    if element.tag == "link":
        return element.get("rel", "").split()
    return [element.get("name") or element.get("http-equiv", "")]


# Metadata in other syntaxes.

_DCMI_ADDRESS = re.compile(r"https?://purl\.org/dc/", re.IGNORECASE)
# One declaration in RDFa's prefix attribute, such as "dc: http://purl.org/dc/terms/".
_RDFA_PREFIX = re.compile(r"(?<!\S)([^\s:]++):\s++(\S++)")
_SYNTAX_OF_ATTRIBUTE = {
    "property": "RDFa",
    "rel": "RDFa",
    "rev": "a reverse link",
    "itemprop": "microdata",
}


def _other_metadata(root: Element) -> Iterator[tuple[str, int | None]]:
    """A warning's message and line for each piece of metadata that is not read."""
    dcmi_prefixes = set(USUAL_PREFIXES)
    for element in root.iter("*"):
        line = element.sourceline
        if element.tag == "rdf:rdf":
            yield f"the page's rdf:RDF is left out; {option('format', 'rdfxml')} reads it", line
        attributes = dict(element.items())
        if not attributes:
            continue
        if element.tag == "script" and "ld+json" in attributes.get("type", "").lower():
            yield "the page's JSON-LD is left out; saved as a .jsonld file, it can be read", line
        if _DCMI_ADDRESS.match(attributes.get("vocab", "")):
            yield f"the RDFa in the vocabulary <{attributes['vocab']}> is left out", line
        dcmi_prefixes.update(_dcmi_prefixes_declared(attributes))
        for attribute, syntax in _SYNTAX_OF_ATTRIBUTE.items():
            if attribute in attributes:
                for name in _unread_dcmi_names(element, attribute, dcmi_prefixes):
                    yield f"{name} is {syntax}, and is left out", line


def _dcmi_prefixes_declared(attributes: dict[str, str]) -> Iterator[str]:
    for name, value in attributes.items():
        if name == "prefix":
            for prefix, namespace in _RDFA_PREFIX.findall(value):
                if _DCMI_ADDRESS.match(namespace):
                    yield prefix.lower()
        elif name.startswith("xmlns:") and _DCMI_ADDRESS.match(value):
            yield name.removeprefix("xmlns:")


def _unread_dcmi_names(element: Element, attribute: str, dcmi_prefixes: set[str]) -> Iterator[str]:
    """The names of DCMI terms in an attribute, but for any that the element is read as anyway."""
    if element.tag == "link" and attribute == "rel":
        return
    read_as = None
    if element.tag == "meta":
        read_as = split_prefix(element.get("name", "").lower())
    for name in element.get(attribute, "").split():
        prefix, local = split_prefix(name.lower())
        is_dcmi = prefix in dcmi_prefixes or _DCMI_ADDRESS.match(name) is not None
        if is_dcmi and (prefix, local) != read_as:
            yield name
