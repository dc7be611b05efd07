"""The constraints that we test ourselves, because the engines disagree on them or go wrong.

They differ in their dialects of patterns, in which literals have an order, in how language ranges
match, in what a closed property shape means, and in whether a list of shapes may be empty. An
engine is given the shapes without these, and asks here instead.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

from dcam_rdf.mapping.triples import LightTerm, is_blank, is_literal, is_uri
from dcam_rdf.model.namespaces import RDF_NIL, RDFS, RDFS_LITERAL
from dcam_rdf.model.uris import uriref
from dcam_rdf.validation.engine import Result
from dcam_rdf.validation.patterns import PatternTimeoutError
from dcam_rdf.validation.shapes.graphs import IndexedGraph
from dcam_rdf.validation.shapes.literals import compare
from dcam_rdf.validation.shapes.model import (
    CORE,
    DISJOINT,
    TAKES_SHAPE_LIST,
    Shape,
    ShapeResult,
    component_of,
    text_of,
)

# What `compare` may say of a value and its bound.
_ALLOWED_ORDERS = {
    "minExclusive": (1,),
    "minInclusive": (0, 1),
    "maxExclusive": (-1,),
    "maxInclusive": (-1, 0),
    "lessThan": (-1,),
    "lessThanOrEquals": (-1, 0),
}
# These are no constraints. They only say how another is to be tested.
_MODIFIERS = {"flags", "ignoredProperties", DISJOINT}
_RDFS_DATATYPE = uriref(RDFS + "Datatype")
_ALWAYS_WITHHELD = {*_ALLOWED_ORDERS, *_MODIFIERS, "pattern", "closed", "languageIn"}


@dataclass
class Trial:
    """A record's graph while it is checked, and what could not be settled in it."""

    graph: IndexedGraph[Any]
    timeouts: dict[ShapeResult, None] = field(default_factory=dict)
    """The results that a pattern might have given, had it not run out of time."""
    is_too_deep: bool = False
    """Whether pyshacl gave up on a recursive shape."""


def _is_withheld(parameter: str, argument: LightTerm) -> bool:
    if parameter == "datatype":
        return argument in (RDFS_LITERAL, _RDFS_DATATYPE)  # pyshacl lets them stand for any.
    if parameter == "minLength":
        return int(text_of(argument)) == 0  # pyshacl lets a blank node pass it.
    if parameter in TAKES_SHAPE_LIST:
        return argument == RDF_NIL
    return parameter in _ALWAYS_WITHHELD


def left_to_engine(shape: Shape) -> Iterator[tuple[str, LightTerm]]:
    """Each parameter of Core that an engine is given, with each of its arguments."""
    if shape.is_deactivated:
        return
    for parameter in CORE:
        for argument in shape.arguments.get(parameter, ()):
            if not _is_withheld(parameter, argument):
                yield parameter, argument


def _tested_here(shape: Shape) -> Iterator[tuple[str, LightTerm]]:
    for parameter, arguments in shape.arguments.items():
        if parameter in _TESTS:
            for argument in arguments:
                if _is_withheld(parameter, argument):
                    yield parameter, argument


def has_tests(shape: Shape) -> bool:
    """Whether `results` has anything to do for a shape."""
    return any(_tested_here(shape))


def results(
    trial: Trial, shape: Shape, focus: LightTerm, values: Collection[LightTerm]
) -> Iterator[ShapeResult]:
    """The results of a shape's direct tests."""
    for parameter, argument in _tested_here(shape):
        test = _TESTS[parameter]
        component = component_of(parameter)
        for value in values:
            failure: ShapeResult = Result(shape, focus, component, value, argument=argument)
            yield from test(trial, parameter, argument, value, failure)


# Each test is given the result for a value that fails, and yields it once for each failure.


def _test_order(
    trial: Trial, parameter: str, argument: LightTerm, value: LightTerm, failure: ShapeResult
) -> Iterator[ShapeResult]:
    """The argument is the bound, or else a property whose values are the bounds."""
    bounds = trial.graph.objects(failure.focus, argument) if is_uri(argument) else [argument]
    for bound in bounds:
        if compare(value, bound) not in _ALLOWED_ORDERS[parameter]:
            yield failure


def _test_pattern(
    trial: Trial, parameter: str, argument: LightTerm, value: LightTerm, failure: ShapeResult
) -> Iterator[ShapeResult]:
    try:
        if is_blank(value) or not failure.shape.patterns[argument].search(text_of(value)):
            yield failure
    except PatternTimeoutError:
        trial.timeouts[failure] = None


def _test_closed(
    trial: Trial, parameter: str, argument: LightTerm, value: LightTerm, failure: ShapeResult
) -> Iterator[ShapeResult]:
    shape = failure.shape
    allowed: set[object] = {inner.path for inner in shape.linked_by("property")}
    for ignored in shape.arguments.get("ignoredProperties", ()):
        allowed.update(shape.lists[ignored])
    for property, terms in trial.graph.about(value).items():
        if property not in allowed:
            for term in terms:
                yield failure._replace(value=term, path=property)


def _test_datatype(
    trial: Trial, parameter: str, argument: LightTerm, value: LightTerm, failure: ShapeResult
) -> Iterator[ShapeResult]:
    """``rdfs:Literal`` stands for any literal. ``rdfs:Datatype`` is a datatype like any other."""
    if not is_literal(value):
        yield failure
        return
    _, _, datatype = value
    if argument not in (RDFS_LITERAL, datatype):
        yield failure


def _test_no_min_length(
    trial: Trial, parameter: str, argument: LightTerm, value: LightTerm, failure: ShapeResult
) -> Iterator[ShapeResult]:
    """A blank node has no length, so it fails even ``sh:minLength 0``."""
    if is_blank(value):
        yield failure


def _test_language(
    trial: Trial, parameter: str, argument: LightTerm, value: LightTerm, failure: ShapeResult
) -> Iterator[ShapeResult]:
    language = None
    if is_literal(value):
        _, language, _ = value
    ranges = map(text_of, failure.shape.lists[argument])
    if not language or not any(_is_in_range(language, one) for one in ranges):
        yield failure


def _is_in_range(language: str, language_range: str) -> bool:
    """SPARQL's ``langMatches``, which is the basic filtering of RFC 4647."""
    return language_range == "*" or f"{language}-".lower().startswith(f"{language_range.lower()}-")


def _test_empty_choice(
    trial: Trial, parameter: str, argument: LightTerm, value: LightTerm, failure: ShapeResult
) -> Iterator[ShapeResult]:
    """No value fits one of no shapes. An empty ``sh:and`` needs no test, as every value fits it."""
    yield failure


_TESTS: dict[str, Callable[..., Iterator[ShapeResult]]] = {
    **dict.fromkeys(_ALLOWED_ORDERS, _test_order),
    "pattern": _test_pattern,
    "closed": _test_closed,
    "datatype": _test_datatype,
    "languageIn": _test_language,
    "minLength": _test_no_min_length,
    "or": _test_empty_choice,
    "xone": _test_empty_choice,
}
