"""Which shapes to check on which nodes: those of the targets, and those of recursive shapes.

SHACL leaves recursion to each engine. By itself pyshacl stops after a few links, and says that all
is well. So the links that lead into a recursion are cut from the shapes that an engine is given,
and each node on the way is checked by itself. Take this shape, and a chain from ``ex:a`` through
``ex:b`` to ``ex:c``::

    ex:S sh:targetNode ex:a ; sh:property [ sh:path ex:next ; sh:node ex:S ] .

The engine gets the shape without ``sh:node``, and is asked to check it on all three nodes. If
``ex:c`` fails, `CheckPlan.results_of_cut_links` adds the result that ``sh:node`` would have given
for ``ex:a``.

A link beneath a choice, such as ``sh:or``, cannot be cut so. `fast_engine` settles those.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from dcam_rdf.mapping.triples import LightTerm
from dcam_rdf.model.namespaces import RDF_TYPE
from dcam_rdf.validation.engine import Result
from dcam_rdf.validation.shapes.graphs import IndexedGraph
from dcam_rdf.validation.shapes.model import (
    DISJOINT,
    TARGETS,
    Shape,
    ShapeCheck,
    ShapeLink,
    ShapeResult,
    ShapesGraph,
    component_of,
)

# Through these parameters every value must conform, so each can be checked by itself.
_UNCONDITIONAL = ("node", "property")


class Targets:
    """The targets of SHACL Core, indexed by the node, class or property that each names."""

    def __init__(self, shapes: ShapesGraph) -> None:
        by_kind: dict[str, dict[LightTerm, list[Shape]]] = {kind: {} for kind in TARGETS}
        for shape in shapes.shapes.values():
            if shape.is_deactivated:
                continue
            for kind in TARGETS:
                for term in shape.arguments.get(kind, ()):
                    by_kind[kind].setdefault(term, []).append(shape)
            if shapes.is_class(shape):
                by_kind["targetClass"].setdefault(shape.node, []).append(shape)
        self._by_node = by_kind["targetNode"]
        self._by_class = by_kind["targetClass"]
        self._by_subjects_of = by_kind["targetSubjectsOf"]
        self._by_objects_of = by_kind["targetObjectsOf"]

    def checks(
        self, graph: IndexedGraph[Any], subjects: Iterable[LightTerm]
    ) -> Iterator[ShapeCheck]:
        """The checks that the triples of these subjects call for. One may come twice."""
        for node, shapes in self._by_node.items():
            for shape in shapes:
                yield shape, node
        has_property_targets = bool(self._by_subjects_of or self._by_objects_of)
        shapes_of_class: dict[LightTerm, list[Shape]] = {}
        for subject in subjects:
            for its_class in graph.objects(subject, RDF_TYPE):
                if its_class not in shapes_of_class:
                    shapes_of_class[its_class] = self._shapes_of_class(graph, its_class)
                for shape in shapes_of_class[its_class]:
                    yield shape, subject
            if has_property_targets:
                yield from self._checks_by_property(graph, subject)

    def _shapes_of_class(self, graph: IndexedGraph[Any], its_class: LightTerm) -> list[Shape]:
        classes = graph.classes_above(its_class)
        return [shape for above in classes for shape in self._by_class.get(above, ())]

    def _checks_by_property(
        self, graph: IndexedGraph[Any], subject: LightTerm
    ) -> Iterator[ShapeCheck]:
        for property, terms in graph.own[subject].items():
            for shape in self._by_subjects_of.get(property, ()):
                yield shape, subject
            for shape in self._by_objects_of.get(property, ()):
                for term in terms:
                    yield shape, term


class CheckPlan:
    """The checks that a record needs, and what is needed to make up for the cut links."""

    def __init__(self, targets: list[ShapeCheck]) -> None:
        self.checks = list(targets)
        self.severities: dict[ShapeCheck, LightTerm] = {}
        """In SHACL a fault beneath ``sh:node`` has the severity of the first shape that says it."""
        self.dependants: dict[ShapeCheck, list[ShapeCheck]] = {}
        """For each check, those that fail if it fails."""
        self.cut_links: list[tuple[ShapeResult, ShapeCheck]] = []
        """The result that each outermost ``sh:node`` gives if the check beside it fails."""

    def severity_of(self, result: ShapeResult) -> LightTerm:
        return self.severities.get((result.shape, result.focus)) or result.shape.severity

    def results_of_cut_links(self, results: list[ShapeResult]) -> list[ShapeResult]:
        """The results that the outermost cut links would have added to these."""
        if not self.cut_links:
            return []
        failed = {(result.shape, result.focus) for result in results}
        waiting = list(failed)
        for check in waiting:  # The list grows as it is read.
            newly_failed = set(self.dependants.get(check, ())) - failed
            failed |= newly_failed
            waiting += newly_failed
        return [result for result, check in self.cut_links if check in failed]


class Recursion:
    """Which shapes lead into a recursion, and which of their links are cut."""

    def __init__(self, shapes: Collection[Shape]) -> None:
        self.endless = _endless_shapes(shapes)
        self.self_negating: set[Shape] = set()
        """The shapes that lead to a cycle in which a value fails by fitting a shape."""
        for shape in self.endless:
            negated = [link.shape for link in shape.links if _negates(shape, link)]
            leading_here = leading_to([shape], self.endless) if negated else set()
            if not leading_here.isdisjoint(negated):
                self.self_negating |= leading_here

    def cut_arguments(self, shape: Shape) -> set[tuple[str, LightTerm]]:
        """The parameter and the argument of each link that an engine is not to report on."""
        cut_links = [link for link in shape.links if self._is_followed(shape, link)]
        return {(link.parameter, link.argument) for link in cut_links}

    def _is_followed(self, shape: Shape, link: ShapeLink) -> bool:
        """Whether the values are checked by themselves against the shape behind a link."""
        if link.parameter not in _UNCONDITIONAL or link.shape not in self.endless:
            return False
        return link.parameter == "node" or bool(shape.path)

    def plan(self, graph: IndexedGraph[Any], targets: list[ShapeCheck]) -> CheckPlan:
        """Follow the recursive shapes from the targets, breadth first, to every node they reach."""
        plan = CheckPlan(targets)
        waiting = [(shape, focus) for shape, focus in targets if shape in self.endless]
        seen = set(targets)
        for check in waiting:  # The list grows as it is read.
            shape, focus = check
            severity_above = plan.severities.get(check)
            for link, value, is_followed in self._steps(graph, shape, focus):
                inner = (link.shape, value)
                plan.dependants.setdefault(inner, []).append(check)
                is_node = link.parameter == "node"
                if is_node and not severity_above:
                    result: ShapeResult = Result(
                        shape, focus, component_of("node"), value, argument=link.argument
                    )
                    plan.cut_links.append((result, inner))
                if inner in seen:
                    continue
                seen.add(inner)
                waiting.append(inner)
                if is_followed:
                    plan.checks.append(inner)
                if severity_above or is_node:
                    plan.severities[inner] = severity_above or shape.severity
        return plan

    def _steps(
        self, graph: IndexedGraph[Any], shape: Shape, focus: LightTerm
    ) -> Iterator[tuple[ShapeLink, LightTerm, bool]]:
        """Each link that may lead on to a recursion, with each value and whether it is followed."""
        if shape.is_deactivated:
            return
        for value in shape.values(graph, focus):
            for link in shape.links:
                is_followed = self._is_followed(shape, link)
                if is_followed or link.parameter == "property":
                    yield link, value, is_followed


def _negates(shape: Shape, link: ShapeLink) -> bool:
    if link.parameter == "qualifiedValueShape":
        return "qualifiedMaxCount" in shape.arguments
    return link.parameter in ("not", "xone", DISJOINT)


def _endless_shapes(shapes: Collection[Shape]) -> set[Shape]:
    """The shapes from which a cycle can be reached. They are left when all dead ends are gone."""
    remaining = set(shapes)
    while True:
        dead_ends = {shape for shape in remaining if not _links_into(shape, remaining)}
        if not dead_ends:
            return remaining
        remaining -= dead_ends


def leading_to(goals: Iterable[Shape], shapes: Collection[Shape]) -> set[Shape]:
    """The goals, and every shape from which one can be reached."""
    found = set(goals)
    while True:
        new = {shape for shape in shapes if _links_into(shape, found)} - found
        if not new:
            return found
        found |= new


def _links_into(shape: Shape, others: set[Shape]) -> bool:
    return any(link.shape in others for link in shape.links)
