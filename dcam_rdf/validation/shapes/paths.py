"""SHACL's property paths: reading, following and spelling them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

from rdflib import URIRef

from dcam_rdf.mapping.triples import LightTerm
from dcam_rdf.model.namespaces import SH, sh
from dcam_rdf.validation.shapes.graphs import Edge, TripleIndex

_REPEATS = {"zeroOrMore": "*", "oneOrMore": "+", "zeroOrOne": "?"}
_DEEPEST = 30


class Compound(NamedTuple):
    kind: str
    """"sequence", or SHACL's name without "Path", such as "inverse"."""
    parts: tuple[Path, ...]


Path: TypeAlias = URIRef | Compound
Reached: TypeAlias = dict[LightTerm, Edge | None]
"""Value nodes, each with the last triple on the way to it."""


def read(node: LightTerm, graph: TripleIndex[Any], depth: int = 0) -> Path:
    """Anything that is no path is a `ValueError`."""
    if isinstance(node, URIRef):
        return node
    choices = [("sequence", graph.members(node))]
    for kind in ("inverse", "alternative", *_REPEATS):
        for part in graph.objects(node, sh(f"{kind}Path")):
            choices.append((kind, graph.members(part) if kind == "alternative" else [part]))
    for kind, parts in choices:
        if parts and depth < _DEEPEST:
            return Compound(kind, tuple(read(part, graph, depth + 1) for part in parts))
    raise ValueError("sh:path must be a property, or one of SHACL's kinds of path")


def follow(
    path: Path, graph: TripleIndex[Any], start: LightTerm, backwards: bool = False
) -> Reached:
    if isinstance(path, URIRef):
        if backwards:
            return {node: (node, path, start) for node in graph.subjects(path, start)}
        return {term: (start, path, term) for term in graph.objects(start, path)}
    kind, parts = path
    if kind == "inverse":
        return follow(parts[0], graph, start, not backwards)

    def step(part: Path, starts: Reached) -> Reached:
        return {t: e for node in starts for t, e in follow(part, graph, node, backwards).items()}

    reached: Reached = {start: None}
    if kind == "sequence":
        for part in reversed(parts) if backwards else parts:
            reached = step(part, reached)
        return reached
    new = {term: edge for part in parts for term, edge in step(part, reached).items()}
    reached = new | reached if kind.startswith("zero") else dict(new)
    while new and kind.endswith("More"):
        new = {term: edge for term, edge in step(parts[0], new).items() if term not in reached}
        reached |= new
    return reached


def properties_in(path: Path, backwards: bool = False) -> Iterator[tuple[URIRef, bool]]:
    """Each with whether it is followed backwards."""
    if isinstance(path, URIRef):
        yield path, backwards
    else:
        for part in path.parts:
            yield from properties_in(part, backwards != (path.kind == "inverse"))


def in_turtle(path: Path) -> str:
    if isinstance(path, URIRef):
        return f"<{path}>"
    parts = " ".join(map(in_turtle, path.parts))
    listed = f"( {parts} )" if path.kind in ("sequence", "alternative") else parts
    return listed if path.kind == "sequence" else f"[ <{SH}{path.kind}Path> {listed} ]"


def in_words(path: Path, name: Callable[[str], str], is_inner: bool = False) -> str:
    """As SPARQL writes it."""
    if isinstance(path, URIRef):
        return name(path)
    parts = [in_words(part, name, is_inner=True) for part in path.parts]
    text = ("/" if path.kind == "sequence" else "|").join(parts)
    text = "^" * (path.kind == "inverse") + text + _REPEATS.get(path.kind, "")
    return f"({text})" if is_inner and len(parts) > 1 else text
