"""Our own engine, which runs the `components` of SHACL Core on an `IndexedGraph`.

It asks two things of a shape and a node. `Trial.results` gives what is to be reported, and leaves
out the links that `focus` has cut. `Trial.conforms` is for a shape within a constraint such as
``sh:or``, and follows every link.

Calls nest only as deep as the shapes do, however deep the data is. SHACL leaves recursion to each
engine. Here a node conforms to a recursive shape unless a fault can be found from it.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from rdflib import URIRef

from dcam_rdf.mapping.triples import LightTerm, is_uri
from dcam_rdf.validation.shapes.components import (
    DEMAND_A_VALUE,
    ShapeConstraint,
    Values,
    constraints_of,
)
from dcam_rdf.validation.shapes.focus import Recursion
from dcam_rdf.validation.shapes.graphs import IndexedGraph
from dcam_rdf.validation.shapes.model import Shape, ShapeCheck, ShapeResult


class _PropertyShape(NamedTuple):
    """A shape under ``sh:property``, with what tells at a glance that it has nothing to check."""

    shape: Shape
    needed_property: URIRef | None
    """A node that lacks this property conforms. None if that is not so simple."""


class _Checklist(NamedTuple):
    """What there is to check of one shape."""

    constraints: list[ShapeConstraint]
    properties: list[_PropertyShape]


class FastEngine:
    """The shapes, ready for any number of records and threads.

    ``beyond_core`` are the shapes that also have constraints which only pyshacl can run.
    """

    def __init__(
        self, shapes: Collection[Shape], recursion: Recursion, beyond_core: Collection[Shape]
    ) -> None:
        self.recursion = recursion
        self.beyond_core = frozenset(beyond_core)
        self.whole: dict[Shape, _Checklist] = {}
        self.reported: dict[Shape, _Checklist] = {}
        """The same checklists without the cut links."""
        for shape in shapes:
            if shape.is_deactivated:
                self.whole[shape] = self.reported[shape] = _Checklist([], [])
                continue
            constraints = constraints_of(shape)
            properties = list(map(self._as_property, shape.linked_by("property")))
            self.whole[shape] = _Checklist(constraints, properties)
            cut = recursion.cut_arguments(shape)
            self.reported[shape] = _Checklist(
                [one for one in constraints if (one.parameter, one.argument) not in cut],
                [one for one in properties if ("property", one.shape.node) not in cut],
            )

    def _as_property(self, shape: Shape) -> _PropertyShape:
        minds_absence = shape in self.beyond_core or not DEMAND_A_VALUE.isdisjoint(shape.arguments)
        if is_uri(shape.path) and not minds_absence:
            return _PropertyShape(shape, shape.path)
        return _PropertyShape(shape, None)


class Trial:
    """The checking of one record, and what could not be settled in it."""

    ask_pyshacl: Callable[[Shape, LightTerm, Values], list[ShapeResult]]
    """It gives the results of a shape's constraints beyond Core, and is set if there are any."""

    def __init__(self, engine: FastEngine, graph: IndexedGraph[Any]) -> None:
        self.graph = graph
        self.timeouts: dict[ShapeResult, None] = {}
        """The results that a pattern might have given, had it not run out of time."""
        self.has_met_paradox = False
        """Whether a node's conformance may depend on its own failure."""
        self._engine = engine
        self._verdicts: dict[ShapeCheck, bool] = {}

    def forget_verdicts(self) -> None:
        """Call this when the graph has changed."""
        self._verdicts.clear()

    def results(self, checks: Sequence[ShapeCheck]) -> list[ShapeResult]:
        """Check each shape on its focus node."""
        results: list[ShapeResult] = []
        for shape, focus in checks:
            self._add_results(shape, focus, results)
        return results

    def _add_results(self, shape: Shape, focus: LightTerm, results: list[ShapeResult]) -> None:
        checklists = self._engine.reported
        for inner, value in self._check(checklists, shape, focus, results):
            self._add_results(inner, value, results)

    def _check(
        self,
        checklists: Mapping[Shape, _Checklist],
        shape: Shape,
        focus: LightTerm,
        results: list[ShapeResult],
    ) -> list[ShapeCheck]:
        """Add the results of a shape's own constraints, and give the checks of its properties."""
        constraints, properties = checklists[shape]
        values = shape.values(self.graph, focus)
        for constraint in constraints:
            results += constraint.results(self, focus, values)
        if shape in self._engine.beyond_core:
            results += self.ask_pyshacl(shape, focus, values)
        if not properties:
            return []
        inner_checks = []
        for value in values:
            about = self.graph.about(value)
            for inner, needed_property in properties:
                if needed_property is None or needed_property in about:
                    inner_checks.append((inner, value))
        return inner_checks

    def conforms(self, shape: Shape, node: LightTerm) -> bool:
        check = (shape, node)
        if check not in self._verdicts:
            if shape in self._engine.recursion.endless:
                self._settle_recursion(check)
            else:
                self._verdicts[check] = self._passes(check)
        return self._verdicts[check]

    def _passes(self, check: ShapeCheck) -> bool:
        results: list[ShapeResult] = []
        inner_checks = self._check(self._engine.whole, *check, results)
        inner_verdicts = [self.conforms(*inner) for inner in inner_checks]
        return not results and all(inner_verdicts)

    # Recursive shapes

    def _settle_recursion(self, start: ShapeCheck) -> None:
        """Give a verdict on every check of a recursive shape that this one depends on.

        All are first taken to pass, so that trying one never leads to trying another. They are then
        tried from the far end. In a cycle, one that fails has its dependants tried again.
        """
        far_end_first, dependants = self._walk_from(start)
        self._verdicts.update(dict.fromkeys(far_end_first, True))
        tried: set[ShapeCheck] = set()
        for next_check in far_end_first:
            tried.add(next_check)
            to_try = [next_check]
            while to_try:
                check = to_try.pop()
                if self._verdicts[check] and not self._passes(check):
                    self._verdicts[check] = False
                    to_try += [other for other in dependants[check] if other in tried]

    def _walk_from(
        self, start: ShapeCheck
    ) -> tuple[list[ShapeCheck], dict[ShapeCheck, list[ShapeCheck]]]:
        """The open checks, each after those that it depends on, and the dependants of each."""
        finished: dict[ShapeCheck, None] = {}
        dependants: dict[ShapeCheck, list[ShapeCheck]] = {start: []}
        trail = [(start, self._open_checks_within(start))]
        while trail:
            check, remaining = trail[-1]
            inner = next(remaining, None)
            if inner is None:
                finished[check] = None
                trail.pop()
            elif inner not in dependants:
                dependants[inner] = [check]
                trail.append((inner, self._open_checks_within(inner)))
            else:
                dependants[inner].append(check)
                inner_shape, _ = inner
                is_cycle = inner not in finished
                if is_cycle and inner_shape in self._engine.recursion.self_negating:
                    self.has_met_paradox = True
        return list(finished), dependants

    def _open_checks_within(self, check: ShapeCheck) -> Iterator[ShapeCheck]:
        """The checks of recursive shapes that this one directly needs, and that have no verdict."""
        shape, focus = check
        if shape.is_deactivated:
            return
        endless = self._engine.recursion.endless
        for value in shape.values(self.graph, focus):
            for link in shape.links:
                if link.shape in endless and (link.shape, value) not in self._verdicts:
                    yield link.shape, value
