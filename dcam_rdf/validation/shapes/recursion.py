"""Following recursive shapes to the end, which SHACL leaves to each engine.

By itself pyshacl stops after a few links, and says that all is well. So the links that lead into
a recursion are cut from the engines' shapes, and each node on the way is checked by itself.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from dcam_rdf.mapping.triples import LightTerm
from dcam_rdf.validation.shapes.graphs import TripleIndex
from dcam_rdf.validation.shapes.model import Check, Part, Result, Shape, component_of

# Through these parameters every value must conform, so it can be checked by itself.
_PLAIN = ("node", "property")


def leading_to(goals: Iterable[Shape], shapes: Collection[Shape]) -> set[Shape]:
    """The goals, and every shape from which one can be reached."""
    found = set(goals)
    while new := {s for s in shapes if any(p.shape in found for p in s.parts)} - found:
        found |= new
    return found


class Recursion:
    def __init__(self, shapes: Collection[Shape]) -> None:
        endless = set(shapes)
        while ends := {s for s in endless if all(p.shape not in endless for p in s.parts)}:
            endless -= ends
        self._endless = endless
        self.is_unfollowed = any(
            part.parameter not in _PLAIN and part.shape in endless
            for shape in shapes
            for part in shape.parts
        )
        """A recursive shape is negated, or is one of several choices."""

    def _is_followed(self, shape: Shape, part: Part) -> bool:
        return part.shape in self._endless and (part.parameter == "node" or bool(shape.path))

    def kept_parts(self, shape: Shape) -> list[Part]:
        """Those that an engine is given. Nothing can be cut from beneath a choice."""
        parts = [part for part in shape.parts if part.parameter not in shape.faults]
        return (
            parts if self.is_unfollowed else [p for p in parts if not self._is_followed(shape, p)]
        )

    def walk(self, graph: TripleIndex[Any], targets: list[Check]) -> Walk:
        walk = Walk(targets)
        waiting = [check for check in targets if check[0] in self._endless]
        seen = set(targets)
        for check in waiting:
            shape, focus = check
            above = walk.severities.get(check)
            for value in () if shape.is_deactivated else shape.values(graph, focus):
                for part in shape.parts:
                    is_followed = part.parameter in _PLAIN and self._is_followed(shape, part)
                    if not (is_followed or part.parameter == "property"):
                        continue
                    inner, is_node = (part.shape, value), part.parameter == "node"
                    walk.users.setdefault(inner, []).append(check)
                    if is_node and not above and not self.is_unfollowed:
                        node = Result(
                            shape, focus, component_of("node"), value, None, part.argument
                        )
                        walk.cut.append((node, inner))
                    if inner not in seen:
                        seen.add(inner)
                        waiting.append(inner)
                        walk.checks += [inner] * is_followed
                        if above or is_node:
                            walk.severities[inner] = above or shape.severity
        return walk


class Walk:
    """The checks that a record needs."""

    def __init__(self, targets: list[Check]) -> None:
        self.checks = list(targets)
        self.severities: dict[Check, LightTerm] = {}
        """In SHACL a fault down there has the severity of the shape that first says sh:node."""
        self.users: dict[Check, list[Check]] = {}
        self.cut: list[tuple[Result, Check]] = []

    def results_above(self, results: list[Result]) -> Iterator[Result]:
        """Those that the first cut links would have given."""
        waiting = list({(result.shape, result.focus) for result in results if self.cut})
        failed = set(waiting)
        for check in waiting:
            new = set(self.users.get(check, ())) - failed
            failed |= new
            waiting += new
        return (result for result, check in self.cut if check in failed)
