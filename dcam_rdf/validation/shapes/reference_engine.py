"""The reference engine, which has SPARQL constraints and the advanced features too.

It shows our shapes and a record to `validation.engine`, which runs pyshacl, as rdflib graphs.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from typing import Any, cast

from rdflib import BNode, Graph, URIRef
from rdflib.collection import Collection
from rdflib.plugins.stores.memory import Memory
from rdflib.term import Node

from dcam_rdf.errors import DcamError
from dcam_rdf.mapping.triples import LightTerm, is_literal, is_uri
from dcam_rdf.model.namespaces import RDF_TYPE, XSD_STRING, sh
from dcam_rdf.validation import engine
from dcam_rdf.validation.engine import Result
from dcam_rdf.validation.shapes import direct, features
from dcam_rdf.validation.shapes.direct import Trial
from dcam_rdf.validation.shapes.focus import Recursion
from dcam_rdf.validation.shapes.graphs import (
    CompoundPath,
    Edge,
    IndexedGraph,
    normalized,
    read_path,
)
from dcam_rdf.validation.shapes.literals import for_rdflib
from dcam_rdf.validation.shapes.model import (
    CORE,
    DISJOINT,
    PARAMETER_OF,
    TRUE,
    Shape,
    ShapeCheck,
    ShapeResult,
    ShapesGraph,
    text_of,
)

# What pyshacl is told of these comes from the checked shapes, and not from their triples.
_RESTATED = [sh(name) for name in (*CORE, "deactivated", "severity")]
_STRING_DATATYPE = re.compile(rf"""(?<=["'])\^\^(?:xsd?:string\b|<{XSD_STRING}>)""")


class ReferenceEngine:
    """The `Engine` that runs on pyshacl."""

    def __init__(self, shapes: ShapesGraph, recursion: Recursion) -> None:
        self._shapes = shapes
        self._is_advanced = features.is_advanced(shapes.graph)
        own_tests = {
            _rdflib_node(shape.node): partial(_test_directly, shape)
            for shape in shapes.shapes.values()
            if direct.has_tests(shape)
        }
        own_paths = {
            _rdflib_node(shape.node): partial(_follow_directly, shape)
            for shape in shapes.shapes.values()
            if isinstance(shape.path, CompoundPath)
        }
        with engine.failures_as_ours():
            graph = _rdflib_shapes(shapes, recursion)
        self._compiled = engine.CompiledShapes(
            graph, is_advanced=self._is_advanced, own_tests=own_tests, own_paths=own_paths
        )

    def prepare(self, trial: Trial) -> list[ShapeCheck]:
        if not self._is_advanced:
            return []
        checks: list[ShapeCheck] = []
        with self._running(trial) as validation:
            validation.apply_rules()
            for node in self._compiled.nodes:
                shape = self._shapes.shapes.get(_our_term(node))
                if shape and "target" in shape.arguments and not shape.is_deactivated:
                    with _blaming(shape, "target"):
                        checks += [(shape, _our_term(focus)) for focus in validation.targets(node)]
        return checks

    def results(self, trial: Trial, checks: Sequence[ShapeCheck]) -> list[ShapeResult]:
        focus_nodes: dict[Shape, list[Node]] = {}
        for shape, focus in checks:
            focus_nodes.setdefault(shape, []).append(_rdflib_node(focus))
        results: list[ShapeResult] = []
        with self._running(trial) as validation:
            for shape, nodes in focus_nodes.items():
                with _blaming(shape, "sparql"):
                    found = validation.results(_rdflib_node(shape.node), nodes)
                results += map(self._in_our_terms, found)
        return results

    @contextmanager
    def _running(self, trial: Trial) -> Iterator[engine.Validation]:
        def note_too_deep() -> None:
            trial.is_too_deep = True

        data = Graph(_TrialStore(trial))
        with engine.watching_depth(note_too_deep), self._compiled.running_on(data) as validation:
            yield validation

    def _in_our_terms(self, result: Result[Any, Any]) -> ShapeResult:
        """A result with our own shape and path in the place of their nodes."""
        if isinstance(result.shape, Shape):  # It comes from a direct test.
            return result
        shape = self._shapes.shapes[normalized(result.shape)]
        value = None if result.value is None else normalized(result.value)
        ours: ShapeResult = Result(shape, normalized(result.focus), result.component, value)
        if result.component in PARAMETER_OF:
            return ours
        path = None
        if result.path and result.path != shape.argument("path"):
            path = read_path(result.path, self._shapes.graph)
        messages = tuple(map(normalized, result.messages))
        return ours._replace(path=path, argument=result.argument, messages=messages)


@contextmanager
def _blaming(shape: Shape, parameter: str) -> Iterator[None]:
    """Raise a failure of pyshacl as an error in this shape."""
    try:
        yield
    except DcamError:
        raise
    except Exception as error:
        raise shape.unusable(parameter, f"pyshacl says: {engine.reason_of(error)}") from None


def _test_directly(
    shape: Shape, data: Graph, focus: Node, values: Iterable[Node]
) -> Iterator[ShapeResult]:
    trial = cast(_TrialStore, data.store).trial
    return direct.results(trial, shape, _our_term(focus), [_our_term(value) for value in values])


def _follow_directly(shape: Shape, data: Graph, focus: Node) -> set[Node]:
    """The value nodes of a compound path. pyshacl misreads the inverse of a sequence."""
    trial = cast(_TrialStore, data.store).trial
    return {_rdflib_node(value) for value in shape.values(trial.graph, _our_term(focus))}


# The record as an rdflib graph


class _TrialStore(Memory):
    """A record and its background as an rdflib store, with no copy of either."""

    def __init__(self, trial: Trial) -> None:
        super().__init__()
        self.trial = trial
        self._cached_node = cache(_rdflib_node)

    def triples(self, triple_pattern: Any, context: Any = None) -> Any:
        node = self._cached_node
        pattern = [None if part is None else _our_term(part) for part in triple_pattern]
        # The matches are listed first, since a rule may add triples while they are read.
        for subject, predicate, term in list(_matching(self.trial.graph, *pattern)):
            yield (node(subject), predicate, node(term)), iter(())

    def add(self, triple: Any, context: Any, quoted: bool = False) -> None:
        subject, predicate, term = map(_our_term, triple)
        self.trial.graph.add([(subject, predicate, term, None)])  # type: ignore[list-item]

    def __len__(self, context: Any = None) -> int:
        return sum(1 for _ in self.triples((None, None, None)))


def _matching(graph: IndexedGraph[Any], subject: Any, predicate: Any, term: Any) -> Iterator[Edge]:
    """The triples that match a pattern, in which None stands for anything."""
    if subject is None and predicate is not None and term is not None:
        for node in graph.subjects(predicate, term):
            yield node, predicate, term
        return
    subjects = graph.all_subjects() if subject is None else [subject]
    for node in subjects:
        about = graph.about(node)
        properties = about if predicate is None else [predicate]
        for property in properties:
            objects = about.get(property, {})
            if term is None:
                for found in objects:
                    yield node, property, found
            elif term in objects:
                yield node, property, term


# The shapes as an rdflib graph


def _rdflib_shapes(shapes: ShapesGraph, recursion: Recursion) -> Graph:
    """The shapes without the constraints that we test ourselves, and without the cut links."""
    graph = Graph()
    for subject, predicate, term in shapes.graph:
        if predicate in features.QUERIES and is_literal(term):
            # The data's strings are all without xsd:string, so a query's must be too.
            term = (_STRING_DATATYPE.sub("", text_of(term)), None, None)
        graph.add((_rdflib_node(subject), predicate, _rdflib_node(term)))
    _copy_imported_prefixes(graph)
    for shape in shapes.shapes.values():
        _restate_kind(graph, shape)
        _restate_constraints(graph, shape, recursion)
    return graph


def _restate_kind(graph: Graph, shape: Shape) -> None:
    """Make a shape just one kind of shape, with one path at most, even if it is a faulty one."""
    node = _rdflib_node(shape.node)
    graph.remove((node, RDF_TYPE, sh("NodeShape" if shape.path else "PropertyShape")))
    graph.add((node, RDF_TYPE, sh("PropertyShape" if shape.path else "NodeShape")))
    if shape.path and (shape.fault or shape.is_deactivated):
        graph.set((node, sh("path"), shape.path if is_uri(shape.path) else sh("path")))
    for message in list(graph.objects(node, sh("message"))):
        if not is_literal(_our_term(message)):
            graph.remove((node, sh("message"), message))


def _restate_constraints(graph: Graph, shape: Shape, recursion: Recursion) -> None:
    node = _rdflib_node(shape.node)
    for property in _RESTATED:
        graph.remove((node, property, None))
    if shape.is_deactivated:
        graph.add((node, sh("deactivated"), _rdflib_node(TRUE)))
    cut_links = set(shape.links).difference(recursion.kept_links(shape))
    cut = {(link.parameter, link.argument) for link in cut_links}
    for parameter, argument in direct.left_to_engine(shape):
        if parameter == "qualifiedValueShape":
            graph.add((node, sh(parameter), _without_rivals(graph, shape, argument)))
        elif (parameter, argument) not in cut:
            graph.add((node, sh(parameter), _rdflib_node(argument)))


def _without_rivals(graph: Graph, shape: Shape, qualified: LightTerm) -> Node:
    """A shape for the values that fit the qualified shape and none of the shape's rivals."""
    rivals = shape.linked_by(DISJOINT)
    if not rivals:
        return _rdflib_node(qualified)
    combined = BNode()
    members = Collection(graph, BNode(), [_rdflib_node(qualified)])
    graph.add((combined, RDF_TYPE, sh("NodeShape")))
    graph.add((combined, sh("and"), members.uri))
    for rival in rivals:
        graph.add((combined, sh("not"), _rdflib_node(rival.node)))
    return combined


def _copy_imported_prefixes(graph: Graph) -> None:
    """Give each ``sh:prefixes`` the declarations that it imports, as pyshacl follows no import."""
    for holder in set(graph.objects(None, sh("prefixes"))):
        for imported in list(graph.transitive_objects(holder, features.IMPORTS)):
            for declaration in list(graph.objects(imported, sh("declare"))):
                graph.add((holder, sh("declare"), declaration))


def _rdflib_node(term: LightTerm) -> Node:
    if is_literal(term):
        return for_rdflib(*term)
    return term if isinstance(term, URIRef) else BNode(term)


def _our_term(node: Node) -> LightTerm:
    if is_uri(node):
        return node
    return normalized(engine.light_term(node))
