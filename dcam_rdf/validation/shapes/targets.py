"""The focus nodes of SHACL Core's targets. Those of the background alone are not checked."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from dcam_rdf.mapping.triples import LightTerm
from dcam_rdf.model.namespaces import RDF_TYPE
from dcam_rdf.validation.shapes.graphs import TripleIndex
from dcam_rdf.validation.shapes.model import TARGETS, Check, Shape
from dcam_rdf.validation.shapes.reading import ShapesGraph


class Targets:
    def __init__(self, shapes: ShapesGraph) -> None:
        self._shapes: dict[str, dict[LightTerm, list[Shape]]] = {kind: {} for kind in TARGETS}
        for shape in shapes.shapes.values():
            pairs = [(kind, term) for kind in TARGETS for term in shape.arguments.get(kind, ())]
            pairs += [("targetClass", shape.node)] * shapes.is_class(shape)
            for kind, term in () if shape.is_deactivated else pairs:
                self._shapes[kind].setdefault(term, []).append(shape)

    def checks(self, graph: TripleIndex[Any], subjects: Iterable[LightTerm]) -> Iterator[Check]:
        """One may come twice."""
        by_node, by_class, by_subject, by_object = self._shapes.values()
        yield from ((shape, node) for node, shapes in by_node.items() for shape in shapes)
        of_class: dict[LightTerm, list[Shape]] = {}
        for subject in subjects:
            for kind in graph.objects(subject, RDF_TYPE):
                if kind not in of_class:
                    classes = graph.classes_above([kind])
                    of_class[kind] = [shape for c in classes for shape in by_class.get(c, ())]
                yield from ((shape, subject) for shape in of_class[kind])
            for property, terms in graph.own[subject].items() if by_subject or by_object else ():
                yield from ((shape, subject) for shape in by_subject.get(property, ()))
                yield from ((shape, t) for shape in by_object.get(property, ()) for t in terms)
