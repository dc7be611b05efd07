"""The reference engine, pyshacl, which has SPARQL constraints and the advanced features too.

This shows our shapes and a record to `validation.engine`, which runs pyshacl, as rdflib graphs. The
fast engine asks it only for what is beyond Core. If the user chooses it, it runs Core as well, but
for the constraints on which pyshacl goes wrong. For those it calls our own `components`.
"""

from __future__ import annotations

import re
import threading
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
from dcam_rdf.model.namespaces import RDF_NIL, RDF_TYPE, RDFS, RDFS_LITERAL, XSD_STRING, sh
from dcam_rdf.model.uris import uriref
from dcam_rdf.validation import engine
from dcam_rdf.validation.engine import Result
from dcam_rdf.validation.shapes import features
from dcam_rdf.validation.shapes.components import (
    ALLOWED_ORDERS,
    ShapeConstraint,
    Values,
    constraints_of,
)
from dcam_rdf.validation.shapes.fast_engine import Trial
from dcam_rdf.validation.shapes.focus import Recursion
from dcam_rdf.validation.shapes.graphs import (
    Edge,
    IndexedGraph,
    PropertyPath,
    normalized,
    read_path,
    with_inverses_innermost,
)
from dcam_rdf.validation.shapes.literals import for_rdflib
from dcam_rdf.validation.shapes.model import (
    CORE,
    PARAMETER_OF,
    TAKES_SHAPE_LIST,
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


_FILTER_FUNCTION = "urn:x-dcam:filter:"
_RDFS_DATATYPE = uriref(RDFS + "Datatype")
# pyshacl has Python's patterns, its own idea of which literals have an order and of how language
# ranges match, and no closed property shape.
_ALWAYS_OURS = {*ALLOWED_ORDERS, "pattern", "languageIn", "closed"}


class ReferenceEngine:
    """The shapes as pyshacl holds them. Threads take turns with it."""

    def __init__(self, shapes: ShapesGraph, recursion: Recursion) -> None:
        self._shapes = shapes
        self._is_advanced = features.is_advanced(shapes.graph)
        self._lock = threading.Lock()
        own_tests = {}
        with engine.failures_as_ours():
            graph = _rdflib_shapes(shapes)
            for shape in shapes.shapes.values():
                _restate_kind(graph, shape)
                if ours := _restate_constraints(graph, shape, recursion):
                    own_tests[_rdflib_node(shape.node)] = partial(_test_ourselves, ours)
            own_functions = _restate_filters(graph, shapes)
        self._compiled = engine.CompiledShapes(
            graph, is_advanced=self._is_advanced, own_tests=own_tests, own_functions=own_functions
        )
        self.beyond_core = [
            shape
            for shape in shapes.shapes.values()
            if _rdflib_node(shape.node) in self._compiled.beyond_core and not shape.is_deactivated
        ]
        """The shapes that have SPARQL constraints or expressions."""

    @contextmanager
    def running(self, trial: Trial) -> Iterator[PyshaclRun]:
        with self._lock, self._compiled.running_on(Graph(_TrialStore(trial))) as validation:
            run = PyshaclRun(self, validation)
            trial.ask_pyshacl = run.results_beyond_core
            try:
                yield run
            finally:
                del trial.ask_pyshacl


class PyshaclRun:
    """The reference engine at work on one record."""

    def __init__(self, reference: ReferenceEngine, validation: engine.Validation) -> None:
        self._shapes = reference._shapes
        self._compiled = reference._compiled
        self._is_advanced = reference._is_advanced
        self._validation = validation

    def prepare(self) -> list[ShapeCheck]:
        """Run the shapes' rules, and give the targets that only a query can find."""
        if not self._is_advanced:
            return []
        self._validation.apply_rules()
        checks: list[ShapeCheck] = []
        for shape in self._shapes.shapes.values():
            if "target" in shape.arguments and not shape.is_deactivated:
                with _blaming(shape, "target"):
                    targets = self._validation.targets(_rdflib_node(shape.node))
                checks += [(shape, _our_term(focus)) for focus in targets]
        return checks

    def results(self, checks: Sequence[ShapeCheck]) -> list[ShapeResult]:
        """Check each shape on its focus node."""
        focus_nodes: dict[Shape, list[Node]] = {}
        for shape, focus in checks:
            focus_nodes.setdefault(shape, []).append(_rdflib_node(focus))
        results: list[ShapeResult] = []
        for shape, nodes in focus_nodes.items():
            with _blaming(shape, "sparql"):
                found = self._validation.results(_rdflib_node(shape.node), nodes)
            results += map(self._in_our_terms, found)
        return results

    def results_beyond_core(
        self, shape: Shape, focus: LightTerm, values: Values
    ) -> list[ShapeResult]:
        test = self._compiled.beyond_core[_rdflib_node(shape.node)]
        with _blaming(shape, "sparql"):
            found = test(self._validation.data, _rdflib_node(focus), map(_rdflib_node, values))
        return list(map(self._in_our_terms, found))

    def _in_our_terms(self, result: Result[Any, Any]) -> ShapeResult:
        """A result with our own shape and path in the place of their nodes."""
        if isinstance(result.shape, Shape):  # It comes from our own components.
            return result
        shape = self._shapes.shapes[normalized(result.shape)]
        value = None if result.value is None else normalized(result.value)
        ours: ShapeResult = Result(shape, normalized(result.focus), result.component, value)
        if parameter := PARAMETER_OF.get(result.component):
            return ours._replace(argument=shape.argument(parameter))
        path = None
        if result.path and result.path != shape.path:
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


def _trial_in(data: Graph) -> Trial:
    return cast(_TrialStore, data.store).trial


def _test_ourselves(
    constraints: list[ShapeConstraint], data: Graph, focus: Node, values: Iterable[Node]
) -> Iterator[ShapeResult]:
    our_values = dict.fromkeys(map(_our_term, values))
    for constraint in constraints:
        yield from constraint.results(_trial_in(data), _our_term(focus), our_values)


def _node_if_it_fits(shape: Shape | None, data: Graph, node: Node) -> Node | None:
    """A shape of which nothing is said, and which is therefore None, fits every node."""
    return node if shape is None or _trial_in(data).conforms(shape, _our_term(node)) else None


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
        self.trial.forget_verdicts()

    def __len__(self, context: Any = None) -> int:
        """pyshacl asks this often, and only to know whether there are any triples."""
        return 1


def _matching(graph: IndexedGraph[Any], subject: Any, predicate: Any, term: Any) -> Iterator[Edge]:
    """The triples that match a pattern, in which None stands for anything."""
    if subject is None and predicate is not None and term is not None:
        for node in graph.subjects(predicate, term):
            yield node, predicate, term
        return
    subjects = graph.subjects_with(predicate) if subject is None else [subject]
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


def _rdflib_shapes(shapes: ShapesGraph) -> Graph:
    graph = Graph()
    for subject, predicate, term in shapes.graph:
        if predicate in features.QUERIES and is_literal(term):
            # The data's strings are all without xsd:string, so a query's must be too.
            term = (_STRING_DATATYPE.sub("", text_of(term)), None, None)
        graph.add((_rdflib_node(subject), predicate, _rdflib_node(term)))
    _copy_imported_prefixes(graph)
    return graph


def _restate_kind(graph: Graph, shape: Shape) -> None:
    """Make a shape just one kind of shape, with one path at most, even if it is a faulty one."""
    node = _rdflib_node(shape.node)
    graph.remove((node, RDF_TYPE, sh("NodeShape" if shape.path else "PropertyShape")))
    graph.add((node, RDF_TYPE, sh("PropertyShape" if shape.path else "NodeShape")))
    if shape.path:
        # pyshacl follows the inverse of a sequence from the wrong end.
        graph.set((node, sh("path"), _path_node(graph, with_inverses_innermost(shape.path))))
    for message in list(graph.objects(node, sh("message"))):
        if not is_literal(_our_term(message)):
            graph.remove((node, sh("message"), message))


def _path_node(graph: Graph, path: PropertyPath) -> Node:
    if isinstance(path, URIRef):
        return path
    parts = [_path_node(graph, part) for part in path.parts]
    if path.kind == "sequence":
        return _list_node(graph, parts)
    node = BNode()
    inner = _list_node(graph, parts) if path.kind == "alternative" else parts[0]
    graph.add((node, sh(f"{path.kind}Path"), inner))
    return node


def _list_node(graph: Graph, members: list[Node]) -> Node:
    head = BNode()
    Collection(graph, head, members)
    return head


def _restate_constraints(graph: Graph, shape: Shape, recursion: Recursion) -> list[ShapeConstraint]:
    """Tell pyshacl of the constraints that it is to run, and give the others."""
    node = _rdflib_node(shape.node)
    for property in _RESTATED:
        graph.remove((node, property, None))
    if shape.is_deactivated:
        graph.add((node, sh("deactivated"), _rdflib_node(TRUE)))
        return []

    cut = recursion.cut_arguments(shape)
    for argument in shape.arguments.get("property", ()):
        if ("property", argument) not in cut:
            graph.add((node, sh("property"), _rdflib_node(argument)))
    ours = []
    for constraint in constraints_of(shape):
        if (constraint.parameter, constraint.argument) in cut:
            continue
        if _is_ours(constraint, recursion):
            ours.append(constraint)
            continue
        graph.add((node, sh(constraint.parameter), _rdflib_node(constraint.argument)))
        if constraint.parameter.startswith("qualified"):
            graph.set((node, sh("qualifiedValueShape"), _without_rivals(graph, constraint.shapes)))
    return ours


def _is_ours(constraint: ShapeConstraint, recursion: Recursion) -> bool:
    parameter = constraint.parameter
    if len(constraint.shape.arguments[parameter]) > 1:
        return True  # pyshacl does not say which of them a value fails.
    if not recursion.endless.isdisjoint(constraint.shapes):
        return True  # pyshacl stops after a few links.
    if parameter == "datatype":
        return constraint.argument in (RDFS_LITERAL, _RDFS_DATATYPE)  # It lets both stand for any.
    if parameter == "minLength":
        return constraint.number == 0  # pyshacl lets a blank node pass it.
    if parameter in TAKES_SHAPE_LIST:
        return constraint.argument == RDF_NIL
    return parameter in _ALWAYS_OURS


def _without_rivals(graph: Graph, shapes: list[Shape]) -> Node:
    """A shape for the values that fit the first of these shapes and none of its rivals."""
    qualified, *rivals = (_rdflib_node(shape.node) for shape in shapes)
    if not rivals:
        return qualified
    combined = BNode()
    graph.add((combined, RDF_TYPE, sh("NodeShape")))
    graph.add((combined, sh("and"), _list_node(graph, [qualified])))
    for rival in rivals:
        graph.add((combined, sh("not"), rival))
    return combined


def _restate_filters(graph: Graph, shapes: ShapesGraph) -> dict[URIRef, engine.OwnFunction]:
    """Turn each ``sh:filterShape``, on which pyshacl fails, into a call of a function of ours.

    The function gives None for a node that does not fit, and an intersection takes that out.
    """
    functions: dict[URIRef, engine.OwnFunction] = {}
    for expression, filter_shape in list(graph.subject_objects(sh("filterShape"))):
        name = uriref(f"{_FILTER_FUNCTION}{len(functions)}")
        functions[name] = partial(_node_if_it_fits, shapes.shapes.get(_our_term(filter_shape)))
        nodes = next(graph.objects(expression, sh("nodes")), sh("this"))
        call = BNode()
        graph.add((call, name, _list_node(graph, [nodes])))
        graph.remove((expression, sh("filterShape"), None))
        graph.add((expression, sh("intersection"), _list_node(graph, [nodes, call])))
    return functions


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
