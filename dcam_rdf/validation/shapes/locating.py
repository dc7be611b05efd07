"""Finding the description and the statement that a result is about."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from dcam_rdf.errors import quoted
from dcam_rdf.mapping.to_rdf import BlankNodes, Origin, traced_triples
from dcam_rdf.mapping.triples import LightTerm
from dcam_rdf.model import Description, Statement, ValueString
from dcam_rdf.model.index import ResourceKey
from dcam_rdf.model.namespaces import RDF_VALUE
from dcam_rdf.validation.places import Places
from dcam_rdf.validation.shapes.graphs import Edge, TripleIndex, is_blank
from dcam_rdf.validation.shapes.model import Result
from dcam_rdf.validation.shapes.paths import follow


class Place(NamedTuple):
    description: Description | None = None
    statement: Statement | None = None
    string: ValueString | None = None
    """One within the statement's value."""


class Locator:
    def __init__(self, places: Places, background: TripleIndex[None] | None) -> None:
        self.places = places
        self._blanks: BlankNodes = {}
        self.graph: TripleIndex[Origin] = TripleIndex(background)
        self.graph.add(traced_triples(places.set, self._blanks))

    def _key(self, node: LightTerm) -> ResourceKey | None:
        if isinstance(node, tuple):
            return None
        blank = self._blanks.get(node) if is_blank(node) else None
        return self.places.index.key(blank) if blank else node

    @cached_property
    def _first_uses(self) -> dict[LightTerm, Edge]:
        return {edge[2]: edge for edge in reversed(list(self.graph))}

    def place(self, result: Result) -> Place:
        """The last statement on the way to the value; or else the focus node."""
        edges: list[Edge | None] = []
        if path := result.path or result.shape.path:
            reached = follow(path, self.graph, result.focus)
            edges = list(reached.values())[-1:]
            edges = edges if result.value is None else [reached.get(result.value)]
        if result.value is not None and not any(edges) and result.value != result.focus:
            holders = [result.focus, *result.shape.values(self.graph, result.focus)]
            edges = [(h, p, result.value) for h in holders for p in self.graph.about(h)]
        if place := next(filter(None, map(self._of_edge, edges)), None):
            return place
        if description := self.places.index.described.get(self._key(result.focus) or ""):
            return Place(description)
        return self._of_edge(self._first_uses.get(result.focus)) or Place()

    def _of_edge(self, edge: Edge | None) -> Place | None:
        origin = edge and self.graph.note(edge)
        if not (edge and origin):
            return None
        key = self._key(edge[0]) or ""
        if isinstance(origin, Statement) and origin.property == edge[1]:
            return Place(self.places.index.described.get(key), origin)
        use = self.places.use(key)  # it is the scheme or a string of a value
        return use and Place(*use, origin if isinstance(origin, ValueString) else None)

    def line(self, result: Result) -> int | None:
        return self.places.position(*self.place(result))[1]

    def text(self, term: LightTerm) -> str | None:
        """For the ``value`` field of a finding."""
        if is_blank(term):
            return next(
                (s[0] for s in self.graph.objects(term, RDF_VALUE) if type(s) is tuple), None
            )
        return term[0] if isinstance(term, tuple) else str(term)

    def cite(self, term: LightTerm) -> str:
        written = self.graph.as_written(term)
        if is_blank(written):
            text = self.text(written)
            return "a blank node" + (f" for {quoted(text)}" if text else "")
        if not isinstance(written, tuple):
            return self.places.name(written)
        text, language, datatype = written
        suffix = f"^^{self.places.name(datatype)}" if datatype else f"@{language}" * bool(language)
        return quoted(text) + suffix
