"""Explaining a result: where it is in the record, why the value fails, and all that in words.

`Locator` finds the statement, `Causes` finds the failures within a nested shape, and `Wording`
makes the message from those two and from `Demands`, which words the shapes' side of it::

    found ex:harbour, but the shape wants a value that fits ex:Agent (ex:Dataset, shapes.ttl:9),
    because for foaf:name on line 11 we found no value, but the shape wants at least 1 (...)

Nothing here depends on which engine gave the result.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple

from dcam_rdf.errors import counted, quoted
from dcam_rdf.mapping.to_rdf import BlankNodes, Origin, traced_triples
from dcam_rdf.mapping.triples import LightTerm, is_blank, is_literal, is_uri
from dcam_rdf.model import Description, Statement, ValueString
from dcam_rdf.model.index import ResourceKey
from dcam_rdf.model.namespaces import RDF_TYPE, RDF_VALUE
from dcam_rdf.model.values import cite_term
from dcam_rdf.option_names import option
from dcam_rdf.validation.engine import preferred_message
from dcam_rdf.validation.places import Places
from dcam_rdf.validation.shapes.components import language_of, repeated_languages
from dcam_rdf.validation.shapes.graphs import (
    CompoundPath,
    Edge,
    IndexedGraph,
    PropertyPath,
    ValueNodes,
    follow_path,
    path_in_sparql,
)
from dcam_rdf.validation.shapes.model import (
    NODE_KINDS,
    PARAMETER_OF,
    TAKES_COUNT,
    TAKES_SHAPE_LIST,
    Shape,
    ShapeCheck,
    ShapeResult,
    ShapesGraph,
    path_of,
    text_of,
)
from dcam_rdf.values import syntax_schemes

_DEEPEST_CAUSE = 5
_DEEPEST_DESCRIBED = 2
_MOST_CAUSES = 3
_MOST_LISTED = 8

# What each parameter wants, with a gap for its argument.
_WANTED = {
    "class": "an instance of {}",
    "datatype": "datatype {}",
    "nodeKind": "{}",
    "minCount": "at least {}",
    "maxCount": "at most {}",
    "minExclusive": "a value above {}",
    "minInclusive": "a value of at least {}",
    "maxExclusive": "a value below {}",
    "maxInclusive": "a value of at most {}",
    "minLength": "a length of at least {}",
    "maxLength": "a length of at most {}",
    "pattern": "a match for the pattern {}",
    "languageIn": "one of the languages {}",
    "uniqueLang": "at most one value in each language",
    "equals": "the same values as {}",
    "disjoint": "no value that {} has too",
    "lessThan": "less than each value of {}",
    "lessThanOrEquals": "no more than each value of {}",
    "closed": "only the properties that it lists",
    "hasValue": "the value {}",
    "in": "one of {}",
    "node": "{}",
    "not": "anything but {}",
    "and": "{}",
    "or": "{}",
    "xone": "exactly one of these: {}",
}
_NESTING = ("node", "not", *TAKES_SHAPE_LIST)
_SEPARATORS = {"or": " or ", "xone": "; "}
_EMPTY_LIST = "a value that fits an empty list of shapes"
_UNDESCRIBED = "a value that fits a shape within it"


class ResultPlace(NamedTuple):
    """The parts of a record that a result is about, as far as they are known."""

    description: Description | None = None
    statement: Statement | None = None
    string: ValueString | None = None
    """A value string within the statement's value."""


class Locator:
    """A record's graph, and the way back from its triples to the descriptions and statements."""

    def __init__(self, places: Places, background: IndexedGraph[None] | None) -> None:
        self.places = places
        self._blanks: BlankNodes = {}
        self.graph: IndexedGraph[Origin] = IndexedGraph(background)
        self.graph.add(traced_triples(places.set, self._blanks))
        self._reached: dict[tuple[PropertyPath, LightTerm], ValueNodes] = {}

    def place(self, result: ShapeResult) -> ResultPlace:
        """The last statement on the way to the value, or else the place of the focus node."""
        for edge in self._edges_to_value(result):
            place = self._place_of_edge(edge)
            if place:
                return place
        description = self.places.index.described.get(self._key(result.focus))
        if description:
            return ResultPlace(description)
        return self._place_of_edge(self._first_uses.get(result.focus)) or ResultPlace()

    def line(self, result: ShapeResult) -> int | None:
        _, line = self.places.position(*self.place(result))
        return line

    def text(self, term: LightTerm) -> str | None:
        """A term's text or URI. The text of a blank node is its first value string."""
        if not is_blank(term):
            return text_of(term)
        for string in self.graph.objects(term, RDF_VALUE):
            if is_literal(string):
                return text_of(string)
        return None

    def cite_node(self, term: LightTerm) -> str:
        """A term of the record as a message cites it. A blank node comes with its value string."""
        cited = cite_term(self.graph.as_written(term), self.places.name)
        text = self.text(term) if is_blank(term) else None
        return f"{cited} for {quoted(text)}" if text else cited

    def _edges_to_value(self, result: ShapeResult) -> list[Edge | None]:
        """The triples that may be the last on the way to a result's value."""
        path = path_of(result)
        reached = self._reached_along(path, result.focus) if path else {}
        value = result.value
        if value is None:
            return list(reached.values())[-1:]
        edge = reached.get(value)
        if edge or value == result.focus:
            return [edge]
        # The value is not on the path, so it may be under any property of these nodes.
        holders = [result.focus, *result.shape.values(self.graph, result.focus)]
        return [
            (holder, property, value) for holder in holders for property in self.graph.about(holder)
        ]

    def _reached_along(self, path: PropertyPath, focus: LightTerm) -> ValueNodes:
        """A focus node may have a result for each of its values, so the path is followed once."""
        if (path, focus) not in self._reached:
            self._reached[path, focus] = follow_path(path, self.graph, focus)
        return self._reached[path, focus]

    def _place_of_edge(self, edge: Edge | None) -> ResultPlace | None:
        if edge is None:
            return None
        origin = self.graph.origin(edge)
        if not origin:
            return None
        subject, predicate, _ = edge
        key = self._key(subject)
        if isinstance(origin, Statement) and origin.property == predicate:
            return ResultPlace(self.places.index.described.get(key), origin)
        # The triple gives the scheme or a string of a value.
        use = self.places.use(key)
        if use is None:
            return None
        description, statement = use
        string = origin if isinstance(origin, ValueString) else None
        return ResultPlace(description, statement, string)

    def _key(self, node: LightTerm) -> ResourceKey:
        """A node's key in the record's index. A literal gets one that no resource has."""
        if is_literal(node):
            return ""
        blank = self._blanks.get(node) if is_blank(node) else None
        return self.places.index.key(blank) if blank else node

    @cached_property
    def _first_uses(self) -> dict[LightTerm, Edge]:
        """The first triple that has each term as its object."""
        first_uses: dict[LightTerm, Edge] = {}
        for edge in self.graph:
            _, _, term = edge
            first_uses.setdefault(term, edge)
        return first_uses


class Causes:
    """Why values fail a shape within a shape.

    The engines say only that a value fails ``sh:node`` or ``sh:or``. So ``run`` asks them again,
    for the inner shapes on those values, and then for the shapes within those, a level at a time.
    """

    def __init__(
        self,
        graph: IndexedGraph[Any],
        results: list[ShapeResult],
        run: Callable[[Sequence[ShapeCheck]], list[ShapeResult]],
    ) -> None:
        self._graph = graph
        self._results: dict[ShapeCheck, dict[ShapeResult, None]] = {}
        self._asked: set[ShapeCheck] = set()
        for _ in range(_DEEPEST_CAUSE):
            wanted = dict.fromkeys(_inner_checks(results))
            checks = [check for check in wanted if check not in self._asked]
            if not checks:
                break
            self._asked.update(checks)
            results = run(checks)
            for result in results:
                self._results.setdefault((result.shape, result.focus), {})[result] = None

    def of(self, result: ShapeResult, parameter: str, argument: LightTerm) -> list[ShapeResult]:
        """The failures of a result's value against the shapes in the argument."""
        if parameter not in _NESTING or parameter == "not" or result.value is None:
            return []
        is_choice = parameter in ("or", "xone")
        causes = []
        for member in result.shape.members(parameter, argument):
            failures = self._failures(member, result.value)
            if not is_choice:
                causes += failures
            elif failures:
                causes.append(failures[0])
            else:  # A choice fits, so the fault is that too many do.
                return []
        return causes

    def details(self, result: ShapeResult, effects: Sequence[ShapeResult]) -> list[ShapeResult]:
        """What a SHACL report gives as ``sh:detail``. As in pyshacl, only ``sh:node`` has any.

        ``effects`` are the results of which this one is itself a detail.
        """
        if PARAMETER_OF.get(result.component) != "node":
            return []
        if result in effects or len(effects) == _DEEPEST_CAUSE:
            return []
        assert result.argument is not None
        assert result.value is not None
        (inner,) = result.shape.members("node", result.argument)
        return self._failures(inner, result.value)

    def _failures(self, shape: Shape, focus: LightTerm) -> list[ShapeResult]:
        """The results of a shape and its property shapes, in the same order on both engines."""
        if (shape, focus) not in self._asked:
            return []
        failures = []
        waiting = [(shape, focus)]
        seen = set(waiting)
        for check in waiting:  # The list grows as it is read.
            failures += sorted(self._results.get(check, ()), key=_order_of_causes)
            outer, node = check
            inner_shapes = outer.linked_by("property")
            if inner_shapes:
                values = outer.values(self._graph, node)
                inner_checks = [(inner, value) for inner in inner_shapes for value in values]
                waiting += [inner for inner in inner_checks if inner not in seen]
                seen.update(inner_checks)
        return failures


def _inner_checks(results: list[ShapeResult]) -> Iterator[ShapeCheck]:
    for result in results:
        parameter = PARAMETER_OF.get(result.component, "")
        if parameter in _NESTING and result.value is not None:
            for inner in result.shape.linked_by(parameter):
                yield inner, result.value


def _order_of_causes(result: ShapeResult) -> tuple[str, str]:
    return result.component, str((result.value, result.path, result.argument))


class Demands:
    """The shapes' side of the messages. It is the same for every record, so it is cached."""

    def __init__(self, shapes: ShapesGraph) -> None:
        self.shapes = shapes
        self.wanted = cache(self._wanted)
        self.where = cache(self._where)

    def path(self, path: PropertyPath) -> str:
        return path_in_sparql(path, self.shapes.name)

    def _where(self, shape: Shape, parameter: str, argument: LightTerm | None) -> str:
        """The shape's name and the constraint's line, in brackets after a space."""
        position = str(shape.position(parameter, argument))
        known = ", ".join(part for part in (shape.name, position) if part)
        return f" ({known})" if known else ""

    def _wanted(self, shape: Shape, parameter: str, argument: LightTerm, depth: int = 0) -> str:
        """What a constraint wants. ``depth`` counts the blank shapes around it in the message."""
        if parameter.startswith("qualified"):
            bound = "at least" if parameter == "qualifiedMinCount" else "at most"
            kind = self._described(shape.linked_by("qualifiedValueShape")[0], depth)
            return f"{bound} {self.shapes.cite_argument(argument)} of this kind: {kind}"
        return _WANTED[parameter].format(self._in_words(shape, parameter, argument, depth))

    def _in_words(self, shape: Shape, parameter: str, argument: LightTerm, depth: int) -> str:
        if parameter in _NESTING:
            members = [self._described(one, depth) for one in shape.members(parameter, argument)]
            return _SEPARATORS.get(parameter, " and ").join(members) or _EMPTY_LIST
        if parameter in TAKES_COUNT and depth > 0:
            # No "found 2 values" stands before it to say what is counted.
            return counted(int(text_of(argument)), "value")
        if parameter == "nodeKind":
            return NODE_KINDS[argument]
        if parameter in ("in", "languageIn"):
            return _listed(map(self.shapes.cite_argument, shape.lists[argument])) or "nothing"
        if parameter == "pattern":
            return text_of(argument)
        return self.shapes.cite_argument(argument)

    def _described(self, shape: Shape, depth: int) -> str:
        """A value that fits a shape: by the shape's name, or else by its constraints."""
        if is_uri(shape.node):
            return f"a value that fits {shape.name}"
        if depth > _DEEPEST_DESCRIBED:
            return _UNDESCRIBED
        demands = []
        for parameter, arguments in shape.arguments.items():
            if parameter in _WANTED:
                demands += [self.wanted(shape, parameter, one, depth + 1) for one in arguments]
        demands += [self._described(inner, depth + 1) for inner in shape.linked_by("property")]
        text = " and ".join(demands) or _UNDESCRIBED
        return f"a value whose {self.path(shape.path)} has {text}" if shape.path else text


class Wording:
    """The messages for the results of one record."""

    def __init__(self, demands: Demands, causes: Causes, locator: Locator) -> None:
        self._demands = demands
        self._causes = causes
        self._locator = locator
        self._graph = locator.graph

    def message(self, result: ShapeResult) -> str:
        path = path_of(result)
        opening = f"along {self._demands.path(path)}, " if isinstance(path, CompoundPath) else ""
        return self._explained(result, opening, [])

    def _explained(self, result: ShapeResult, opening: str, effects: list[ShapeResult]) -> str:
        """A result in words. ``effects`` are the results of which it is given as a cause."""
        shape = result.shape
        own_message = preferred_message(result.messages or shape.arguments.get("message", ()))
        parameter = PARAMETER_OF.get(result.component)
        if parameter:
            text = self._explained_core(result, parameter, opening, effects)
            return f"{own_message.rstrip('.:')}: {text}" if own_message else text
        component = self._demands.shapes.name(result.component)
        text = own_message or f"{opening}{self._found(result, '')} breaks {component}"
        cited_parameter = "sparql" if "sparql" in shape.arguments else "path"
        return text + self._demands.where(shape, cited_parameter, result.argument)

    def _explained_core(
        self, result: ShapeResult, parameter: str, opening: str, effects: list[ShapeResult]
    ) -> str:
        argument = result.argument
        assert argument is not None
        is_own_cause = result in effects
        causes = [] if is_own_cause else self._causes.of(result, parameter, argument)
        effects = [*effects, result]
        if parameter == "node" and len(causes) == 1 and not path_of(causes[0]):
            return self._explained(causes[0], opening, effects)
        found = self._found(result, parameter)
        wanted = self._wanted(result, parameter, argument)
        where = self._demands.where(result.shape, parameter, argument)
        text = f"{opening}found {found}, but the shape wants {wanted}{where}"
        # What a blank shape wants of the value itself has been said, and is not given as a cause.
        if any(path_of(cause) or is_uri(cause.shape.node) for cause in causes):
            text += f", because {self._because(causes, effects)}"
        return text

    def _because(self, causes: list[ShapeResult], effects: list[ShapeResult]) -> str:
        texts = []
        for cause in causes[:_MOST_CAUSES]:
            path = path_of(cause)
            line = self._locator.line(cause)
            for_path = f"for {self._demands.path(path)} " if path else ""
            on_line = f"on line {line} " if line else ""
            texts.append(self._explained(cause, f"{for_path}{on_line}we ", effects))
        if len(causes) > _MOST_CAUSES:
            texts.append(f"{len(causes) - _MOST_CAUSES} more")
        return "; and ".join(texts)

    def _wanted(self, result: ShapeResult, parameter: str, argument: LightTerm) -> str:
        if parameter == "datatype" and is_literal(result.value):
            text, _, datatype = result.value
            if datatype == argument:  # The datatype is right, so the literal is ill-typed.
                wanted = f"a valid {self._demands.shapes.cite_argument(argument)}"
                fault = syntax_schemes.fault_in(text, str(argument))
                return f"{wanted}: {fault}" if fault else wanted
        return self._demands.wanted(result.shape, parameter, argument)

    def _found(self, result: ShapeResult, parameter: str) -> str:
        value = result.value
        if value is None:
            return self._found_together(result, parameter)
        if parameter == "closed":
            return f"a statement with {self._demands.path(result.path or RDF_TYPE)}"
        cited = self._locator.cite_node(value)
        if parameter == "class" and is_uri(value):
            classes = _listed(map(self._locator.cite_node, self._graph.objects(value, RDF_TYPE)))
            if classes:
                return f"{cited} of class {classes}"
            if self._locator.places.record._is_one_of_graphs:
                advice = f"{option('merge_graphs')} takes all the graphs together"
                return f"{cited}, whose class this graph does not give ({advice})"
            return f"{cited}, whose class no file gives"
        return cited

    def _found_together(self, result: ShapeResult, parameter: str) -> str:
        """What was found, for a constraint on all the values together."""
        values = result.shape.values(self._graph, result.focus)
        if parameter == "uniqueLang":
            repeated = repeated_languages(values)
            clashing = [value for value in values if language_of(value) in repeated]
            cited = _listed(map(self._locator.cite_node, clashing))
            return f"several values in {' and in '.join(repeated)} ({cited})"
        if not values:
            return "no value"
        if parameter in TAKES_COUNT:
            return counted(len(values), "value")
        return _listed(map(self._locator.cite_node, values))


def _listed(texts: Iterable[str]) -> str:
    every = list(texts)
    listed = ", ".join(every[:_MOST_LISTED])
    if len(every) > _MOST_LISTED:
        listed += f" and {len(every) - _MOST_LISTED:,} more"
    return listed
