"""Triples indexed by subject, and SHACL's property paths through them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import chain
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from rdflib import URIRef

from dcam_rdf.mapping.triples import LightTerm, LightTriple, is_blank, is_literal
from dcam_rdf.model.namespaces import (
    RDF_FIRST,
    RDF_NIL,
    RDF_REST,
    RDF_TYPE,
    RDFS,
    SH,
    XSD_STRING,
    sh,
)
from dcam_rdf.model.uris import uriref

_Origin = TypeVar("_Origin")
Edge: TypeAlias = tuple[LightTerm, URIRef, LightTerm]
"""A triple without its origin."""

SUB_CLASS_OF = uriref(RDFS + "subClassOf")
_REPEAT_SIGNS = {"zeroOrMore": "*", "oneOrMore": "+", "zeroOrOne": "?"}
_DEEPEST_PATH = 30


class IndexedGraph(Generic[_Origin]):
    """The triples of a record or of the shapes, each with its origin.

    Literals that RDF 1.1 calls equal are one term here. Every lookup also sees the triples of the
    ``background``, which is never changed.
    """

    def __init__(self, background: IndexedGraph[None] | None = None) -> None:
        self.own: dict[LightTerm, dict[URIRef, dict[LightTerm, _Origin]]] = {}
        """The origin of each triple, by its subject, predicate and object."""
        self.background = background
        self._as_written: dict[LightTerm, LightTerm] = {}
        self._inverses: dict[URIRef, dict[LightTerm, list[LightTerm]]] = {}
        self._classes_above: dict[LightTerm, dict[LightTerm, None]] = {}

    def add(self, triples: Iterable[LightTriple[_Origin]]) -> None:
        self._inverses.clear()
        self._classes_above.clear()
        last_subject = None
        about: dict[URIRef, dict[LightTerm, _Origin]] = {}
        for subject, predicate, term, origin in triples:
            if subject is not last_subject:
                last_subject = subject
                about = self.own.setdefault(subject, {})
            if is_literal(term):
                _, language, datatype = term
                if language or datatype:
                    written = term
                    term = normalized(written)
                    if term is not written:
                        self._as_written.setdefault(term, written)
            about.setdefault(predicate, {}).setdefault(term, origin)

    def __iter__(self) -> Iterator[Edge]:
        """Its own triples, without those of the background."""
        for subject, about in self.own.items():
            for predicate, terms in about.items():
                for term in terms:
                    yield subject, predicate, term

    def as_written(self, term: LightTerm) -> LightTerm:
        """A term as it was before it was `normalized`."""
        return self._as_written.get(term, term)

    def origin(self, edge: Edge) -> _Origin | None:
        subject, predicate, term = edge
        return self.own.get(subject, {}).get(predicate, {}).get(term)

    def about(self, subject: LightTerm) -> Mapping[URIRef, Mapping[LightTerm, object]]:
        """The objects of a subject, by predicate."""
        own = self.own.get(subject, {})
        if self.background is None:
            return own
        known = self.background.about(subject)
        if not known:
            return own
        if not own:
            return known
        return {
            predicate: {**own.get(predicate, {}), **known.get(predicate, {})}
            for predicate in {**own, **known}
        }

    def objects(self, subject: LightTerm, predicate: URIRef) -> Mapping[LightTerm, object]:
        return self.about(subject).get(predicate, {})

    def own_inverse(self, predicate: URIRef) -> dict[LightTerm, list[LightTerm]]:
        """The subjects for each object of a predicate, without the background."""
        if predicate not in self._inverses:
            inverse: dict[LightTerm, list[LightTerm]] = {}
            for subject, about in self.own.items():
                for term in about.get(predicate, ()):
                    inverse.setdefault(term, []).append(subject)
            # Threads share a background, so they must not see this before it is whole.
            self._inverses[predicate] = inverse
        return self._inverses[predicate]

    def subjects(self, predicate: URIRef, term: LightTerm) -> list[LightTerm]:
        own = self.own_inverse(predicate).get(term, [])
        if self.background is None:
            return own
        known = self.background.subjects(predicate, term)
        return list(dict.fromkeys(own + known)) if known else own

    def subjects_with(self, predicate: URIRef | None) -> Iterable[LightTerm]:
        """The subjects of a predicate, or with None all subjects."""
        if predicate is None:
            subjects = dict.fromkeys(self.own)
        else:
            subjects = dict.fromkeys(chain.from_iterable(self.own_inverse(predicate).values()))
        if self.background:
            subjects.update(dict.fromkeys(self.background.subjects_with(predicate)))
        return subjects

    def classes_above(self, its_class: LightTerm) -> Collection[LightTerm]:
        """A class, and all that it is a sub-class of."""
        if its_class not in self._classes_above:
            found = {its_class: None}
            waiting = [its_class]
            for known in waiting:  # The list grows as it is read.
                new = [above for above in self.objects(known, SUB_CLASS_OF) if above not in found]
                found.update(dict.fromkeys(new))
                waiting += new
            self._classes_above[its_class] = found
        return self._classes_above[its_class]

    def is_instance(self, node: LightTerm, wanted: LightTerm) -> bool:
        return any(wanted in self.classes_above(own) for own in self.objects(node, RDF_TYPE))

    def members(self, head: LightTerm) -> list[LightTerm] | None:
        """The members of an RDF list, or None if the node is not one."""
        member_at: dict[LightTerm, LightTerm] = {}
        cell = head
        while cell != RDF_NIL:
            firsts = self.objects(cell, RDF_FIRST)
            rests = self.objects(cell, RDF_REST)
            if cell in member_at or len(firsts) != 1 or len(rests) != 1:
                return None
            member_at[cell] = next(iter(firsts))
            cell = next(iter(rests))
        return list(member_at.values())


def normalized(term: LightTerm) -> LightTerm:
    """A literal without ``xsd:string``, and with its language in lower case. Other terms stay."""
    if not is_literal(term):
        return term
    text, language, datatype = term
    if language:
        return term if language.islower() else (text, language.lower(), None)
    return (text, None, None) if datatype == XSD_STRING else term


def scoped(triples: Iterable[LightTriple[_Origin]], scope: str) -> Iterator[LightTriple[_Origin]]:
    """The triples with blank nodes that no other scope has."""
    for subject, predicate, term, origin in triples:
        if is_blank(subject):
            subject = scope + subject
        if is_blank(term):
            term = scope + term
        yield subject, predicate, term, origin


# Property paths


class CompoundPath(NamedTuple):
    """A path that is more than one property."""

    kind: str
    """Either "sequence", or SHACL's name for the kind without "Path", such as "inverse"."""
    parts: tuple[PropertyPath, ...]


PropertyPath: TypeAlias = URIRef | CompoundPath
ValueNodes: TypeAlias = dict[LightTerm, Edge | None]
"""The nodes that a path reaches, each with the last triple on the way to it."""


def read_path(node: LightTerm, graph: IndexedGraph[Any], depth: int = 0) -> PropertyPath:
    """The path that a node of the shapes stands for. Anything else is a `ValueError`."""
    if isinstance(node, URIRef) and node != RDF_NIL:
        return node
    readings = list(_readings_as_path(node, graph))
    if len(readings) > 1:
        raise ValueError("sh:path has a node that is more than one path; nest them, or list them")
    for kind, parts in readings:
        if parts and depth < _DEEPEST_PATH:
            inner_paths = tuple(read_path(part, graph, depth + 1) for part in parts)
            return CompoundPath(kind, inner_paths)
    raise ValueError("sh:path must be a property, or one of SHACL's kinds of path")


def _readings_as_path(
    node: LightTerm, graph: IndexedGraph[Any]
) -> Iterator[tuple[str, list[LightTerm] | None]]:
    """Each kind of path that the node may be, with the nodes of its parts."""
    if members := graph.members(node):
        # A list is a sequence whatever else is said of it, as in the W3C's test path-strange-001.
        yield "sequence", members
        return
    for kind in ("inverse", "alternative", *_REPEAT_SIGNS):
        for part in graph.objects(node, sh(f"{kind}Path")):
            yield kind, graph.members(part) if kind == "alternative" else [part]


def has_short_list(path: PropertyPath) -> bool:
    """Whether a sequence or a choice anywhere in the path has just one member."""
    if isinstance(path, URIRef):
        return False
    return _is_short_list(path) or any(map(has_short_list, path.parts))


def _is_short_list(path: CompoundPath) -> bool:
    return path.kind in ("sequence", "alternative") and len(path.parts) == 1


def follow_path(
    path: PropertyPath, graph: IndexedGraph[Any], start: LightTerm, backwards: bool = False
) -> ValueNodes:
    if not isinstance(path, URIRef):
        return _follow_compound(path, graph, start, backwards)
    if backwards:
        return {node: (node, path, start) for node in graph.subjects(path, start)}
    return {term: (start, path, term) for term in graph.objects(start, path)}


def _follow_compound(
    path: CompoundPath, graph: IndexedGraph[Any], start: LightTerm, backwards: bool
) -> ValueNodes:
    kind, parts = path
    if kind == "inverse":
        return follow_path(parts[0], graph, start, not backwards)

    def step(part: PropertyPath, starts: Iterable[LightTerm]) -> ValueNodes:
        ends: ValueNodes = {}
        for node in starts:
            ends.update(follow_path(part, graph, node, backwards))
        return ends

    if kind == "sequence":
        reached: ValueNodes = {start: None}
        parts_in_order = reversed(parts) if backwards else parts
        for part in parts_in_order:
            reached = step(part, reached)
        return reached

    reached = {}
    for part in parts:
        reached.update(step(part, [start]))
    newest = dict(reached)
    if kind in ("zeroOrMore", "zeroOrOne"):
        reached[start] = None
    while newest and kind in ("zeroOrMore", "oneOrMore"):
        newest = {end: edge for end, edge in step(parts[0], newest).items() if end not in reached}
        reached.update(newest)
    return reached


def with_inverses_innermost(path: PropertyPath, backwards: bool = False) -> PropertyPath:
    """The same path, in which only single properties are inverted, and no list is short."""
    if isinstance(path, URIRef):
        return CompoundPath("inverse", (path,)) if backwards else path
    if path.kind == "inverse":
        return with_inverses_innermost(path.parts[0], not backwards)
    parts = tuple(with_inverses_innermost(part, backwards) for part in path.parts)
    if _is_short_list(path):
        return parts[0]
    return CompoundPath(path.kind, parts[::-1] if backwards else parts)


def path_in_turtle(path: PropertyPath) -> str:
    if isinstance(path, URIRef):
        return f"<{path}>"
    parts = " ".join(map(path_in_turtle, path.parts))
    if _is_short_list(path):  # SHACL allows no such list.
        return parts
    if path.kind == "sequence":
        return f"( {parts} )"
    if path.kind == "alternative":
        parts = f"( {parts} )"
    return f"[ <{SH}{path.kind}Path> {parts} ]"


def path_in_sparql(path: PropertyPath, name: Callable[[str], str], is_inner: bool = False) -> str:
    """A path as SPARQL writes it, such as ``ex:a/^ex:b``. ``name`` shortens each property."""
    if isinstance(path, URIRef):
        return name(path)
    parts = [path_in_sparql(part, name, is_inner=True) for part in path.parts]
    separator = "/" if path.kind == "sequence" else "|"
    text = separator.join(parts) + _REPEAT_SIGNS.get(path.kind, "")
    if path.kind == "inverse":
        text = f"^{text}"
    return f"({text})" if is_inner and len(parts) > 1 else text
