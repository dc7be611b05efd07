"""Getting pyshacl to follow a recursive shape to the end.

By itself it stops after a few links, and says that all is well.
"""

from __future__ import annotations

from collections.abc import Iterator

from rdflib import Graph, Literal
from rdflib.term import Node

from dcam_rdf.validation import engine
from dcam_rdf.validation.engine import sh
from dcam_rdf.validation.findings import Severity

_Check = tuple[Node, Node]  # a shape and a focus node
_LISTS = ("and", "or", "xone")
# Through these parameters every value must conform, so it can be checked by itself.
_PLAIN = ("node", "property")


class Recursion:
    def __init__(self, shapes: Graph) -> None:
        self._shapes = shapes
        reached = {shape: self._reached_from(shape) for shape in set(shapes.subjects())}
        self._recursive = {shape for shape, parts in reached.items() if shape in parts}
        self.is_beyond_us = any(
            name not in _PLAIN and not self._recursive.isdisjoint({part, *reached.get(part, ())})
            for shape in reached
            for name, part in self._parts(shape)
        )
        """A recursive shape is negated, or is one of several choices."""

    def _parts(self, shape: Node) -> Iterator[tuple[str, Node]]:
        """The shapes that a shape refers to, each with the parameter by which it does."""
        for name in (*_PLAIN, "not", "qualifiedValueShape", *_LISTS):
            for part in self._shapes.objects(shape, sh(name)):
                listed = self._shapes.items(part) if name in _LISTS else [part]
                yield from ((name, member) for member in listed)

    def _reached_from(self, shape: Node) -> set[Node]:
        reached, waiting = set[Node](), [shape]
        while waiting:
            new = {part for _, part in self._parts(waiting.pop())} - reached
            reached |= new
            waiting += new
        return reached

    def with_deep_targets(
        self, data: Graph, targets: list[_Check]
    ) -> tuple[Graph, dict[_Check, Severity | None]]:
        """The shapes with each node on the way as a target. In SHACL a fault down there has the
        severity of the shape that first says ``sh:node``, so that is given for each check."""
        severities: dict[_Check, Severity | None] = dict.fromkeys(targets)
        if not self._recursive:
            return self._shapes, severities
        shapes, waiting = self._shapes + Graph(), list(targets)
        shapes.namespace_manager = self._shapes.namespace_manager
        for shape, focus in waiting:
            parts = [(name, part) for name, part in self._parts(shape) if name in _PLAIN]
            if not parts or (shape, sh("deactivated"), Literal(True)) in shapes:
                continue
            above = severities[shape, focus]
            own = engine.severity_of(shapes.value(shape, sh("severity")))
            for value in engine.values_of(shape, focus, data, self._shapes):
                for name, part in parts:
                    if (part, value) not in severities:
                        severities[part, value] = above or (own if name == "node" else None)
                        waiting.append((part, value))
                        if name == "node" and part in self._recursive:
                            shapes.add((part, sh("targetNode"), value))
        return shapes, severities
