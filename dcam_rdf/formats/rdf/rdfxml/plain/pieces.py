"""What a piece of plain RDF/XML says.

A piece runs from the name in one start tag up to the next start tag. It is plain if its shape is,
and its text and its attribute's value need no repair.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple, TypeAlias
from xml.parsers import expat

from rdflib import URIRef

from dcam_rdf.formats.markup.spelling import is_name
from dcam_rdf.formats.rdf.rdfxml.plain.shapes import REMEMBERED, SHORT, NotPlain, Step, shapes_with
from dcam_rdf.formats.rdf.rdfxml.roles import DESCRIPTION
from dcam_rdf.mapping.triples import LightNode, LightTerm
from dcam_rdf.model import languages, uris
from dcam_rdf.model.namespaces import RDF_LANG_STRING, XSD_STRING

_DOUBTFUL = re.compile(r"[<\s]|&(?!amp;)")

# The node if it is named, and its class if it has one.
NodePiece: TypeAlias = tuple[LightNode | None, URIRef | None, Step]
# The property and its object. An element that is left open has None if a node element is to
# follow, and "" if the properties of a blank node are.
PropertyPiece: TypeAlias = tuple[URIRef, LightTerm | None, Step]


class Scope(NamedTuple):
    """How the root ``rdf:RDF`` is spelt, and what it hands down to the elements within it."""

    name: str
    namespaces: frozenset[tuple[str, str]]
    base: str | None
    language: str | None


class Pieces(NamedTuple):
    as_node: Callable[[str], NodePiece]
    as_property: Callable[[str], PropertyPiece]
    as_short_property: Callable[[str], PropertyPiece]
    """The same, remembered: most such pieces come again and again."""


@lru_cache(8)
def pieces_in(scope: Scope) -> Pieces:
    """The files of a catalogue tend to have one scope, and then share what is remembered."""
    reader = _Reader(scope)
    return Pieces(reader.as_node, reader.as_property, lru_cache(REMEMBERED)(reader.as_property))


class _Reader:
    """No cache here leads back to the reader, so that both are freed without the collector."""

    def __init__(self, scope: Scope) -> None:
        self._node_shape, self._property_shape = shapes_with(scope.namespaces)
        self._uri = lru_cache(REMEMBERED)(partial(_uri, scope.base))
        self._object = lru_cache(REMEMBERED)(partial(_object, self._uri, scope.language))

    def as_node(self, piece: str) -> NodePiece:
        value = ""
        if len(parts := piece.split('"')) == 3:
            piece, value = f'{parts[0]}""{parts[2]}', parts[1]
        kind, role, _, step = self._node_shape(piece)
        node: LightNode | None = None
        if role == "about":
            node = self._uri(value)
        elif role == "nodeID":
            node = _blank(value)
        elif role:
            raise NotPlain
        return node, None if kind is DESCRIPTION else kind, step

    def as_property(self, piece: str) -> PropertyPiece:
        tag, tag_end, rest = piece.partition(">")
        text, ends_start, ends = rest.partition("<")
        value = ""
        if len(parts := tag.split('"')) == 3:
            tag, value = f'{parts[0]}""{parts[2]}', parts[1]
        predicate, role, is_empty, step = self._property_shape(f"{tag}{tag_end}{ends_start}{ends}")
        opened, closed, line_ends = step
        if "\n" in text:
            step = opened, closed, line_ends + text.count("\n")
        term: LightTerm | None
        if not opened:
            term = self._object(role, value)
            if type(term) is tuple and not is_empty:
                text = _parsed(text) if "&" in text or "]]>" in text else text
                return predicate, (text, term[1], term[2]), step
        elif role is None:
            term = None
        elif (role, value) == ("parseType", "Resource"):
            term = ""
        else:
            raise NotPlain
        if text.strip():
            raise NotPlain
        return predicate, term, step


def _object(
    uri: Callable[[str], URIRef], language: str | None, role: str | None, value: str
) -> LightTerm:
    """The object that a property element with this attribute has, if it holds no text."""
    if len(value) > SHORT:
        raise NotPlain
    if role == "resource":
        return uri(value)
    if role == "nodeID":
        return _blank(value)
    if role == "datatype" and (datatype := uri(value)) != RDF_LANG_STRING:
        return "", None, None if datatype == XSD_STRING else datatype
    if role in (None, "xml:lang"):
        language = (value if role else language) or None
        if language is None or languages.is_well_formed(language):
            return "", language, None
    raise NotPlain


def _uri(base: str | None, reference: str) -> URIRef:
    if len(reference) > SHORT:
        raise NotPlain
    if "&" in reference or not uris.has_scheme(reference):
        if _DOUBTFUL.search(reference):  # resolving could drop the segment that is at fault
            raise NotPlain
        reference = reference.replace("&amp;", "&")
        reference = uris.resolve(reference, base) if base else reference
    if uris.fault_of(reference):
        raise NotPlain
    return uris.uriref(reference)


def _blank(label: str) -> LightNode:
    if label.isascii() and is_name(label):
        return label
    raise NotPlain


def _parsed(text: str) -> str:
    """Text with its references checked and read, by expat."""
    parser, parts = expat.ParserCreate(), list[str]()
    parser.CharacterDataHandler = parts.append
    try:
        parser.Parse(f"<t>{text}</t>", True)
    except expat.ExpatError:
        raise NotPlain from None
    return "".join(parts)
