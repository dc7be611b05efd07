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
import re
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, partial
from types import SimpleNamespace
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from pyoxigraph import Store
from rdflib import Graph, Literal, URIRef
from rdflib.term import Node

from dcam_rdf import library_warnings
from dcam_rdf.errors import DcamError, InstallationError, ProfileError
from dcam_rdf.mapping.triples import LightTerm, is_literal
from dcam_rdf.model.namespaces import sh
from dcam_rdf.rdflib_internals import GraphWithOwnQueries, OwnQueries
from dcam_rdf.validation.findings import Severity

_Shape = TypeVar("_Shape")
_Path = TypeVar("_Path")

_SEVERITIES: dict[object, Severity] = {sh("Warning"): "warning", sh("Info"): "info"}
_SILENT_LOG = logging.Logger("pyshacl", logging.CRITICAL + 1)
_DEEPEST_NESTING = 48
_IMPORT_LOCK = threading.Lock()
_PLACEHOLDER = re.compile(r"\{[?$](?P<name>\w+)\}")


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
    """The argument of the constraint that the value fails. pyshacl does not say it for Core."""
    messages: tuple[LightTerm, ...] = ()


OwnTest: TypeAlias = Callable[[Graph, Node, Iterable[Node]], Iterable[Result[Any, Any]]]
"""A constraint written in Python. It is given the data, a focus node and its value nodes."""

OwnFunction: TypeAlias = Callable[[Graph, Node], Node | None]
"""A function for node expressions, written in Python. It is given the data and one node."""

# What a constraint gives pyshacl for a result: a text, a node, and the triples about that node.
_Report: TypeAlias = tuple[str, Any, list[Any]]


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
    ``own_functions`` may be called by the shapes' node expressions. The graph is changed.
    """

    def __init__(
        self,
        graph: Graph,
        *,
        is_advanced: bool = False,
        own_tests: Mapping[Node, OwnTest] | None = None,
        own_functions: Mapping[URIRef, OwnFunction] | None = None,
    ) -> None:
        with failures_as_ours(), library_warnings.caught():
            pyshacl = _internals()
            shapes_graph = pyshacl.ShapesGraph(graph, logger=_SILENT_LOG)
            self._executor = pyshacl.SHACLExecutor(
                advanced_mode=is_advanced, max_validation_depth=_DEEPEST_NESTING
            )
            self._shapes = {shape.node: shape for shape in shapes_graph.shapes}
            self._empty_graph = Graph()
            self._queries = OwnQueries()
            self._rules = {}
            if is_advanced:
                target_types = pyshacl.target.gather_target_types(shapes_graph)
                self._add_functions(shapes_graph, own_functions or {})
                self._rules = pyshacl.rules.gather_rules(self._executor, shapes_graph)
                pyshacl.target.apply_target_types(target_types)
            self.beyond_core: dict[Node, OwnTest] = {}
            """For each shape that has SPARQL constraints or expressions, the test of them all."""
            for node, shape in self._shapes.items():
                shape.set_advanced(is_advanced)
                if test := _BeyondCore.of(shape, graph, self._executor):
                    self.beyond_core[node] = test
            _take_over_constraints(shapes_graph, graph, [self.beyond_core, own_tests or {}])

    @property
    def nodes(self) -> Iterable[Node]:
        """The node of each shape."""
        return self._shapes.keys()

    def _add_functions(self, shapes_graph: Any, own: Mapping[URIRef, OwnFunction]) -> None:
        """Make the shapes' functions known to their expressions and to their queries.

        pyshacl's own way is to put them in rdflib's global table for the length of a run.
        """
        for function in _internals().functions.gather_functions(self._executor, shapes_graph):
            optional_parameters = function.get_optional_map()
            shapes_graph.add_shacl_function(function.node, function.execute, optional_parameters)
            if hasattr(function, "execute_from_sparql"):
                self._queries.functions[function.node] = function.execute_from_sparql
        for name, own_function in own.items():
            shapes_graph.add_shacl_function(name, own_function, [False])

    @contextmanager
    def running_on(self, data: Graph | Store) -> Iterator[Validation]:
        """Validate a graph. Whatever goes wrong within the block is raised as a `DcamError`.

        On a `Store`, queries start far sooner than on a `Graph`. But a store rewrites literals,
        and its queries cannot call the shapes' functions.
        """
        # pyshacl warns of ordinary data, such as a function's argument that has no value.
        with failures_as_ours(), library_warnings.caught():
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
            wrapped = pyshacl.DataGraph.from_rdflib(GraphWithOwnQueries(data, self._queries))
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
        self.data = data

    def apply_rules(self) -> None:
        """Add to the data all that the shapes' rules infer."""
        _internals().rules.apply_rules(self._executor, self._rules, self.data)

    def targets(self, shape: Node) -> Iterable[Node]:
        focus_nodes: Iterable[Node] = self._shapes[shape].focus_nodes(self.data)
        return focus_nodes

    def results(
        self, shape: Node, focus_nodes: Sequence[Node] | None = None
    ) -> list[Result[Any, Any]]:
        """The results of a shape on these nodes, or else on its targets."""
        _, reports = self._shapes[shape].validate(self._executor, self.data, focus_nodes)
        return [_read_result(node, triples) for _, node, triples in reports]

    def all_results(self) -> list[Result[LightTerm, LightTerm]]:
        """The results of every shape on its targets."""
        return [result for shape in self._shapes for result in self.results(shape)]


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
        messages=tuple(messages),
    )


class _BeyondCore:
    """The SPARQL constraints and the expressions of one shape, as an `OwnTest`.

    pyshacl runs them, but we make the results. Its own way of filling in a message fails on a
    backslash, drops the language, and gives a result the messages of those before it.
    """

    def __init__(self, shape: Any, graph: Graph, executor: Any) -> None:
        self._shape = shape
        self._graph = graph
        self._executor = executor
        self._constraints: list[Any] = []
        self._fault: Exception | None = None
        """It is raised only if a record reaches the shape."""
        self._variables: Mapping[str, Node | None] = {}
        """What a component's validator has bound for the result that is about to be made."""

    @classmethod
    def of(cls, shape: Any, graph: Graph, executor: Any) -> _BeyondCore | None:
        test = cls(shape, graph, executor)
        try:
            test._constraints = list(test._load_constraints())
        except Exception as error:  # Faulty shapes raise whatever the code that meets them raises.
            test._fault = error
        for constraint in test._constraints:
            constraint.make_v_result = partial(test._report, constraint)
        return test if test._constraints or test._fault else None

    def _load_constraints(self) -> Iterator[Any]:
        shape = self._shape
        if (shape.node, sh("sparql"), None) in self._graph:
            yield _internals().SPARQLBasedConstraint(shape)
        if (shape.node, sh("expression"), None) in self._graph:
            yield _internals().ExpressionConstraint(shape)
        for component in shape.find_custom_constraints():
            constraint = component.make_validator_for_shape(shape)
            constraint.query_helper.bind_messages = self._note_variables
            yield constraint

    def _note_variables(self, variables: Mapping[str, Node | None]) -> None:
        self._variables = variables

    def __call__(self, data: Graph, focus: Node, values: Iterable[Node]) -> list[Result[Any, Any]]:
        if self._fault:
            raise self._fault.with_traceback(None)
        results = []
        value_nodes = {focus: list(values)}
        for constraint in self._constraints:
            self._variables = {}
            _, found = constraint.evaluate(self._executor, data, value_nodes, [])
            results += found
        return results

    def _report(
        self,
        constraint: Any,
        data: Graph,
        focus: Node,
        value_node: Node | None = None,
        result_path: Node | None = None,
        constraint_component: URIRef | None = None,
        source_constraint: Node | None = None,
        extra_messages: object = None,
        bound_vars: Any = None,
    ) -> Result[Any, Any]:
        """The parameters after the first are those of pyshacl's ``make_v_result``."""
        path = self._shape.path() if result_path is None else result_path
        # A query's other variables come as a dict, by itself or last in a tuple.
        others = bound_vars[-1] if isinstance(bound_vars, tuple) else bound_vars
        variables = {"this": focus, "value": value_node, "path": path, **self._variables}
        variables.update(others or {})

        holders = [source_constraint]
        if source_constraint is None:
            holders = [constraint.validator.node, constraint_component]
        return Result(
            shape=light_term(self._shape.node),
            focus=light_term(focus),
            component=constraint_component or constraint.shacl_constraint_component,
            value=None if value_node is None else light_term(value_node),
            path=None if result_path is None else light_term(result_path),
            argument=None if source_constraint is None else light_term(source_constraint),
            messages=self._messages(holders, variables),
        )

    def _messages(
        self, holders: Sequence[Node | None], variables: Mapping[str, Node | None]
    ) -> tuple[LightTerm, ...]:
        """As in 5.3.2 of SHACL: a query's own, or else those of the first holder that has any."""
        message = variables.get("message")
        if isinstance(message, Literal):
            return ((str(message), message.language, None),)
        found = (list(self._graph.objects(holder, sh("message"))) for holder in holders)
        templates = [*next(filter(None, found), []), *self._shape.message]

        def value_of(placeholder: re.Match[str]) -> str:
            value = variables.get(placeholder["name"])
            return placeholder.group() if value is None else str(value)

        messages: dict[LightTerm, None] = {}
        for template in templates:
            if isinstance(template, Literal):
                messages[_PLACEHOLDER.sub(value_of, template), template.language, None] = None
        return tuple(messages)


def _take_over_constraints(
    shapes_graph: Any, graph: Graph, tests: Sequence[Mapping[Node, OwnTest]]
) -> None:
    """Have pyshacl call these tests, and run no query or expression in any other way."""
    graph.remove((None, sh("sparql"), None))
    graph.remove((None, sh("expression"), None))
    shapes_graph.custom_constraints.clear()
    shapes_graph.custom_constraints.update(map(_OwnComponent, tests))


class _OwnComponent:
    """Some `OwnTest`s, as a constraint component that the shapes declare and that all have."""

    parameters = ()

    def __init__(self, tests: Mapping[Node, OwnTest]) -> None:
        self._tests = tests

    def make_validator_for_shape(self, shape: Any) -> SimpleNamespace:
        return SimpleNamespace(evaluate=partial(self._evaluate, shape.node))

    def _evaluate(
        self, shape: Node, _executor: object, data: Any, value_nodes: Any, _trail: object
    ) -> tuple[bool, list[_Report]]:
        """Whether all conforms, and the reports. Each has a `Result` in the place of its node."""
        reports: list[_Report] = []
        if test := self._tests.get(shape):
            for focus, values in value_nodes.items():
                reports += [("", result, []) for result in test(data, focus, values)]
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
    from pyshacl import functions, rules, target
    from pyshacl.constraints.advanced import ExpressionConstraint
    from pyshacl.constraints.sparql.sparql_based_constraints import SPARQLBasedConstraint
    from pyshacl.graph_abstraction import DataGraph
    from pyshacl.helper import expression_helper
    from pyshacl.pytypes import SHACLExecutor
    from pyshacl.rdfutil.stringify import stringify_blank_node
    from pyshacl.shapes_graph import ShapesGraph

    for module in (expression_helper, target):
        library_warnings.make_catchable(module)
    return SimpleNamespace(
        ShapesGraph=ShapesGraph,
        DataGraph=DataGraph,
        SHACLExecutor=SHACLExecutor,
        ExpressionConstraint=ExpressionConstraint,
        SPARQLBasedConstraint=SPARQLBasedConstraint,
        functions=functions,
        rules=rules,
        target=target,
        blank_node_texts=stringify_blank_node.dict_cache,
    )
