"""Running pyshacl. No other module imports it or knows its internals.

`CompiledShapes` is the way in, both for the well-formedness rules and for the user's shapes::

    with CompiledShapes(shapes_graph).running_on(data_graph) as run:
        results = run.all_results()

pyshacl is slow to import, so it is imported only when shapes are first compiled. We call its shape
objects and not ``pyshacl.validate``. So the shapes are prepared once for any number of records, no
log is printed, and no import is loaded. pyproject.toml bounds its version.

A `CompiledShapes` and its graph are for one thread at a time. It leaves alone what threads share:
rdflib's settings, its table of SPARQL functions, its SPARQL parser, and the filters of `warnings`.
"""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from types import SimpleNamespace
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from pyoxigraph import Store
from rdflib import Graph, Literal, URIRef
from rdflib.term import Node

from dcam_rdf import library_warnings
from dcam_rdf.errors import DcamError, InstallationError, ProfileError
from dcam_rdf.mapping.triples import LightTerm, is_literal
from dcam_rdf.model.namespaces import sh
from dcam_rdf.rdflib_internals import GraphWithFunctions
from dcam_rdf.validation.findings import Severity

_Shape = TypeVar("_Shape")
_Path = TypeVar("_Path")

_SEVERITIES: dict[object, Severity] = {sh("Warning"): "warning", sh("Info"): "info"}
_SILENT_LOG = logging.Logger("pyshacl", logging.CRITICAL + 1)
_DEEPEST_NESTING = 48
_IMPORT_LOCK = threading.Lock()


class Result(NamedTuple, Generic[_Shape, _Path]):
    """One way in which a focus node fails a shape: a validation result of SHACL.

    pyshacl gives the shape and the path as their nodes in the shapes graph. The checks of the
    user's shapes hold the objects that they have read from those nodes instead.
    """

    shape: _Shape
    focus: LightTerm
    component: URIRef
    value: LightTerm | None = None
    path: _Path | None = None
    """It may be left out where it is the shape's own."""
    argument: LightTerm | None = None
    """The argument of the constraint that the value fails, where that is known."""
    messages: tuple[LightTerm, ...] = ()


OwnTest: TypeAlias = Callable[[Graph, Node, Iterable[Node]], Iterable[Result[Any, Any]]]
"""A constraint written in Python. It is given the data, a focus node and its value nodes."""

OwnPath: TypeAlias = Callable[[Graph, Node], set[Node]]
"""A path followed in Python. It is given the data and a focus node, and gives the value nodes."""


def severity_of(node: object) -> Severity:
    """The severity of a finding for a value of ``sh:severity``."""
    return _SEVERITIES.get(node, "violation")


def preferred_message(messages: Iterable[LightTerm]) -> str:
    """The text of one of a shape's messages: in English or in no language, if there is one."""
    ranked = []
    for message in messages:
        if is_literal(message):
            text, language, _ = message
            is_foreign = language not in (None, "en")
            ranked.append((is_foreign, text))
    if not ranked:
        return ""
    _, text = min(ranked)
    return text.strip()


def light_term(node: Node) -> LightTerm:
    if isinstance(node, Literal):
        return str(node), node.language, node.datatype
    return node if isinstance(node, URIRef) else str(node)


def reason_of(error: Exception) -> str:
    """The first line of what pyshacl says is wrong."""
    return str(getattr(error, "message", error)).partition("\n")[0]


class CompiledShapes:
    """A shapes graph as pyshacl holds it, ready for any number of data graphs.

    ``is_advanced`` turns on rules, functions and SPARQL targets. ``own_tests`` gives shapes, by
    their nodes, a further constraint each. Its results are handed back as they are.
    ``own_paths`` gives shapes their value nodes, in the place of their ``sh:path``.
    """

    def __init__(
        self,
        graph: Graph,
        *,
        is_advanced: bool = False,
        own_tests: Mapping[Node, OwnTest] | None = None,
        own_paths: Mapping[Node, OwnPath] | None = None,
    ) -> None:
        with failures_as_ours():
            pyshacl = _internals()
            shapes_graph = pyshacl.ShapesGraph(graph, logger=_SILENT_LOG)
            self._executor = pyshacl.SHACLExecutor(
                advanced_mode=is_advanced, max_validation_depth=_DEEPEST_NESTING
            )
            self._shapes = {shape.node: shape for shape in shapes_graph.shapes}
            self._empty_graph = Graph()
            self._functions: dict[URIRef, Callable[[Any, Any], Any]] = {}
            self._rules = {}
            if is_advanced:
                target_types = pyshacl.target.gather_target_types(shapes_graph)
                self._add_functions(shapes_graph)
                self._rules = pyshacl.rules.gather_rules(self._executor, shapes_graph)
                pyshacl.target.apply_target_types(target_types)
            for shape in self._shapes.values():
                shape.set_advanced(is_advanced)
            self._add_own_code(own_tests or {}, own_paths or {})

    @property
    def nodes(self) -> Iterable[Node]:
        """The node of each shape."""
        return self._shapes.keys()

    def _add_functions(self, shapes_graph: Any) -> None:
        """Make the shapes' functions known to their expressions and to their queries.

        pyshacl's own way is to put them in rdflib's global table for the length of a run.
        """
        for function in _internals().functions.gather_functions(self._executor, shapes_graph):
            optional_parameters = function.get_optional_map()
            shapes_graph.add_shacl_function(function.node, function.execute, optional_parameters)
            if hasattr(function, "execute_from_sparql"):
                self._functions[function.node] = function.execute_from_sparql

    def _add_own_code(
        self, own_tests: Mapping[Node, OwnTest], own_paths: Mapping[Node, OwnPath]
    ) -> None:
        """Pass each test off as a constraint component that the shapes declare, and add paths."""
        components: dict[object, list[object]] = {}

        class ShapeWithOwnCode(_internals().Shape):  # type: ignore[misc]
            __slots__ = ()

            def find_custom_constraints(self) -> list[object]:
                return components[self]

            def value_nodes(self, data: Any, focus_nodes: Any, *args: Any, **kwargs: Any) -> Any:
                if follow := own_paths.get(self.node):
                    return {focus: follow(data, focus) for focus in focus_nodes}
                return super().value_nodes(data, focus_nodes, *args, **kwargs)

        for node, shape in self._shapes.items():
            components[shape] = list(shape.find_custom_constraints())
            if node in own_tests:
                components[shape].append(_OwnComponent(own_tests[node]))
            shape.__class__ = ShapeWithOwnCode

    @contextmanager
    def running_on(self, data: Graph | Store) -> Iterator[Validation]:
        """Validate a graph. Whatever goes wrong within the block is raised as a `DcamError`.

        On a `Store`, queries start far sooner than on a `Graph`. But a store rewrites literals,
        and its queries cannot call the shapes' functions.
        """
        with failures_as_ours():
            try:
                yield Validation(self._executor, self._shapes, self._rules, self._wrapped(data))
            finally:
                _internals().blank_node_texts.clear()  # This cache would grow with every record.

    def _wrapped(self, data: Graph | Store) -> Any:
        """The data as pyshacl takes it."""
        pyshacl = _internals()
        if isinstance(data, Store):
            wrapped = pyshacl.DataGraph.from_oxigraph_store(data)
        else:
            wrapped = pyshacl.DataGraph.from_rdflib(GraphWithFunctions(data, self._functions))
        # For its own messages pyshacl asks which graph holds a blank node, and spells out all
        # around it. We do not use those messages, so it is shown an empty graph.
        wrapped.quads = lambda _: [(None, None, None, self._empty_graph)]
        return wrapped


class Validation:
    """Compiled shapes at work on one data graph. A shape is named by its node."""

    def __init__(self, executor: Any, shapes: Mapping[Node, Any], rules: Any, data: Any) -> None:
        self._executor = executor
        self._shapes = shapes
        self._rules = rules
        self._data = data

    def apply_rules(self) -> None:
        """Add to the data all that the shapes' rules infer."""
        _internals().rules.apply_rules(self._executor, self._rules, self._data)

    def targets(self, shape: Node) -> Iterable[Node]:
        focus_nodes: Iterable[Node] = self._shapes[shape].focus_nodes(self._data)
        return focus_nodes

    def results(
        self, shape: Node, focus_nodes: Sequence[Node] | None = None
    ) -> list[Result[Any, Any]]:
        """The results of a shape on these nodes, or else on its targets."""
        _, reports = self._shapes[shape].validate(self._executor, self._data, focus_nodes)
        return [_read_result(node, triples) for _, node, triples in reports]

    def all_results(self) -> list[Result[LightTerm, LightTerm]]:
        """The results of every shape on its targets."""
        return [result for shape in self._shapes for result in self.results(shape)]


@contextmanager
def watching_depth(on_too_deep: Callable[[], None]) -> Iterator[None]:
    """Call back if pyshacl gives up on a recursive shape, of which its only sign is a warning."""
    with library_warnings.caught() as caught:
        yield
    if any(isinstance(warning, _internals().ShapeRecursionWarning) for warning in caught):
        on_too_deep()


def _read_result(
    node: Node | Result[Any, Any], triples: list[tuple[Node, Node, Any]]
) -> Result[Any, Any]:
    """A result from the triples that pyshacl would put in its report."""
    if isinstance(node, Result):  # It comes from an `OwnTest`.
        return node
    fields = {}
    messages: dict[LightTerm, None] = {}
    message_property = sh("resultMessage")
    for subject, predicate, term in triples:
        if subject is not node or isinstance(term, Result):  # It is about a nested result.
            continue
        if isinstance(term, tuple):  # pyshacl pairs most terms with the graph that they are from.
            _, term = term
        if predicate == message_property:
            messages[light_term(term)] = None
        else:
            fields[predicate] = light_term(term)
    component = fields[sh("sourceConstraintComponent")]
    assert isinstance(component, URIRef)
    return Result(
        shape=fields[sh("sourceShape")],
        focus=fields[sh("focusNode")],
        component=component,
        value=fields.get(sh("value")),
        path=fields.get(sh("resultPath")),
        argument=fields.get(sh("sourceConstraint")),
        messages=tuple(messages),
    )


class _OwnComponent:
    """An `OwnTest` with the methods that pyshacl calls on a constraint component."""

    def __init__(self, test: OwnTest) -> None:
        self._test = test

    def make_validator_for_shape(self, shape: object) -> _OwnComponent:
        return self

    def evaluate(
        self, executor: object, data: Any, value_nodes: Mapping[Node, set[Node]], trail: object
    ) -> tuple[bool, list[tuple[str, Result[Any, Any], list[object]]]]:
        """Whether all conforms, and the reports. Each has a `Result` in the place of its node."""
        reports: list[tuple[str, Result[Any, Any], list[object]]] = []
        for focus, values in value_nodes.items():
            for result in self._test(data, focus, values):
                reports.append(("", result, []))
        return not reports, reports


@contextmanager
def failures_as_ours() -> Iterator[None]:
    """Raise pyshacl's failures as our own errors."""
    _internals()  # An import that fails is not the fault of the shapes.
    try:
        yield
    except DcamError:
        raise
    except Exception as error:  # Faulty shapes raise whatever the code that meets them raises.
        raise ProfileError(f"pyshacl cannot use these shapes: {reason_of(error)}") from None


@cache
def _internals() -> SimpleNamespace:
    """All that we import from pyshacl."""
    try:
        # Its modules import each other in circles, which two threads must not enter at once.
        with _IMPORT_LOCK:
            return _import_internals()
    except (ImportError, AttributeError) as error:
        raise InstallationError.of("pyshacl", error) from None


def _import_internals() -> SimpleNamespace:
    from pyshacl import Shape, functions, rules, target
    from pyshacl.constraints.core import logical_constraints, shape_based_constraints
    from pyshacl.errors import ShapeRecursionWarning
    from pyshacl.graph_abstraction import DataGraph
    from pyshacl.helper import expression_helper
    from pyshacl.pytypes import SHACLExecutor
    from pyshacl.rdfutil.stringify import stringify_blank_node
    from pyshacl.shapes_graph import ShapesGraph

    for module in (expression_helper, logical_constraints, shape_based_constraints, target):
        library_warnings.make_catchable(module)
    return SimpleNamespace(
        Shape=Shape,
        ShapesGraph=ShapesGraph,
        DataGraph=DataGraph,
        SHACLExecutor=SHACLExecutor,
        ShapeRecursionWarning=ShapeRecursionWarning,
        functions=functions,
        rules=rules,
        target=target,
        blank_node_texts=stringify_blank_node.dict_cache,
    )
