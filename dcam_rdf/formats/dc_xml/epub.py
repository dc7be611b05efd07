"""The package document of an EPUB, versions 2 and 3."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from rdflib import URIRef

from dcam_rdf.errors import EmptyError
from dcam_rdf.formats.flat.fields import Fields
from dcam_rdf.formats.markup import trees
from dcam_rdf.formats.markup.namespaces import DUBLIN_CORE, OPF
from dcam_rdf.formats.markup.spelling import PADDING
from dcam_rdf.formats.markup.trees import Element, Tree, name_of, tag_of
from dcam_rdf.mapping.from_rdf import LightGraph
from dcam_rdf.mapping.triples import LightLiteral, LightNode, LightTerm, LightTriple
from dcam_rdf.model import DescriptionSet, ValueString, uris
from dcam_rdf.model.namespaces import DC, DCTERMS, MARCREL, MEMBER_OF, RDF_VALUE, XSD, XSD_STRING
from dcam_rdf.vocabulary import dcmi
from dcam_rdf.vocabulary.terms import TermKind
from dcam_rdf.vocabulary.vocabularies import Vocabulary

_META = "http://idpf.org/epub/vocab/package/meta/#"
_RESERVED = {
    "a11y": "http://www.idpf.org/epub/vocab/package/a11y/#",
    "dcterms": DCTERMS,
    "marc": "http://id.loc.gov/vocabulary/",
    "media": "http://www.idpf.org/epub/vocab/overlays/#",
    "onix": "http://www.editeur.org/ONIX/book/codelists/current.html#",
    "rendition": "http://www.idpf.org/vocab/rendition/#",
    "schema": "http://schema.org/",
    "xsd": XSD,
}
# Version 2's attributes, by the refinements that took their place.
_ATTRIBUTES = {"file-as": "file-as", "scheme": "identifier-type", "role": "role"}
_EVENTS = {"creation": "created", "modification": "modified", "publication": "issued"}
_NO_WORDS = ("identifier", "language", "date", "type", "format", "modified")
_PREFIX = re.compile(r"([^\s:]+):\s+(\S+)")


def read(package: Element, tree: Tree) -> DescriptionSet:
    reader = _Package(package, tree)
    if not (triples := list(reader.triples())):
        raise EmptyError("the package has no metadata")
    prefixes = {"meta": _META, **reader.prefixes, **trees.prefixes_of(package)}
    return tree.reading.description_set(LightGraph(triples), prefixes)


class _Package:
    def __init__(self, package: Element, tree: Tree) -> None:
        self._package, self._tree, self._blanks = package, tree, map(str, count())
        self.prefixes = _RESERVED | dict(_PREFIX.findall(package.get("prefix", "")))
        self._own: list[Element] = []
        self._refining: dict[str, list[Element]] = defaultdict(list)
        for holder in package.iter("{*}metadata", "{*}dc-metadata", "{*}x-metadata"):
            is_inner = next(holder.iterancestors("{*}collection"), None) is not None
            for element in holder.iterchildren("*"):
                if is_inner:
                    self._leave_out(element, "it describes a collection")
                elif target := element.get("refines"):
                    self._refining[target.removeprefix("#")].append(element)
                elif not name_of(element)[1].endswith("-metadata"):
                    self._own.append(element)

    def triples(self) -> Iterator[LightTriple[int]]:
        book = self._subject() or next(self._blanks)
        waiting: list[tuple[LightNode, Element]] = [(book, element) for element in self._own]
        for subject, element in waiting:
            yield from self._statement(subject, element, waiting)
        for elements in self._refining.values():
            for element in elements:
                self._leave_out(element, "it refines a file of the book, or nothing")

    def _subject(self) -> URIRef | None:
        reading, wanted = self._tree.reading, self._package.get("unique-identifier")
        identifiers, name = Fields(reading), None
        for element in self._own:
            if element.tag == f"{{{DC}}}identifier" and (text := (element.text or "").strip()):
                identifiers.add(uris.uriref(DC + "identifier"), ValueString(text), 0)
                if wanted and element.get("id") == wanted and not uris.fault_of(text):
                    name = text
        return identifiers.resource_uri(name, self._tree.first_line)

    def _statement(
        self, subject: LightNode, element: Element, waiting: list[tuple[LightNode, Element]]
    ) -> Iterator[LightTriple[int]]:
        """The element's triples. Its refinements are about its value, and join ``waiting``."""
        properties, line = self._properties(element), self._tree.lines[element]
        if not properties or (term := self._term(element)) is None:
            return
        about: list[tuple[URIRef, LightTerm]] = []
        roles, later = [], []
        for attribute, name in _ATTRIBUTES.items() if name_of(element)[0] in DUBLIN_CORE else ():
            if text := _attribute(element, attribute).strip():
                if name == "role" and _is_relator(text):
                    roles.append(text)
                else:
                    about.append((uris.uriref(_META + name), (text, None, None)))
        for other in self._refining.pop(element.get("id", ""), []):
            text, name = (other.text or "").strip(), other.get("property", "")
            if (
                name == "role"
                and _is_relator(text)
                and other.get("scheme") in (None, "marc:relators")
            ):
                roles.append(text)
            else:
                later.append(other)
        scheme = self._scheme(element)
        if scheme and isinstance(term, tuple) and not _is_datatype(scheme):
            about.append((MEMBER_OF, scheme))
        elif scheme and isinstance(term, tuple):
            term = term[0], None, None if scheme == XSD_STRING else scheme
        node: LightTerm = term
        if isinstance(term, tuple) and (about or later):
            node, about = next(self._blanks), [(RDF_VALUE, term), *about]
        for property in _with_roles(properties, roles):
            yield subject, property, node, line
        if not isinstance(node, tuple):
            yield from ((node, property, value, line) for property, value in about)
            waiting += [(node, other) for other in later]

    def _properties(self, element: Element) -> list[URIRef]:
        namespace, local = name_of(element)
        if namespace in DUBLIN_CORE:
            event = _attribute(element, "event")
            if event in _EVENTS and local == "date":
                return [uris.uriref(DCTERMS + _EVENTS[event])]
            if event:
                self._tree.note("left-out", f"the event {event} of a date is left out", element)
            term = dcmi.spelled_like(local, namespace)
            return [term.uri if term else self._tree.uri(namespace + local, element)]
        if element.get("property") == "alternate-script" and element.get("refines"):
            return [RDF_VALUE]
        names = element.get("property", "") if local == "meta" else element.get("rel", "")
        found = [
            self._expanded(name, element)
            for name in names.split()
            if local == "meta" or ":" in name
        ]
        if not found:
            self._leave_out(element, "it names no property with a URI")
        return [uri for uri in found if uri]

    def _expanded(self, name: str, element: Element) -> URIRef | None:
        prefix, colon, local = name.partition(":")
        if colon and prefix not in self.prefixes:
            self._tree.note(
                "left-out", f"{name} is left out, as nothing declares its prefix", element
            )
            return None
        return self._tree.uri(self.prefixes[prefix] + local if colon else _META + name, element)

    def _scheme(self, element: Element) -> URIRef | None:
        name = element.get("scheme") if name_of(element)[1] == "meta" else None
        return self._expanded(name, element) if name else None

    def _term(self, element: Element) -> URIRef | LightLiteral | None:
        reading, line, local = self._tree.reading, self._tree.lines[element], name_of(element)[1]
        if local == "link":
            if uris.has_scheme(address := element.get("href", "")):
                return reading.uri(address, line)
            self._leave_out(element, "it leads to a file of the book")
            return None
        if not (text := str(element.xpath("string()")).strip(PADDING)):
            return None
        if trees.children(element):
            self._tree.note("left-out", "the markup within a value is left out", element)
        reading.check_size(text, line)
        has_words = element.get("property", local).rpartition(":")[2] not in _NO_WORDS
        tag = trees.language_of(element) if has_words else element.get(trees.XML_LANG)
        return text, reading.language_if_any(tag, line), None

    def _leave_out(self, element: Element, reason: str) -> None:
        name = element.get("property") or element.get("name") or element.get("rel")
        what = f"the {name_of(element)[1]} {name}" if name else tag_of(element)
        self._tree.note("left-out", f"{what} is left out, as {reason}", element)


def _attribute(element: Element, name: str) -> str:
    """One of version 2's, which books give with its namespace or without."""
    return element.get(f"{{{OPF}}}{name}") or element.get(name) or ""


def _is_relator(code: str) -> bool:
    return bool(re.fullmatch("[A-Za-z]{3}", code))


def _is_datatype(scheme: URIRef) -> bool:
    return str.startswith(scheme, XSD) or dcmi.kind_of(scheme) is TermKind.SYNTAX_ENCODING_SCHEME


def _with_roles(properties: list[URIRef], roles: list[str]) -> list[URIRef]:
    """A role takes the place of an element that it refines. A creator stays one besides."""
    relators = [uris.uriref(MARCREL + role.lower()) for role in roles]
    implied = {uri for one in relators for uri in Vocabulary.built_in().super_properties(one)}
    return [*(uri for uri in properties if uri not in implied), *relators]
