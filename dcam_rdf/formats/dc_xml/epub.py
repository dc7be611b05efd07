"""The package document of an EPUB, versions 2 and 3.

Each element of its ``metadata`` is a statement about the book. A *refinement* says more about the
value of such a statement. Version 2 gives it as an attribute, and version 3 as a further element::

    <dc:contributor id="c">A. Lark</dc:contributor>
    <meta refines="#c" property="file-as">Lark, A.</meta>
    <meta refines="#c" property="role">trl</meta>

A role becomes a property of the book, from MARC's relators. Any other refinement needs a subject,
so the value becomes a blank node::

    <book> marcrel:trl [ rdf:value "A. Lark" ; meta:file-as "Lark, A." ] .

A refinement may be refined in its turn. So the reader makes triples, and leaves it to the mapping
to make descriptions of them.
"""

from __future__ import annotations

import re
from collections import defaultdict, deque
from dataclasses import dataclass, field
from itertools import count

from rdflib import URIRef

from dcam_rdf.errors import EmptyError
from dcam_rdf.formats.dc_xml.elements import (
    XSI_TYPE,
    note_loose_text,
    note_unknown_attributes,
    scheme_of,
)
from dcam_rdf.formats.flat.fields import Fields
from dcam_rdf.formats.markup import trees
from dcam_rdf.formats.markup.namespaces import DUBLIN_CORE, OPF
from dcam_rdf.formats.markup.trees import Element, Tree, name_of, tag_of
from dcam_rdf.mapping.from_rdf import LightGraph
from dcam_rdf.mapping.triples import LightLiteral, LightNode, LightTerm, LightTriple, is_literal
from dcam_rdf.model import DescriptionSet, ValueString, uris
from dcam_rdf.model.namespaces import DC, DCTERMS, MARCREL, MEMBER_OF, RDF_VALUE, XSD, XSD_STRING
from dcam_rdf.values.texts import PADDING
from dcam_rdf.vocabulary import dcmi, relators
from dcam_rdf.vocabulary.terms import TermKind
from dcam_rdf.vocabulary.vocabularies import Vocabulary

# The namespaces of the names that have no prefix, in a meta and in a link.
_META = "http://idpf.org/epub/vocab/package/meta/#"
_LINK = "http://idpf.org/epub/vocab/package/link/#"
# The prefixes that a package need not declare.
_RESERVED_PREFIXES = {
    "a11y": "http://www.idpf.org/epub/vocab/package/a11y/#",
    "dcterms": DCTERMS,
    "marc": "http://id.loc.gov/vocabulary/",
    "media": "http://www.idpf.org/epub/vocab/overlays/#",
    "onix": "http://www.editeur.org/ONIX/book/codelists/current.html#",
    "rendition": "http://www.idpf.org/vocab/rendition/#",
    "schema": "http://schema.org/",
    "xsd": XSD,
}
_PREFIX_DECLARATION = re.compile(r"([^\s:]+):\s+(\S+)")
# The attributes of versions 2 and 3.1, and the refinements that took their place.
_REFINEMENT_OF_ATTRIBUTE = {
    "file-as": "file-as",
    "scheme": "identifier-type",
    "role": "role",
    "authority": "authority",
    "term": "term",
}
# Only on these elements does the attribute scheme give the type of an identifier.
_IDENTIFYING_ELEMENTS = ("identifier", "source")
_OPF_ATTRIBUTES = (*_REFINEMENT_OF_ATTRIBUTE, "event", "alt-rep", "alt-rep-lang")
# The attributes that are read on each kind of element. Any other is reported as left out.
_DUBLIN_CORE_ATTRIBUTES = (
    "id",
    "refines",
    XSI_TYPE,
    *_OPF_ATTRIBUTES,
    *(f"{{{OPF}}}{name}" for name in _OPF_ATTRIBUTES),
)
_META_ATTRIBUTES = ("id", "refines", "property", "scheme")
_LINK_ATTRIBUTES = ("id", "refines", "rel", "href")
# An element without text loses nothing if it has only these.
_ATTRIBUTES_WITHOUT_VALUE = frozenset(
    "authority dir event id lang property refines role scheme type".split()
)
# Version 2's events of a date, and the DCMI terms that mean the same.
_TERM_OF_EVENT = {"creation": "created", "modification": "modified", "publication": "issued"}
# The values of these properties are no words, so they do not inherit the package's language.
_WORDLESS_PROPERTIES = ("identifier", "language", "date", "type", "format", "modified")
# Within a value, a run of these counts as one space (EPUB 3.3, "Metadata values").
_WHITE_SPACE = re.compile(r"[ \t\n\f\r]+")


def read(package: Element, tree: Tree) -> DescriptionSet:
    """The description set of a ``package`` element."""
    reader = _PackageReader(package, tree)
    triples = reader.read_triples()
    if not triples:
        raise EmptyError("the package has no metadata")
    prefixes = {"meta": _META, **reader.prefixes, **trees.prefixes_of(package)}
    return tree.reading.description_set(LightGraph(triples), prefixes)


@dataclass
class _Refinements:
    """All that a package says about the value of one element."""

    roles: list[str] = field(default_factory=list)
    """The codes of MARC relators."""
    statements: list[tuple[URIRef, LightTerm]] = field(default_factory=list)
    """The properties and values that the element's own attributes give."""
    elements: list[Element] = field(default_factory=list)
    """The other elements that refine it, which have yet to be read."""


class _PackageReader:
    """The reading of one package document."""

    def __init__(self, package: Element, tree: Tree) -> None:
        self._package = package
        self._tree = tree
        declared = _PREFIX_DECLARATION.findall(package.get("prefix", ""))
        self.prefixes = _RESERVED_PREFIXES | dict(declared)
        self._blank_nodes = map(str, count())
        self._triples: list[LightTriple[int]] = []
        self._about_book: list[Element] = []
        self._refining_by_id: dict[str, list[Element]] = defaultdict(list)
        self._unread: deque[tuple[LightNode, Element]] = deque()
        """The elements whose subject is known, each with that subject."""

    def read_triples(self) -> list[LightTriple[int]]:
        self._sort_elements()
        book = self._book_uri() or next(self._blank_nodes)
        self._unread.extend((book, element) for element in self._about_book)
        while self._unread:
            subject, element = self._unread.popleft()
            self._read_statement(subject, element)
        for unclaimed in self._refining_by_id.values():
            for element in unclaimed:
                self._leave_out(element, "it refines a file of the book, or nothing")
        return self._triples

    def _sort_elements(self) -> None:
        """Tell the elements that are about the book from those that refine another."""
        for holder in self._package.iter("{*}metadata", "{*}dc-metadata", "{*}x-metadata"):
            is_in_collection = next(holder.iterancestors("{*}collection"), None) is not None
            note_loose_text(trees.own_text(holder), holder, self._tree)
            for element in holder.iterchildren("*"):
                _, local = name_of(element)
                if is_in_collection:
                    self._leave_out(element, "it describes a collection")
                elif target := element.get("refines"):
                    self._refining_by_id[target.removeprefix("#")].append(element)
                elif not local.endswith("-metadata"):
                    self._about_book.append(element)

    def _book_uri(self) -> URIRef | None:
        """The unique identifier if it is a URI, unless the user chose another subject."""
        unique_id = self._package.get("unique-identifier")
        identifiers = Fields(self._tree.reading)
        name = None
        for element in self._about_book:
            text = _text_of(element)
            if element.tag != f"{{{DC}}}identifier" or not text:
                continue
            identifiers.add(uris.uriref(DC + "identifier"), ValueString(text), 0)
            if unique_id and element.get("id") == unique_id and not uris.fault_of(text):
                name = text
        return identifiers.resource_uri(name, self._tree.first_line)

    def _read_statement(self, subject: LightNode, element: Element) -> None:
        """Add the triples of an element, and queue the elements that refine it."""
        properties = self._properties(element)
        if not properties:
            return
        value: LightTerm | None = self._value(element)
        if value is None:
            return
        note_unknown_attributes(element, self._tree, _known_attributes(element))
        refinements = self._take_refinements(element)
        if is_literal(value):
            value = self._refined_literal(value, element, refinements)

        line = self._tree.lines[element]
        for property in _with_roles(properties, refinements.roles):
            self._triples.append((subject, property, value, line))
        if not is_literal(value):
            for property, detail in refinements.statements:
                self._triples.append((value, property, detail, line))
            self._unread.extend((value, other) for other in refinements.elements)

    def _take_refinements(self, element: Element) -> _Refinements:
        refinements = _attribute_refinements(element, self._tree)
        if alternate_script := self._alternate_script(element):
            refinements.statements.append((RDF_VALUE, alternate_script))
        for other in self._refining_by_id.pop(element.get("id", ""), []):
            text = _text_of(other)
            is_role = other.get("property") == "role"
            is_from_marc = other.get("scheme") in (None, "marc:relators")
            if is_role and is_from_marc and relators.is_code(text):
                refinements.roles.append(text)
            else:
                refinements.elements.append(other)
        return refinements

    def _alternate_script(self, element: Element) -> LightLiteral | None:
        """The second value string that version 3.1 gives in the attribute ``alt-rep``."""
        namespace, _ = name_of(element)
        text = _collapsed(_version_2_attribute(element, "alt-rep"))
        if namespace not in DUBLIN_CORE or not text:
            return None
        tag = _version_2_attribute(element, "alt-rep-lang") or None
        return text, self._tree.reading.language_if_any(tag, self._tree.lines[element]), None

    def _refined_literal(
        self, literal: LightLiteral, element: Element, refinements: _Refinements
    ) -> LightTerm:
        """The literal with any datatype, or a blank node if there is more to say about it.

        That node's ``rdf:value`` and ``dcam:memberOf`` are added to the refinements.
        """
        scheme = self._scheme(element)
        if scheme and _is_datatype(scheme, element):
            text, _, _ = literal
            language = self._tree.language_beside(scheme, element)
            datatype = None if scheme == XSD_STRING else scheme
            literal = (text, language, datatype)
        elif scheme:
            refinements.statements.append((MEMBER_OF, scheme))
        if not refinements.statements and not refinements.elements:
            return literal
        refinements.statements.insert(0, (RDF_VALUE, literal))
        return next(self._blank_nodes)

    def _properties(self, element: Element) -> list[URIRef]:
        """The properties of an element. A ``meta`` or a ``link`` may name several."""
        namespace, local = name_of(element)
        if namespace in DUBLIN_CORE:
            return [self._dublin_core_property(element)]
        if element.get("property") == "alternate-script" and element.get("refines"):
            return [RDF_VALUE]

        names = []
        if local == "meta":
            names = element.get("property", "").split()
        elif local == "link":
            names = element.get("rel", "").split()
        if not names:
            self._leave_out(element, "it names no property with a URI")
        properties = [self._expanded(name, element) for name in names]
        return [property for property in properties if property]

    def _dublin_core_property(self, element: Element) -> URIRef:
        namespace, local = name_of(element)
        event = _version_2_attribute(element, "event")
        if local == "date" and event in _TERM_OF_EVENT:
            return uris.uriref(DCTERMS + _TERM_OF_EVENT[event])
        if event:
            self._tree.note("left-out", f"the event {event} of a date is left out", element)
        term = dcmi.spelled_like(local, namespace)
        return term.uri if term else self._tree.uri(namespace + local, element)

    def _scheme(self, element: Element) -> URIRef | None:
        namespace, local = name_of(element)
        if namespace in DUBLIN_CORE:
            return scheme_of(element, self._tree)
        name = element.get("scheme")
        if local == "meta" and name:
            return self._expanded(name, element)
        return None

    def _expanded(self, name: str, element: Element) -> URIRef | None:
        """The URI of a name such as ``file-as`` or ``dcterms:modified``."""
        prefix, colon, local = name.partition(":")
        if not colon:
            _, kind = name_of(element)
            namespace = _LINK if kind == "link" else _META
            return self._tree.uri(namespace + name, element)
        if prefix in self.prefixes:
            return self._tree.uri(self.prefixes[prefix] + local, element)
        self._tree.note("left-out", f"{name} is left out, as nothing declares its prefix", element)
        return None

    def _value(self, element: Element) -> URIRef | LightLiteral | None:
        _, local = name_of(element)
        if local != "link":
            return self._literal(element)
        note_loose_text(_text_of(element), element, self._tree)
        address = element.get("href", "").strip()
        if uris.has_scheme(address):
            return self._tree.reading.uri(address, self._tree.lines[element])
        self._leave_out(element, "it leads to a file of the book")
        return None

    def _literal(self, element: Element) -> LightLiteral | None:
        reading = self._tree.reading
        line = self._tree.lines[element]
        text = _text_of(element)
        if not text:
            if _has_value_in_attribute(element):
                self._leave_out(element, "it has attributes but no text")
            return None
        if trees.children(element):
            self._tree.note("left-out", "the markup within a value is left out", element)
        reading.check_size(text, line)
        return text, reading.language_if_any(_language_tag(element), line), None

    def _leave_out(self, element: Element, reason: str) -> None:
        _, local = name_of(element)
        name = element.get("property") or element.get("name") or element.get("rel")
        what = f"the {local} {name}" if name else tag_of(element)
        self._tree.note("left-out", f"{what} is left out, as {reason}", element)


def _text_of(element: Element) -> str:
    return _collapsed(str(element.xpath("string()")))


def _collapsed(text: str) -> str:
    return _WHITE_SPACE.sub(" ", text).strip(PADDING)


def _known_attributes(element: Element) -> tuple[str, ...]:
    namespace, local = name_of(element)
    if namespace in DUBLIN_CORE:
        return _DUBLIN_CORE_ATTRIBUTES
    return _LINK_ATTRIBUTES if local == "link" else _META_ATTRIBUTES


def _has_value_in_attribute(element: Element) -> bool:
    """Whether an attribute holds a value, and not only the kind of value that the text would be."""
    for key, text in element.items():
        _, _, local = key.rpartition("}")
        if text.strip() and local not in _ATTRIBUTES_WITHOUT_VALUE:
            return True
    return False


def _attribute_refinements(element: Element, tree: Tree) -> _Refinements:
    """The refinements that version 2 gives as attributes of a Dublin Core element."""
    refinements = _Refinements()
    namespace, local = name_of(element)
    if namespace not in DUBLIN_CORE:
        return refinements
    for attribute, name in _REFINEMENT_OF_ATTRIBUTE.items():
        text = _collapsed(_version_2_attribute(element, attribute))
        if name == "role" and relators.is_code(text):
            refinements.roles.append(text)
        elif text and attribute == "scheme" and local.lower() not in _IDENTIFYING_ELEMENTS:
            tree.note("left-out", f"the attribute scheme of {tag_of(element)} is left out", element)
        elif text:
            refinements.statements.append((uris.uriref(_META + name), (text, None, None)))
    return refinements


def _version_2_attribute(element: Element, name: str) -> str:
    """Books give these attributes with their namespace or without."""
    return element.get(f"{{{OPF}}}{name}") or element.get(name) or ""


def _language_tag(element: Element) -> str | None:
    _, local = name_of(element)
    _, _, property_name = element.get("property", local).rpartition(":")
    if property_name in _WORDLESS_PROPERTIES:
        return element.get(trees.XML_LANG)
    return trees.language_of(element)


def _is_datatype(scheme: URIRef, element: Element) -> bool:
    """A scheme that is not known is a datatype in ``xsi:type``, and a vocabulary in ``scheme``."""
    if element.get(XSI_TYPE):
        return not dcmi.is_vocabulary_scheme(scheme)
    return str(scheme).startswith(XSD) or dcmi.kind_of(scheme) is TermKind.SYNTAX_ENCODING_SCHEME


def _with_roles(properties: list[URIRef], roles: list[str]) -> list[URIRef]:
    """The properties, and a relator for each role.

    A relator takes the place of a property that it implies, such as ``dc:contributor``.
    A creator stays one besides.
    """
    of_roles = [uris.uriref(MARCREL + role.lower()) for role in roles]
    implied: set[URIRef] = set()
    for relator in of_roles:
        implied.update(Vocabulary.built_in().super_properties(relator))
    kept = [property for property in properties if property not in implied]
    return kept + of_roles
