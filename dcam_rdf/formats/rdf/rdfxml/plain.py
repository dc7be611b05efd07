"""A quick reader for RDF/XML as most programs write it.

It serves speed alone: with only expat and the grammar, a catalogue takes 1.9 times as long.
A catalogue repeats a few shapes of markup. So the children of ``rdf:RDF`` are read straight from
the text, and each shape is checked only once.

What is plain
-------------
A plain tag has an ASCII name other than ``rdf:li``. It has at most one attribute, in double quotes:
``rdf:about``, ``rdf:nodeID``, ``rdf:resource``, ``rdf:datatype``, ``xml:lang`` or
``rdf:parseType="Resource"``. A plain child has only such tags, and no comment, no CDATA section and
nothing to repair.

Nothing is repaired or reported here. At the first doubt the reading stops, and the whole child
goes to expat and the grammar, as does all of a document with a DTD.

How it works
------------
The text is split at the ``<`` of each start tag. So a *piece* holds one start tag, any text, and
the end tags that follow. Its *shape* is what remains without the text and the attribute's value.
Its *step* is what it does to the stack of open elements.

================================= =========================== ==================
piece                             shape                       step
================================= =========================== ==================
``ex:Book rdf:about="urn:x:1">``  ``ex:Book rdf:about="">``   opens ``ex:Book``
``dc:title>Emma</dc:title>``      ``dc:title></dc:title>``    none
``dc:creator>``                   ``dc:creator>``             opens ``dc:creator``
``ex:Agent/></dc:creator>``       ``ex:Agent/></dc:creator>`` closes ``dc:creator``
================================= =========================== ==================

`PlainChildren` goes through the pieces and makes triples. `_PieceReader` tells it what one piece
says, and `_shape` checks the markup. Both of those are cached.

Keeping in step with the grammar
--------------------------------
Tests compare the two readers on thousands of damaged documents: records, lines and errors must
agree. A new rule in the grammar must also hold here, or make its case raise `_NotPlainError`.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from enum import Enum, auto
from functools import lru_cache, partial
from operator import length_hint
from typing import Final, NamedTuple, TypeAlias
from xml.parsers import expat

from rdflib import URIRef

from dcam_rdf.formats.markup.spelling import is_name
from dcam_rdf.formats.rdf.rdfxml import roles
from dcam_rdf.formats.rdf.rdfxml.grammar import RootScope
from dcam_rdf.io.limits import Limits
from dcam_rdf.io.lines import count_line_ends
from dcam_rdf.mapping.triples import LightNode, LightTerm, LightTriple, new_uri_table
from dcam_rdf.model import languages, uris
from dcam_rdf.model.namespaces import RDF, RDF_LANG_STRING, RDF_TYPE, XSD_STRING

# These bound the memory that the caches take.
_SCOPES_CACHED = 8
_TEXTS_CACHED = 512
_LONGEST_CACHED_TEXT = 1000
_LONGEST_CACHED_PIECE = 300  # A longer piece seldom comes again.

_LONGEST_TEXT_AT_ONCE = 1 << 20
# The root and an innermost element count towards the depth limit, but are never on the stack.
_LEVELS_OFF_THE_STACK = 2
# Splitting at the two quotes of one attribute gives its value, and what is before and after it.
_PARTS_WITH_ONE_ATTRIBUTE = 3

_NAME = r"(?:[A-Za-z_][\w.\-]*+:)?[A-Za-z_][\w.\-]*+"
_START_OF_PIECE = re.compile("<(?!/)")
_START_TAG = re.compile(rf'({_NAME})(?:\s++({_NAME})="")?\s*+(/?)>\s*+', re.ASCII)
_END_TAG = re.compile(rf"</({_NAME})>\s*+", re.ASCII)
_DOUBTFUL_IN_URI = re.compile(r"[<\s]|&(?!amp;)")

_NO_PLAIN_PROPERTY = roles.NO_PROPERTY | {roles.LI}
# Each of these must always be the same object, since it is recognized with `is`.
_CONSTANT_URIS = {**new_uri_table(), str(roles.DESCRIPTION): roles.DESCRIPTION}


class _NotPlainError(Exception):
    """The markup, whether it is right or wrong, must be left to expat and the grammar."""


class _ObjectToFollow(Enum):
    """Stands in for the object of a property element that its piece leaves open."""

    NODE_ELEMENT = auto()
    BLANK_NODE_PROPERTIES = auto()
    """The element has ``rdf:parseType="Resource"``."""


# A global is quicker to look up than a member of an Enum.
_NODE_ELEMENT: Final = _ObjectToFollow.NODE_ELEMENT
_BLANK_NODE_PROPERTIES: Final = _ObjectToFollow.BLANK_NODE_PROPERTIES

# These four are bare tuples, which Python makes and unpacks fastest.
_Step: TypeAlias = tuple[str | None, list[str], int]
"""The element that is left open, if any; the earlier elements that are closed, outermost first;
and the number of line ends."""
_Shape: TypeAlias = tuple[URIRef, str | None, bool, _Step]
"""The element's URI, its attribute's role, whether it is an empty-element tag, and the step."""
_NodePiece: TypeAlias = tuple[LightNode | None, URIRef | None, _Step]
"""The node if it is named, its class if it has one, and the step."""
_PropertyPiece: TypeAlias = tuple[URIRef, LightTerm | _ObjectToFollow, _Step]
"""The predicate, the object and the step."""


class PlainChildren:
    """Reads children of ``rdf:RDF``, for as long as they are plain.

    It takes the text that follows the start tag of ``rdf:RDF``, or the end of one of its children,
    on the given line. The text must have no CR, and no character that XML forbids.
    """

    def __init__(self, scope: RootScope, blanks: Iterator[str], line: int, limits: Limits) -> None:
        self._piece_readers = _piece_readers_in(scope)
        self._end_of_root = f"</{scope.name}>"
        self._blanks = blanks
        self._line = line
        self._longest_text = min(_LONGEST_TEXT_AT_ONCE, limits.literal)
        self._most_open = limits.depth - _LEVELS_OFF_THE_STACK
        self.has_stopped = self._most_open < 0

        # The text and the triples that have not been handed out, as their child is not yet whole.
        self._texts: list[str] = []
        self._triples: list[LightTriple[int]] = []
        # The end of that text, which has not been read, since its piece may go on in the next text.
        self._tail = ""
        # How many of the latest pieces, and how many of the triples, belong to whole children.
        self._finished_pieces = 0
        self._finished_triples = 0

        # The stack: the names of the open elements, and the subject within the root and within
        # each of them. The subject is None where a node element is due.
        self._open_names: list[str] = []
        self._subjects: list[LightNode | None] = [None]
        # The subject, predicate and line of a triple whose object is the next node element.
        self._awaiting_node: tuple[LightNode, URIRef, int] | None = None

    @property
    def rest(self) -> str:
        """The text that has given no triples."""
        return "".join(self._texts)

    def read(self, text: str) -> tuple[str, list[LightTriple[int]]]:
        """Take more text. Returns the text and the triples of the children that it completes."""
        self._texts.append(text)
        pieces = self._whole_pieces(text)
        self._finished_pieces = 0
        try:
            self._read_pieces(pieces)
        except _NotPlainError:
            self.has_stopped = True
        if not self._finished_pieces:
            return "", []

        unfinished_text = "<".join(["", *pieces[self._finished_pieces :]]) + self._tail
        finished_text = self.rest.removesuffix(unfinished_text)
        self._texts = [unfinished_text]
        finished_triples = self._triples[: self._finished_triples]
        self._triples = self._triples[self._finished_triples :]
        return finished_text, finished_triples

    def _whole_pieces(self, text: str) -> list[str]:
        """Split the text into pieces, and keep back one that may not have ended yet."""
        inside_root, end_of_root, after_root = (self._tail + text).partition(self._end_of_root)
        leading_text, *pieces = _START_OF_PIECE.split(inside_root)
        if self.has_stopped or leading_text.strip() or len(inside_root) > self._longest_text:
            self.has_stopped = True
            return []
        self._line += count_line_ends(leading_text)
        if end_of_root:
            self._tail = end_of_root + after_root
            self.has_stopped = True
        elif pieces:
            self._tail = f"<{pieces.pop()}"
        return pieces

    def _read_pieces(self, pieces: list[str]) -> None:
        """Add the triples of each piece, and take its step.

        There are two states. Without a subject, the piece must be a node element, which becomes
        the subject. With a subject, it must be a property element. When elements close, the
        subject is again the one that held outside them. When none is left open, a child is whole.

        This loop runs once for each element, so it keeps what it needs in local variables.
        """
        read_property = self._piece_readers.read_property
        read_short_property = self._piece_readers.read_short_property
        add_triple = self._triples.append
        open_names = self._open_names
        subjects = self._subjects
        subject = subjects[-1]
        line = self._line

        unread = iter(pieces)
        for piece in unread:
            if subject is None:
                subject, step = self._add_node(piece, line)
            else:
                read = read_short_property if len(piece) < _LONGEST_CACHED_PIECE else read_property
                predicate, term, step = read(piece)
                if term is _NODE_ELEMENT:
                    self._awaiting_node = (subject, predicate, line)
                    subject = None
                elif term is _BLANK_NODE_PROPERTIES:
                    blank = next(self._blanks)
                    add_triple((subject, predicate, blank, line))
                    subject = blank
                else:
                    add_triple((subject, predicate, term, line))

            opened, closed, line_ends = step
            line += line_ends
            if opened:
                open_names.append(opened)
                subjects.append(subject)
                if len(open_names) > self._most_open:
                    raise _NotPlainError
            elif closed or subject is None:
                depth = len(open_names) - len(closed)
                if open_names[depth:] != closed:
                    raise _NotPlainError
                del open_names[depth:]
                del subjects[depth + 1 :]
                subject = subjects[depth]
                if depth == 0:
                    self._finished_pieces = len(pieces) - length_hint(unread)
                    self._finished_triples = len(self._triples)
        self._line = line

    def _add_node(self, piece: str, line: int) -> tuple[LightNode | None, _Step]:
        """Add the triples of a node element. Returns its node if it stays open, and its step."""
        node, node_class, step = self._piece_readers.read_node(piece)
        if not node:
            node = next(self._blanks)
        if self._awaiting_node:
            subject, predicate, property_line = self._awaiting_node
            self._triples.append((subject, predicate, node, property_line))
            self._awaiting_node = None
        elif self._open_names:  # This is a second node in one property element.
            raise _NotPlainError
        if node_class:
            self._triples.append((node, RDF_TYPE, node_class, line))
        opened, _, _ = step
        return (node if opened else None), step


# What one piece says


class _PieceReaders(NamedTuple):
    """The functions that say what a piece means within one root."""

    read_node: Callable[[str], _NodePiece]
    read_property: Callable[[str], _PropertyPiece]
    read_short_property: Callable[[str], _PropertyPiece]
    """As `read_property`, but cached, since most short pieces come again and again."""


@lru_cache(_SCOPES_CACHED)
def _piece_readers_in(scope: RootScope) -> _PieceReaders:
    """The files of a catalogue tend to have the same scope, and then they share the caches."""
    reader = _PieceReader(scope)
    cached_read_property = lru_cache(_TEXTS_CACHED)(reader.read_property)
    return _PieceReaders(reader.read_node, reader.read_property, cached_read_property)


class _PieceReader:
    """Takes a piece apart into its shape, its attribute's value and its text, and reads each.

    No cache in it refers back to it, so that it is freed without the garbage collector.
    """

    def __init__(self, scope: RootScope) -> None:
        self._node_shape = _cached_shapes(scope.namespaces, roles.NO_NODE)
        self._property_shape = _cached_shapes(scope.namespaces, _NO_PLAIN_PROPERTY)
        self._uri = lru_cache(_TEXTS_CACHED)(partial(_uri, scope.base))
        self._object = lru_cache(_TEXTS_CACHED)(partial(_object, self._uri, scope.language))

    def read_node(self, piece: str) -> _NodePiece:
        markup = piece
        value = ""
        parts = piece.split('"')
        if len(parts) == _PARTS_WITH_ONE_ATTRIBUTE:
            before, value, after = parts
            markup = f'{before}""{after}'
        element_uri, role, _, step = self._node_shape(markup)

        node: LightNode | None = None
        if role == "about":
            node = self._uri(value)
        elif role == "nodeID":
            node = _blank(value)
        elif role:
            raise _NotPlainError
        node_class = None if element_uri is roles.DESCRIPTION else element_uri
        return node, node_class, step

    def read_property(self, piece: str) -> _PropertyPiece:
        tag, tag_closer, content = piece.partition(">")
        text, end_opener, end_tags = content.partition("<")
        value = ""
        parts = tag.split('"')
        if len(parts) == _PARTS_WITH_ONE_ATTRIBUTE:
            before, value, after = parts
            tag = f'{before}""{after}'
        markup = f"{tag}{tag_closer}{end_opener}{end_tags}"
        predicate, role, is_empty_tag, step = self._property_shape(markup)
        opened, closed, line_ends = step
        if "\n" in text:
            step = (opened, closed, line_ends + text.count("\n"))

        term: LightTerm | _ObjectToFollow
        if not opened:
            term = self._object(role, value)
            if (
                isinstance(term, tuple) and not is_empty_tag
            ):  # It is a literal, which takes the text.
                if "&" in text or "]]>" in text:
                    text = _parsed_text(text)
                _, language, datatype = term
                return predicate, (text, language, datatype), step
        elif role is None:
            term = _NODE_ELEMENT
        elif role == "parseType" and value == "Resource":
            term = _BLANK_NODE_PROPERTIES
        else:
            raise _NotPlainError
        if text.strip():
            raise _NotPlainError
        return predicate, term, step


def _object(
    read_uri: Callable[[str], URIRef], root_language: str | None, role: str | None, value: str
) -> LightTerm:
    """The object that a property element with this attribute has, if it holds no text."""
    if len(value) > _LONGEST_CACHED_TEXT:
        raise _NotPlainError
    if role == "resource":
        return read_uri(value)
    if role == "nodeID":
        return _blank(value)
    if role == "datatype":
        return _empty_typed_literal(read_uri(value))
    if role == "xml:lang":
        return _empty_plain_literal(value)
    if role is None:
        return _empty_plain_literal(root_language)
    raise _NotPlainError


def _empty_typed_literal(datatype: URIRef) -> LightTerm:
    if datatype == RDF_LANG_STRING:
        raise _NotPlainError
    if datatype == XSD_STRING:
        return "", None, None
    return "", None, datatype


def _empty_plain_literal(language: str | None) -> LightTerm:
    if language and not languages.is_well_formed(language):
        raise _NotPlainError
    return "", language or None, None


def _uri(base: str | None, reference: str) -> URIRef:
    if len(reference) > _LONGEST_CACHED_TEXT:
        raise _NotPlainError
    if "&" in reference or not uris.has_scheme(reference):
        # This is checked first, since resolving could drop the segment that is at fault.
        if _DOUBTFUL_IN_URI.search(reference):
            raise _NotPlainError
        reference = reference.replace("&amp;", "&")
        if base:
            reference = uris.resolve(reference, base)
    if uris.fault_of(reference):
        raise _NotPlainError
    return uris.uriref(reference)


def _blank(label: str) -> LightNode:
    if label.isascii() and is_name(label):
        return label
    raise _NotPlainError


def _parsed_text(text: str) -> str:
    """The text with its character and entity references checked and replaced, by expat."""
    parts: list[str] = []
    parser = expat.ParserCreate()
    parser.CharacterDataHandler = parts.append
    try:
        parser.Parse(f"<t>{text}</t>", True)
    except expat.ExpatError:
        raise _NotPlainError from None
    return "".join(parts)


# What one shape says


@lru_cache(2 * _SCOPES_CACHED)  # A scope has shapes of nodes, and shapes of properties.
def _cached_shapes(
    namespaces: frozenset[tuple[str, str]], forbidden: frozenset[str]
) -> Callable[[str], _Shape]:
    """`_shape` with a cache, which scopes that differ only in base or language share."""
    return lru_cache(_TEXTS_CACHED)(partial(_shape, dict(namespaces), forbidden))


def _shape(namespaces: Mapping[str, str], forbidden: frozenset[str], markup: str) -> _Shape:
    """Check a start tag, which lacks its ``<``, and the end tags that follow it."""
    start_tag = _START_TAG.match(markup)
    if not start_tag or len(markup) > _LONGEST_CACHED_TEXT:
        raise _NotPlainError
    end_tags = markup[start_tag.end() :]
    if _END_TAG.sub("", end_tags):
        raise _NotPlainError
    name, attribute, slash = start_tag.groups()
    is_empty_tag = bool(slash)

    opened = None if is_empty_tag else name
    closed = _END_TAG.findall(end_tags)
    closed.reverse()
    if opened and closed:  # The first end tag must then be the element's own.
        if closed.pop() != opened:
            raise _NotPlainError
        opened = None
    step = (opened, closed, count_line_ends(markup))

    element_uri = _element_uri(name, namespaces, forbidden)
    return element_uri, _attribute_role(attribute, namespaces), is_empty_tag, step


def _element_uri(name: str, namespaces: Mapping[str, str], forbidden: frozenset[str]) -> URIRef:
    prefix, _, local = name.rpartition(":")
    namespace = namespaces.get(prefix)
    if not namespace:
        raise _NotPlainError
    uri = namespace + local
    if uri in forbidden or uris.fault_of(uri):
        raise _NotPlainError
    return _CONSTANT_URIS.get(uri) or uris.uriref(uri)


def _attribute_role(attribute: str | None, namespaces: Mapping[str, str]) -> str | None:
    """An attribute's name within RDF's namespace. ``xml:lang`` is the only other plain one."""
    if attribute is None or attribute == "xml:lang":
        return attribute
    prefix, _, local = attribute.rpartition(":")
    if not prefix or prefix.lower().startswith("xml") or namespaces.get(prefix) != RDF:
        raise _NotPlainError
    return local
