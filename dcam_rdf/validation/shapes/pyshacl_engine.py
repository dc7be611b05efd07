"""The reference engine: pyshacl, with SPARQL constraints and the advanced features."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

from rdflib import BNode, Graph, Literal, URIRef
from rdflib.plugins.stores.memory import Memory
from rdflib.term import Node

from dcam_rdf.errors import DcamError
from dcam_rdf.mapping.triples import LightTerm
from dcam_rdf.model.namespaces import RDF_TYPE, XSD_STRING, sh
from dcam_rdf.validation import engine
from dcam_rdf.validation.shapes import direct, paths
from dcam_rdf.validation.shapes.features import IMPORTS, QUERIES, is_advanced
from dcam_rdf.validation.shapes.graphs import Edge, TripleIndex, plain
from dcam_rdf.validation.shapes.literals import for_rdflib
from dcam_rdf.validation.shapes.model import PARAMETER_OF, Check, Result, Shape, Trial
from dcam_rdf.validation.shapes.reading import ShapesGraph, unusable
from dcam_rdf.validation.shapes.recursion import Recursion

_TYPED_STRING = re.compile(rf"""(?<=["'])\^\^(?:xsd?:string\b|<{XSD_STRING}>)""")
# For its own messages pyshacl asks which graph holds a blank node, and spells out all around it.
_NOTHING = Graph()


class PyshaclEngine:
    def __init__(self, shapes: ShapesGraph, recursion: Recursion) -> None:
        self._shapes = shapes
        with engine.calling() as pyshacl:
            self._pyshacl = pyshacl
            theirs = pyshacl.shapes_graph(_rdflib_graph(shapes, recursion))
            advanced = is_advanced(shapes.graph)
            self._executor = pyshacl.Executor(advanced_mode=advanced)
            self._theirs = {shapes.shapes.get(_term(one.node)): one for one in theirs.shapes}
            self._functions, self._rules = [], {}
            if advanced:
                target_types = pyshacl.target.gather_target_types(theirs)
                self._functions = pyshacl.functions.gather_functions(self._executor, theirs)
                self._rules = pyshacl.rules.gather_rules(self._executor, theirs)
                pyshacl.target.apply_target_types(target_types)
            components: dict[object, list[object]] = {}

            class WithDirectTests(pyshacl.Shape):  # type: ignore[name-defined, misc]
                __slots__ = ()

                def find_custom_constraints(self) -> list[object]:
                    return components[self]

            for shape, one in self._theirs.items():
                ours = [_Direct(shape)] if shape and direct.has_tests(shape) else []
                components[one] = [*one.find_custom_constraints(), *ours]
                one.set_advanced(advanced)
                one.__class__ = WithDirectTests

    @contextmanager
    def _running(self, trial: Trial) -> Iterator[Any]:
        """The record as pyshacl takes it."""
        with engine.calling() as pyshacl, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            data = pyshacl.wrapped(Graph(_View(trial)))
            data.quads = lambda _: [(None, None, None, _NOTHING)]
            pyshacl.functions.apply_functions(self._executor, self._functions, data)
            try:
                yield data
            finally:
                pyshacl.functions.unapply_functions(self._functions, data)
                pyshacl.blank_node_texts.clear()  # it would grow with every record
        trial.is_too_deep |= any("Recursion" in one.category.__name__ for one in caught)

    def prepare(self, trial: Trial) -> Iterator[Check]:
        if not self._executor.advanced_mode:
            return
        checks: list[Check] = []
        with self._running(trial) as data:
            self._pyshacl.rules.apply_rules(self._executor, self._rules, data)
            for shape, theirs in self._theirs.items():
                if shape and "target" in shape.arguments and not shape.is_deactivated:
                    with _blaming(shape, "target"):
                        checks += [(shape, _term(node)) for node in theirs.focus_nodes(data)]
        yield from checks

    def results(self, trial: Trial, checks: Sequence[Check]) -> list[Result]:
        nodes: dict[Shape, list[Node]] = {}
        for shape, focus in checks:
            nodes.setdefault(shape, []).append(_node(focus))
        results = []
        with self._running(trial) as data:
            for shape, focus_nodes in nodes.items():
                with _blaming(shape, "sparql"):
                    _, reports = self._theirs[shape].validate(self._executor, data, focus_nodes)
                results += [self._result(node, triples) for _, node, triples in reports]
        return results

    def _result(self, node: Node | Result, triples: list[tuple[Node, Node, Any]]) -> Result:
        if isinstance(node, Result):
            return node
        said = [(p, o[1] if type(o) is tuple else o) for s, p, o in triples if s is node]
        fields = {p: _term(o) for p, o in said}
        component, path = fields[sh("sourceConstraintComponent")], fields.get(sh("resultPath"))
        assert isinstance(component, URIRef)
        shape = self._shapes.shapes[fields[sh("sourceShape")]]
        result = Result(shape, fields[sh("focusNode")], component, fields.get(sh("value")))
        if component in PARAMETER_OF:
            return result
        is_own = path is not None and path != shape.argument("path")
        return result._replace(
            path=paths.read(path, self._shapes.graph) if path and is_own else None,
            argument=fields.get(sh("sourceConstraint")),
            messages=tuple({_term(o) for p, o in said if p == sh("resultMessage")}),
        )


@contextmanager
def _blaming(shape: Shape, parameter: str) -> Iterator[None]:
    try:
        yield
    except DcamError:
        raise
    except Exception as error:
        raise unusable(shape, parameter, f"pyshacl says: {engine.reason_of(error)}") from None


class _Direct:
    """Our own tests, in the place of a constraint component that the shapes declare."""

    def __init__(self, shape: Shape) -> None:
        self._shape = shape

    def make_validator_for_shape(self, _: object) -> _Direct:
        return self

    def evaluate(
        self, _: object, data: Any, value_nodes: Mapping[Node, set[Node]], __: object
    ) -> tuple[bool, list[tuple[str, Result, list[object]]]]:
        results = [
            result
            for focus, nodes in value_nodes.items()
            for result in direct.results(
                data.store.trial, self._shape, _term(focus), [*map(_term, nodes)]
            )
        ]
        return not results, [("", result, []) for result in results]


class _View(Memory):
    """A record and its background as an rdflib store, with no copy of either."""

    def __init__(self, trial: Trial) -> None:
        super().__init__()
        self.trial = trial
        self._node = cache(_node)

    def triples(self, triple_pattern: Any, context: Any = None) -> Any:
        node = self._node
        pattern = (None if part is None else _term(part) for part in triple_pattern)
        for subject, predicate, term in list(_matching(self.trial.graph, *pattern)):
            yield (node(subject), predicate, node(term)), iter(())

    def add(self, triple: Any, context: Any, quoted: bool = False) -> None:
        subject, predicate, term = map(_term, triple)
        self.trial.graph.add([(subject, predicate, term, None)])  # type: ignore[list-item]

    def __len__(self, context: Any = None) -> int:
        return sum(1 for _ in self.triples((None, None, None)))


def _matching(graph: TripleIndex[Any], subject: Any, predicate: Any, term: Any) -> Iterator[Edge]:
    if subject is None and predicate is not None and term is not None:
        yield from ((found, predicate, term) for found in graph.subjects(predicate, term))
        return
    for node in graph.all_subjects() if subject is None else [subject]:
        about = graph.about(node)
        for property in about if predicate is None else [predicate]:
            terms = about.get(property, {})
            found = terms if term is None else [term] * (term in terms)
            yield from ((node, property, one) for one in found)


def _rdflib_graph(shapes: ShapesGraph, recursion: Recursion) -> Graph:
    graph = Graph()
    for subject, predicate, term in shapes.graph:
        if predicate in QUERIES and isinstance(term, tuple):
            # The data's strings are all plain, so a query's must be too.
            term = _TYPED_STRING.sub("", term[0]), None, None
        graph.add((_node(subject), predicate, _node(term)))
    for holder in set(graph.objects(None, sh("prefixes"))):  # pyshacl follows no import
        for imported in list(graph.transitive_objects(holder, IMPORTS)):
            graph += [(holder, sh("declare"), d) for d in graph.objects(imported, sh("declare"))]
    for shape in shapes.shapes.values():
        node = _node(shape.node)
        graph.add((node, RDF_TYPE, sh("PropertyShape" if shape.path else "NodeShape")))
        if "path" in shape.faults:
            graph.set((node, sh("path"), sh("path")))
        for parameter in direct.parameters_of(shape):
            graph.remove((node, sh(parameter), None))
        for part in set(shape.parts).difference(recursion.kept_parts(shape)):
            graph.remove((node, sh(part.parameter), _node(part.argument)))
    return graph


def _node(term: LightTerm) -> Node:
    if isinstance(term, tuple):
        return for_rdflib(*term)
    return term if isinstance(term, URIRef) else BNode(term)


def _term(node: Node) -> LightTerm:
    if isinstance(node, Literal):
        return plain((str(node), node.language, node.datatype))
    return node if isinstance(node, URIRef) else str(node)
