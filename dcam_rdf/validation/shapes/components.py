"""The constraint components of SHACL Core, a function to each.

The numbers are those of the clauses of https://www.w3.org/TR/shacl/. Most components judge each
value node by itself, and their function says whether it passes. The others need the focus node or
all the value nodes, and their function yields the results. ``sh:property`` (4.7.2) has no results
of its own, and is followed by `fast_engine`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from decimal import Decimal
from functools import cached_property
from typing import Any, Protocol, TypeAlias, cast

from rdflib import URIRef

from dcam_rdf.mapping.triples import LightTerm, is_blank, is_literal, is_uri
from dcam_rdf.model import languages
from dcam_rdf.model.namespaces import RDF_LANG_STRING, RDFS_LITERAL, XSD_STRING
from dcam_rdf.validation.engine import Result
from dcam_rdf.validation.patterns import PatternTimeoutError
from dcam_rdf.validation.shapes.graphs import IndexedGraph
from dcam_rdf.validation.shapes.literals import compare, is_ill_typed
from dcam_rdf.validation.shapes.model import (
    DISJOINT,
    Shape,
    ShapeResult,
    component_of,
    text_of,
)

Values: TypeAlias = Collection[LightTerm]
_Results: TypeAlias = Iterator[ShapeResult]

# What `compare` may say of a value and its bound.
ALLOWED_ORDERS = {
    "minExclusive": (1,),
    "minInclusive": (0, 1),
    "maxExclusive": (-1,),
    "maxInclusive": (-1, 0),
    "lessThan": (-1,),
    "lessThanOrEquals": (-1, 0),
}
# These may fail where there is no value node at all.
DEMAND_A_VALUE = frozenset({"minCount", "qualifiedMinCount", "hasValue", "equals"})


class Data(Protocol):
    """What a component may ask of the record that is being checked."""

    graph: IndexedGraph[Any]
    timeouts: dict[ShapeResult, None]

    def conforms(self, shape: Shape, node: LightTerm) -> bool: ...


class ShapeConstraint:
    """One argument of one parameter of a shape."""

    def __init__(self, shape: Shape, parameter: str, argument: LightTerm) -> None:
        self.shape = shape
        self.parameter = parameter
        self.argument = argument
        self._component = component_of(parameter)
        self._passes = _TESTS_OF_ONE_VALUE.get(parameter)

    def results(self, data: Data, focus: LightTerm, values: Values) -> Iterable[ShapeResult]:
        passes = self._passes
        if passes is None:
            return _TESTS_OF_ALL_VALUES[self.parameter](data, self, focus, values)
        return [self.failure(focus, value) for value in values if not passes(data, self, value)]

    def failure(
        self, focus: LightTerm, value: LightTerm | None = None, path: URIRef | None = None
    ) -> ShapeResult:
        return Result(self.shape, focus, self._component, value, path, self.argument)

    # The argument in the forms that the components need. Each is worked out once.

    @cached_property
    def number(self) -> int:
        return int(Decimal(text_of(self.argument)))

    @cached_property
    def members(self) -> frozenset[LightTerm]:
        return frozenset(self.shape.lists[self.argument])

    @cached_property
    def shapes(self) -> list[Shape]:
        """The shapes against which it checks each value."""
        if self.parameter.startswith("qualified"):
            return self.shape.linked_by("qualifiedValueShape") + self.shape.linked_by(DISJOINT)
        return self.shape.members(self.parameter, self.argument)

    @cached_property
    def allowed_properties(self) -> frozenset[object]:
        allowed: set[object] = {inner.path for inner in self.shape.linked_by("property")}
        for ignored in self.shape.arguments.get("ignoredProperties", ()):
            allowed.update(self.shape.lists[ignored])
        return frozenset(allowed)

    def others(self, data: Data, focus: LightTerm) -> Values:
        """The focus node's values of the property that is the argument."""
        return data.graph.objects(focus, cast(URIRef, self.argument))


def constraints_of(shape: Shape) -> list[ShapeConstraint]:
    return [
        ShapeConstraint(shape, parameter, argument)
        for parameter, arguments in shape.arguments.items()
        if parameter in _TESTS_OF_ONE_VALUE or parameter in _TESTS_OF_ALL_VALUES
        for argument in arguments
    ]


# Value types


def _class(data: Data, constraint: ShapeConstraint, value: LightTerm) -> bool:
    """4.1.1."""
    return data.graph.is_instance(value, constraint.argument)


def _datatype(data: Data, constraint: ShapeConstraint, value: LightTerm) -> bool:
    """4.1.2. As in pyshacl, ``rdfs:Literal`` stands for any literal."""
    if not is_literal(value):
        return False
    text, language, datatype = value
    own_datatype = datatype or (RDF_LANG_STRING if language else XSD_STRING)
    if own_datatype != constraint.argument:
        return constraint.argument == RDFS_LITERAL
    return datatype is None or not is_ill_typed(text, datatype)


def _node_kind(data: Data, constraint: ShapeConstraint, value: LightTerm) -> bool:
    """4.1.3. The name of a kind, such as ``sh:IRIOrLiteral``, lists what it allows."""
    if is_uri(value):
        return "IRI" in constraint.argument
    return ("Literal" if is_literal(value) else "BlankNode") in constraint.argument


# Cardinality


def _min_count(
    data: Data, constraint: ShapeConstraint, focus: LightTerm, values: Values
) -> _Results:
    """4.2.1."""
    if len(values) < constraint.number:
        yield constraint.failure(focus)


def _max_count(
    data: Data, constraint: ShapeConstraint, focus: LightTerm, values: Values
) -> _Results:
    """4.2.2."""
    if len(values) > constraint.number:
        yield constraint.failure(focus)


# Value ranges and strings


def _range(data: Data, constraint: ShapeConstraint, value: LightTerm) -> bool:
    """4.3.1 to 4.3.4. A value that has no order with the bound fails."""
    return compare(value, constraint.argument) in ALLOWED_ORDERS[constraint.parameter]


def _min_length(data: Data, constraint: ShapeConstraint, value: LightTerm) -> bool:
    """4.4.1."""
    return not is_blank(value) and len(text_of(value)) >= constraint.number


def _max_length(data: Data, constraint: ShapeConstraint, value: LightTerm) -> bool:
    """4.4.2."""
    return not is_blank(value) and len(text_of(value)) <= constraint.number


def _pattern(data: Data, constraint: ShapeConstraint, focus: LightTerm, values: Values) -> _Results:
    """4.4.3. A value on which the pattern runs out of time is noted, and does not fail."""
    pattern = constraint.shape.patterns[constraint.argument]
    for value in values:
        try:
            if is_blank(value) or not pattern.search(text_of(value)):
                yield constraint.failure(focus, value)
        except PatternTimeoutError:
            data.timeouts[constraint.failure(focus, value)] = None


def _language_in(data: Data, constraint: ShapeConstraint, value: LightTerm) -> bool:
    """4.4.4."""
    language = language_of(value)
    ranges = map(text_of, constraint.members)
    return language is not None and any(_is_in_range(language, one) for one in ranges)


def _is_in_range(language: str, language_range: str) -> bool:
    """SPARQL's ``langMatches``, which is the basic filtering of RFC 4647."""
    return language_range == "*" or languages.matches(language, language_range)


def _unique_lang(
    data: Data, constraint: ShapeConstraint, focus: LightTerm, values: Values
) -> _Results:
    """4.4.5."""
    for _ in repeated_languages(values):
        yield constraint.failure(focus)


def repeated_languages(values: Values) -> list[str]:
    counts = Counter(map(language_of, values))
    return sorted(language for language, count in counts.items() if language and count > 1)


def language_of(term: LightTerm) -> str | None:
    if not is_literal(term):
        return None
    _, language, _ = term
    return language


# Pairs of properties


def _equals(data: Data, constraint: ShapeConstraint, focus: LightTerm, values: Values) -> _Results:
    """4.5.1."""
    others = constraint.others(data, focus)
    yield from (constraint.failure(focus, value) for value in values if value not in others)
    yield from (constraint.failure(focus, other) for other in others if other not in values)


def _disjoint(
    data: Data, constraint: ShapeConstraint, focus: LightTerm, values: Values
) -> _Results:
    """4.5.2."""
    others = constraint.others(data, focus)
    yield from (constraint.failure(focus, value) for value in values if value in others)


def _less_than(
    data: Data, constraint: ShapeConstraint, focus: LightTerm, values: Values
) -> _Results:
    """4.5.3 and 4.5.4. A value has a result for each value of the other property that it fails."""
    for value in values:
        for other in constraint.others(data, focus):
            if compare(value, other) not in ALLOWED_ORDERS[constraint.parameter]:
                yield constraint.failure(focus, value)


# Logic, and shapes within shapes


def _fits(data: Data, constraint: ShapeConstraint, value: LightTerm) -> list[bool]:
    """Every shape is tried, so the patterns that run out of time are the same on both engines."""
    return [data.conforms(shape, value) for shape in constraint.shapes]


def _not(data: Data, constraint: ShapeConstraint, value: LightTerm) -> bool:
    """4.6.1."""
    return not any(_fits(data, constraint, value))


def _and(data: Data, constraint: ShapeConstraint, value: LightTerm) -> bool:
    """4.6.2, and ``sh:node`` of 4.7.1, which is the same with one shape."""
    return all(_fits(data, constraint, value))


def _or(data: Data, constraint: ShapeConstraint, value: LightTerm) -> bool:
    """4.6.3."""
    return any(_fits(data, constraint, value))


def _xone(data: Data, constraint: ShapeConstraint, value: LightTerm) -> bool:
    """4.6.4."""
    return _fits(data, constraint, value).count(True) == 1


def _qualified(
    data: Data, constraint: ShapeConstraint, focus: LightTerm, values: Values
) -> _Results:
    """4.7.3. A value counts if it fits the qualified shape, and none of that shape's rivals."""
    count = 0
    for value in values:
        fits_shape, *fits_rivals = _fits(data, constraint, value)
        if fits_shape and not any(fits_rivals):
            count += 1
    is_minimum = constraint.parameter == "qualifiedMinCount"
    is_within = count >= constraint.number if is_minimum else count <= constraint.number
    if not is_within:
        yield constraint.failure(focus)


# The others


def _closed(data: Data, constraint: ShapeConstraint, focus: LightTerm, values: Values) -> _Results:
    """4.8.1."""
    for value in values:
        for property, terms in data.graph.about(value).items():
            if property not in constraint.allowed_properties:
                yield from (constraint.failure(focus, term, property) for term in terms)


def _has_value(
    data: Data, constraint: ShapeConstraint, focus: LightTerm, values: Values
) -> _Results:
    """4.8.2."""
    if constraint.argument not in values:
        yield constraint.failure(focus)


def _in(data: Data, constraint: ShapeConstraint, value: LightTerm) -> bool:
    """4.8.3."""
    return value in constraint.members


_TESTS_OF_ONE_VALUE: dict[str, Callable[[Data, ShapeConstraint, LightTerm], bool]] = {
    "class": _class,
    "datatype": _datatype,
    "nodeKind": _node_kind,
    "minExclusive": _range,
    "minInclusive": _range,
    "maxExclusive": _range,
    "maxInclusive": _range,
    "minLength": _min_length,
    "maxLength": _max_length,
    "languageIn": _language_in,
    "not": _not,
    "and": _and,
    "or": _or,
    "xone": _xone,
    "node": _and,
    "in": _in,
}
_TESTS_OF_ALL_VALUES: dict[str, Callable[[Data, ShapeConstraint, LightTerm, Values], _Results]] = {
    "minCount": _min_count,
    "maxCount": _max_count,
    "pattern": _pattern,
    "uniqueLang": _unique_lang,
    "equals": _equals,
    "disjoint": _disjoint,
    "lessThan": _less_than,
    "lessThanOrEquals": _less_than,
    "qualifiedMinCount": _qualified,
    "qualifiedMaxCount": _qualified,
    "closed": _closed,
    "hasValue": _has_value,
}
