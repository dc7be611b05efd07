"""Writing Turtle and TriG."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from operator import itemgetter

from rdflib import URIRef

from dcam_rdf.formats.prefixes import Names, prefix_lines
from dcam_rdf.formats.rdf.escapes import long_quote, quote
from dcam_rdf.formats.rdf.graph_names import DatasetJoiner, RdfJoiner
from dcam_rdf.formats.rdf.ntriples_writer import spell
from dcam_rdf.formats.rdf.outline import MAX_DEPTH, Outline, Pairs, is_nil
from dcam_rdf.formats.writing import SCOPE, SerializedRecord, Writing, in_pieces_with_shared
from dcam_rdf.mapping.to_rdf import to_triples
from dcam_rdf.mapping.triples import (
    VALUE_PREDICATES,
    LightNode,
    LightTerm,
    LightTriple,
    is_blank,
    is_uri,
)
from dcam_rdf.model.namespaces import RDF_TYPE, XSD

_LOCAL_NAME = re.compile(r"\w(?:[\w.\-]*[\w\-])?", re.ASCII)
# Only canonical forms go without quotes, as some parsers rewrite the others.
_MAY_GO_BARE = {
    XSD + "integer": re.compile(r"0|-?[1-9][0-9]{0,17}").fullmatch,
    XSD + "boolean": re.compile("true|false").fullmatch,
}
_INDENT = "    "
# What stands between two objects, and between two predicates, at each depth.
_COMMAS = [f",\n{_INDENT * (depth + 1)}" for depth in range(MAX_DEPTH + 1)]
_SEMICOLONS = [f" ;\n{_INDENT * depth}" for depth in range(MAX_DEPTH + 1)]
_WIDEST_INLINE_NODE = 80
# This mark starts each further line of a long string, until the joiner takes it out. It keeps the
# layout from taking such a line for one of its own. In data, the character is always escaped.
_IN_STRING = "\x01"
_predicate_of = itemgetter(0)


def write(writing: Writing) -> SerializedRecord:
    description_set = writing.description_set
    serialized = _serialized(to_triples(description_set), description_set.prefixes)
    return replace(serialized, file=writing.record.file, identifier=writing.record.identifier)


def turtle_of(triples: Iterable[LightTriple[object]], prefixes: Mapping[str, str]) -> str:
    """A whole Turtle document."""
    return "".join(TurtleJoiner().add(_serialized(triples, prefixes)))


def _serialized(
    triples: Iterable[LightTriple[object]], prefixes: Mapping[str, str]
) -> SerializedRecord:
    outline = Outline(triples)
    speller = _TurtleSpeller(outline, prefixes)
    blocks: list[str] = []
    shared: dict[int, str] = {}
    for node, pairs in outline.roots():
        said = _what_is_shared(node, pairs) if is_uri(node) else None
        if said:
            shared[len(blocks)] = said
        blocks.append(speller.subject(node, pairs))
    body, shared_pieces = in_pieces_with_shared(blocks, shared, "\n")
    return SerializedRecord(body, speller.names.used, shared_pieces=shared_pieces)


def _what_is_shared(uri: URIRef, pairs: Pairs) -> str | None:
    """All that is said of a value with a scheme or a string, in words that need no prefix."""
    if VALUE_PREDICATES.isdisjoint(map(_predicate_of, pairs)):
        return None
    said = " ".join(map(spell, chain([uri], *pairs)))
    # A blank node belongs to one record, so what leads to one is never the same in another.
    return None if SCOPE in said else said


class _TurtleSpeller:
    """Spells the outline of one graph. A depth is the number of indents before a predicate."""

    def __init__(self, outline: Outline, prefixes: Mapping[str, str]) -> None:
        self._outline = outline
        self.names = Names(prefixes, local_name=_LOCAL_NAME, allows_empty=True)
        self._verbs: dict[URIRef, str] = {}

    def subject(self, node: LightNode | None, pairs: Pairs) -> str:
        """The block of one top-level subject."""
        if node is None:
            name = "[]"
        elif is_blank(node):
            name = f"_:{SCOPE}{node}"
        else:
            name = self.names[node]
        return f"{name}\n{_INDENT}{self._predicates(pairs, 1)} .\n"

    def _predicates(self, pairs: Pairs, depth: int) -> str:
        verbs = self._verbs
        comma = _COMMAS[depth]
        semicolon = _SEMICOLONS[depth]
        pieces: list[str] = []
        open_verb = None  # The verb that may take a further object after a comma.
        for predicate, term in pairs:
            verb = verbs.get(predicate)
            if verb is None:
                verb = "a" if predicate == RDF_TYPE else self.names[predicate]
                verbs[predicate] = verb
            text = self._term(term, depth)
            if "\n" in text:
                # A value of several lines, and the one after it, start afresh with their verb.
                pieces += (semicolon, verb, " ", text)
                open_verb = None
            elif verb is open_verb:
                pieces += (comma, text)
            else:
                pieces += (semicolon, verb, " ", text)
                open_verb = verb
        return "".join(pieces[1:])  # No semicolon stands before the first verb.

    def _term(self, term: LightTerm, depth: int) -> str:
        # This is called for every triple, so it does without calls of `is_blank` and `is_literal`.
        if isinstance(term, LightNode):
            is_label = type(term) is str
            if is_label:
                return self._blank(term, depth)
            return "()" if is_nil(term) else self.names[term]
        text, language, datatype = term
        string = _long_string(text) if "\n" in text else quote(text)
        if datatype is None:
            return f"{string}@{language}" if language else string
        may_go_bare = _MAY_GO_BARE.get(str(datatype))
        if may_go_bare and may_go_bare(text):
            return text
        return f"{string}^^{self.names[datatype]}"

    def _blank(self, node: LightNode, depth: int) -> str:
        """A blank object as a list, a label, or its pairs in brackets."""
        if members := self._outline.collection(node, depth):
            spelled = [self._term(member, depth + 1) for member in members]
            return f"( {' '.join(spelled)} )"
        pairs = self._outline.nested(node, depth)
        if pairs is None:
            return f"_:{SCOPE}{node}"
        if not pairs:
            return "[]"
        lines = self._predicates(pairs, depth + 1)
        one_line = lines.replace(_SEMICOLONS[depth + 1], " ; ")
        if len(one_line) <= _WIDEST_INLINE_NODE and "\n" not in one_line:
            return f"[ {one_line} ]"
        return f"[\n{_INDENT * (depth + 1)}{lines}\n{_INDENT * depth}]"


def _long_string(text: str) -> str:
    return long_quote(text).replace("\n", f"\n{_IN_STRING}")


class TurtleJoiner(RdfJoiner):
    """Declares each prefix before the first record that uses it."""

    def __init__(self, *, scope: str = "", allow_loss: bool = False) -> None:
        super().__init__(scope=scope, allow_loss=allow_loss)
        self._declared: dict[str, str] = {}

    def add(self, record: SerializedRecord) -> Iterator[str]:
        body = self.body_in_one_graph(record)
        yield from self._before(record)
        yield from _with_empty_lines(block.replace(_IN_STRING, "") for block in body)

    def _before(self, record: SerializedRecord) -> Iterator[str]:
        if self.count > 1:
            yield "\n"
        new_prefixes = {}
        for prefix, namespace in record.prefixes.items():
            if self._declared.get(prefix) != namespace:
                new_prefixes[prefix] = namespace
        self._declared.update(new_prefixes)
        yield from prefix_lines(new_prefixes)


class TrigJoiner(DatasetJoiner, TurtleJoiner):
    """Puts the Turtle of each record in braces, after the name of its graph."""

    def graph(self, name: str, body: list[str], record: SerializedRecord) -> Iterator[str]:
        yield from self._before(record)
        yield f"{name} {{\n" if name else "{\n"
        yield from _with_empty_lines(map(_indented, body))
        yield "}\n"


def _with_empty_lines(blocks: Iterable[str]) -> Iterator[str]:
    for position, block in enumerate(blocks):
        yield f"\n{block}" if position else block


def _indented(block: str) -> str:
    """The block with an indent before each line that is neither empty nor within a string."""
    lines = block.removesuffix("\n").replace("\n", f"\n{_INDENT}")
    indented = f"{_INDENT}{lines}\n".replace(f"\n{_INDENT}\n", "\n\n")
    return indented.replace(_INDENT + _IN_STRING, "")
