"""Reading Dublin Core from the ``meta`` and ``link`` elements of a web page."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeAlias

from lxml import etree
from rdflib import URIRef

from dcam_rdf.errors import FormatError, ParseError, quoted
from dcam_rdf.formats.html import meta_terms
from dcam_rdf.formats.markup.spelling import PADDING
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.records import Item
from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, Statement, Value, uris
from dcam_rdf.vocabulary import dcmi
from dcam_rdf.vocabulary.terms import TermKind

Element: TypeAlias = etree._Element
_TAGS = ("meta", "link", "base", "rdf:rdf")


def read(reading: Reading) -> Iterator[Item]:
    parser = etree.HTMLParser(encoding="utf-8", no_network=True, huge_tree=True)
    root = etree.fromstring(b"".join(reading.document.chunks()) or b" ", parser)
    for fault in parser.error_log.filter_from_fatals():
        raise ParseError(f"the page cannot be read: {fault.message}", line=fault.line)
    roots = [] if root is None else [root, *root.itersiblings("*")]  # a stray </html> makes two
    page = _Page(reading, [element for top in roots for element in top.iter(*_TAGS)])
    statements = list(page.statements())
    if not statements:
        raise FormatError("the page has no Dublin Core meta or link element with a value")
    description = Description(statements, uri=page.subject and reading.uri(*page.subject))
    yield reading.record(DescriptionSet([description], prefixes=page.declared))


class _Page:
    def __init__(self, reading: Reading, elements: list[Element]) -> None:
        self._reading, self._elements, self._note = reading, elements, reading.notices.note
        self.declared: dict[str, str] = {}
        addresses: dict[str, tuple[str, int | None]] = {}
        for element in elements:
            if href := element.get("href", "").strip():
                roles = (
                    ["base"] if element.tag == "base" else element.get("rel", "").lower().split()
                )
                for role in roles:
                    addresses.setdefault(role, (href, element.sourceline))
                    if role.startswith("schema."):
                        self.declared[role.removeprefix("schema.")] = href
        self._base = reading.base
        self.subject: tuple[str, int | None] | None = (reading.base, None) if reading.base else None
        for role in ("base", "canonical"):
            href, line = addresses.get(role, ("", None))
            if href and (self._base or uris.has_scheme(href)):
                address = uris.resolve(href, self._base or "")
                self._base = address if role == "base" else self._base or address
                self.subject = self.subject or (address, line)
                if role == "canonical" and not reading.base and address != self.subject[0]:
                    message = f"the described resource is taken from <base>, not <{address}>"
                    self._note("guessed", f"{message}; --base gives another", line)
            elif href and not self.subject:
                self._note("no-subject", f"the {role} address {quoted(href)} needs --base", line)

    def statements(self) -> Iterator[Statement]:
        for element in self._elements:
            line, is_link = element.sourceline, element.tag == "link"
            if element.tag == "rdf:rdf":
                self._note("left-out", "the page's rdf:RDF is left out; -f rdfxml reads it", line)
            own_name = element.get("name") or element.get("http-equiv", "")
            given = element.get("rel", "").split() if is_link else [own_name]
            for name in given:
                meaning = meta_terms.property_named(name, self.declared)
                value = meaning and (self._link(name, element) if is_link else self._meta(element))
                if meaning and value:
                    prefix = meta_terms.split_prefix(name)[0]
                    if prefix not in self.declared:
                        guess = f"no schema link declares {prefix.upper()}, which is read as"
                        self._note("guessed", f"{guess} <{meta_terms.USUAL[prefix]}>", line)
                    yield self._reading.mark(Statement(self._uri(meaning, line), value), line)
            for attribute, kind in (("property", "RDFa"), ("rev", "a reverse link")):
                for name in element.get(attribute, "").split():
                    is_repeat = meta_terms.split_prefix(name) == meta_terms.split_prefix(
                        own_name.lower()
                    )
                    if meta_terms.split_prefix(name)[0] in meta_terms.USUAL and not is_repeat:
                        self._note("left-out", f"{name} is {kind}, and is left out", line)

    def _uri(self, meaning: meta_terms.Meaning, line: int | None) -> URIRef:
        if meaning.guess:
            self._note("guessed", meaning.guess, line)
        return self._reading.uri(meaning.uri, line, self._base)

    def _language(self, element: Element) -> str | None:
        tag = element.get("xml:lang") or element.get("lang")
        return self._reading.language_if_any(tag, element.sourceline)

    def _link(self, name: str, element: Element) -> Value | None:
        line, href = element.sourceline, element.get("href")
        if href is None:
            self._note("left-out", f"the link {name} has no href, and is left out", line)
            return None
        title = element.get("title", "").strip(PADDING)
        strings = [self._reading.string(title, line, self._language(element))] if title else []
        return NonLiteralValue(self._reading.uri(href.strip(), line, self._base), strings=strings)

    def _meta(self, element: Element) -> Value | None:
        line, text = element.sourceline, element.get("content", "").strip(PADDING)
        if not text:
            if element.get("value"):
                self._note("left-out", f"{element.get('name')} has no content attribute", line)
            return None
        language, scheme = self._language(element), None
        if name := element.get("scheme", "").strip():
            if meaning := meta_terms.scheme_named(name, self.declared):
                scheme = self._uri(meaning, line)
            else:
                self._note("left-out", f"the scheme {name} has no known URI, and is left out", line)
        if scheme and dcmi.kind_of(scheme) is TermKind.VOCABULARY_ENCODING_SCHEME:
            return NonLiteralValue(
                scheme=scheme, strings=self._reading.string(text, line, language)
            )
        if scheme and language:
            self._note("left-out", f"the language is left out beside the scheme {name}", line)
        return self._reading.string(text, line, None if scheme else language, scheme)
