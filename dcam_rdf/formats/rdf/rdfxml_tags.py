"""What the plain tags of RDF/XML mean. A catalogue repeats them, so each is worked out once.

A *piece* runs from the name in one start tag to the next start tag, and so holds the text and the
end tags between them. It is plain if its names are ASCII, it has at most one attribute, in double
quotes, and it needs no repair. Anything else, right or wrong, raises `NotPlain`.
"""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple, TypeAlias
from xml.parsers import expat

from rdflib import URIRef

from dcam_rdf.formats.markup.spelling import is_name
from dcam_rdf.formats.rdf.rdfxml_names import NO_NODE, NO_PROPERTY
from dcam_rdf.mapping.mapper import STRUCTURAL
from dcam_rdf.model import languages, uris
from dcam_rdf.model.namespaces import RDF, RDF_LANG_STRING, XSD_STRING
from dcam_rdf.model.triples import Node, Term

_NAME = r"(?:[A-Za-z_][\w.\-]*+:)?[A-Za-z_][\w.\-]*+"
_START = re.compile(rf'({_NAME})(?:\s++({_NAME})="([^"<\s]*+)")?\s*+(/?)>', re.ASCII)
_END = re.compile(rf"</({_NAME})>\s*+", re.ASCII)
_DOUBTFUL = re.compile(r"[<\s]|&(?!amp;)")
_STRUCTURAL = {str(uri): uri for uri in STRUCTURAL}
_NO_PROPERTY = NO_PROPERTY | {RDF + "li"}
_REMEMBERED = 512
SHORT = 400
"""A longer piece is unlikely to come again, and is not worth its memory."""

# What a piece does to the open elements: the name of the one that it leaves open, or else the
# names of those that it closes, outermost first. And how many line ends it has.
Step: TypeAlias = tuple[str | None, list[str], int]
# The object of a property element that is left open: a node element, or a blank node's properties.
NODE_FOLLOWS, _PROPERTIES_FOLLOW = None, ""


class NotPlain(Exception):
    pass


class Scope(NamedTuple):
    """How the root ``rdf:RDF`` is spelt, and what it hands down to the elements within it."""

    name: str
    namespaces: frozenset[tuple[str, str]]
    base: str | None
    language: str | None


class Tags:
    """Tells what a piece means where a `node` may stand, and where a `property` may."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._namespaces = dict(scope.namespaces)
        remembering = lru_cache(_REMEMBERED)
        self.known_property = remembering(self.property)
        self._property_shape = remembering(self._property_without_text)
        self._node_shape = remembering(self._node_without_name)
        self._element = remembering(self._element_uri)
        self._uri = remembering(self._resolved)

    def node(self, piece: str) -> tuple[Node | None, URIRef | None, Step]:
        """The node if it is named, and its class if it has one."""
        parts = piece.split('"')
        if len(parts) == 1:
            _, kind, step = self._node_shape(piece)
            return None, kind, step
        if len(parts) != 3:
            raise NotPlain
        role, kind, step = self._node_shape(f'{parts[0]}""{parts[2]}')
        return self._uri(parts[1]) if role == "about" else _blank(parts[1]), kind, step

    def _node_without_name(self, piece: str) -> tuple[str | None, URIRef | None, Step]:
        if not (start := _START.match(piece)):
            raise NotPlain
        name, attribute, _, is_empty = start.groups()
        role, kind = self._role(attribute), self._element(name, NO_NODE)
        if role not in (None, "about", "nodeID"):
            raise NotPlain
        step = _step(None if is_empty else name, piece[start.end() :].lstrip(), piece.count("\n"))
        return role, None if str(kind) == RDF + "Description" else kind, step

    def property(self, piece: str) -> tuple[URIRef, Term | None, Step]:
        """The property, and its object unless that follows."""
        tag, close, rest = piece.partition(">")
        text, open, ends = rest.partition("<")
        predicate, term, takes_text, step = self._property_shape(f"{tag}{close}{open}{ends}")
        if "\n" in text:
            step = step[0], step[1], step[2] + text.count("\n")
        if not (takes_text and type(term) is tuple):
            if text.strip():
                raise NotPlain
            return predicate, term, step
        if "&" in text or "]]>" in text:
            text = _parsed(text)
        return predicate, (text, term[1], term[2]), step

    def _property_without_text(self, piece: str) -> tuple[URIRef, Term | None, bool, Step]:
        if not (start := _START.match(piece)):
            raise NotPlain
        name, attribute, value, is_empty = start.groups()
        role, predicate = self._role(attribute), self._element(name, _NO_PROPERTY)
        step = _step(None if is_empty else name, piece[start.end() :], piece.count("\n"))
        if not step[0]:
            return predicate, self._object(role, value), not is_empty, step
        if role and (role, value) != ("parseType", "Resource"):
            raise NotPlain
        return predicate, _PROPERTIES_FOLLOW if role else NODE_FOLLOWS, False, step

    def _object(self, role: str | None, value: str) -> Term:
        if role == "resource":
            return self._uri(value)
        if role == "nodeID":
            return _blank(value)
        if role == "datatype" and (datatype := self._uri(value)) != RDF_LANG_STRING:
            return "", None, None if datatype == XSD_STRING else datatype
        if role in (None, "xml:lang"):
            language = (value if role else self._scope.language) or None
            if language is None or languages.is_well_formed(language):
                return "", language, None
        raise NotPlain

    def _role(self, attribute: str | None) -> str | None:
        """An attribute's name within RDF's namespace. ``xml:lang`` is the only other plain one."""
        if attribute in (None, "xml:lang"):
            return attribute
        prefix, _, local = attribute.rpartition(":")
        if not prefix or prefix.lower().startswith("xml") or self._namespaces.get(prefix) != RDF:
            raise NotPlain
        return local

    def _element_uri(self, name: str, forbidden: frozenset[str]) -> URIRef:
        prefix, _, local = name.rpartition(":")
        namespace = self._namespaces.get(prefix)
        if not namespace or (uri := namespace + local) in forbidden or uris.fault_of(uri):
            raise NotPlain
        return _STRUCTURAL.get(uri) or uris.uriref(uri)

    def _resolved(self, reference: str) -> URIRef:
        if "&" in reference or uris.fault_of(reference):
            if _DOUBTFUL.search(reference):
                raise NotPlain
            reference = reference.replace("&amp;", "&")
            if self._scope.base:
                reference = uris.resolve(reference, self._scope.base)
            if uris.fault_of(reference):
                raise NotPlain
        return uris.uriref(reference)


@lru_cache(8)
def tags_in(scope: Scope) -> Tags:
    """The files of one catalogue have the same scope, and share what is known of its tags."""
    return Tags(scope)


def _step(opened: str | None, ends: str, line_ends: int) -> Step:
    """``ends`` must be end tags and white space alone."""
    if _END.sub("", ends):
        raise NotPlain
    closed = _END.findall(ends)[::-1]
    if opened and closed:
        if closed.pop() != opened:
            raise NotPlain
        opened = None
    return opened, closed, line_ends


def _blank(label: str) -> Node:
    if label.isascii() and (label.isidentifier() or is_name(label)):
        return label
    raise NotPlain


def _parsed(text: str) -> str:
    """Text with its references read, by expat."""
    parser, parts = expat.ParserCreate(), list[str]()
    parser.CharacterDataHandler = parts.append
    try:
        parser.Parse(f"<t>{text}</t>", True)
    except expat.ExpatError:
        raise NotPlain from None
    return "".join(parts)
