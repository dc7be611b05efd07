"""The constraints that we test ourselves, because the engines disagree on them or go wrong.

They differ in their dialects of patterns, in which literals have an order, and in what a closed
property shape means. An engine is given the shapes without these, and asks here instead.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

from dcam_rdf.mapping.triples import LightTerm, is_blank, is_literal, is_uri
from dcam_rdf.model.namespaces import RDFS_LITERAL
from dcam_rdf.validation.engine import Result
from dcam_rdf.validation.patterns import PatternTimeoutError
from dcam_rdf.validation.shapes.graphs import IndexedGraph
from dcam_rdf.validation.shapes.literals import compare
from dcam_rdf.validation.shapes.model import CORE, TRUE, Shape, ShapeResult, component_of, text_of

# What `compare` may say of a value and its bound.
_ALLOWED_ORDERS = {
    "minExclusive": (1,),
    "minInclusive": (0, 1),
    "maxExclusive": (-1,),
    "maxInclusive": (-1, 0),
    "lessThan": (-1,),
    "lessThanOrEquals": (-1, 0),
}
_ALWAYS_WITHHELD = {*_ALLOWED_ORDERS, "pattern", "flags", "closed", "ignoredProperties"}
_QUALIFIED = {parameter for parameter in CORE if parameter.startswith("qualified")}


@dataclass
class Trial:
    """A record's graph while it is checked, and what could not be settled in it."""

    graph: IndexedGraph[Any]
    timeouts: dict[ShapeResult, None] = field(default_factory=dict)
    """The results that a pattern might have given, had it not run out of time."""
    is_too_deep: bool = False
    """Whether pyshacl gave up on a recursive shape."""


def withheld_parameters(shape: Shape) -> set[str]:
    """The parameters of a shape that an engine must not be given."""
    withheld = _ALWAYS_WITHHELD | (shape.faults.keys() - {"path"})
    if not withheld.isdisjoint(_QUALIFIED):
        withheld |= _QUALIFIED
    if shape.argument("datatype") == RDFS_LITERAL:  # pyshacl lets it stand for any datatype.
        withheld.add("datatype")
    if shape.argument("uniqueLang") != TRUE:  # SHACL counts no other spelling of true.
        withheld.add("uniqueLang")
    return withheld & shape.arguments.keys()


def has_tests(shape: Shape) -> bool:
    """Whether `results` has anything to do for a shape."""
    untested = {"flags", "ignoredProperties", "uniqueLang"}
    if not shape.is_set("closed"):
        untested.add("closed")
    return bool(shape.faults or withheld_parameters(shape) - untested)


def results(
    trial: Trial, shape: Shape, focus: LightTerm, values: Collection[LightTerm]
) -> Iterator[ShapeResult]:
    """The results of a shape's direct tests. A fault in the shape is an error at this point."""
    for parameter, reason in shape.faults.items():
        # A link to another shape is reached only through a value.
        if values or parameter not in ("node", "property"):
            raise shape.unusable(parameter, reason)
    for parameter, arguments in shape.arguments.items():
        if parameter not in _TESTS:
            continue
        test = _TESTS[parameter]
        component = component_of(parameter)
        for argument in arguments:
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
    if not shape.is_set("closed"):
        return
    allowed: set[object] = {inner.path for inner in shape.linked_by("property")}
    for ignored in shape.arguments.get("ignoredProperties", ()):
        allowed.update(shape.lists[ignored])
    for property, terms in trial.graph.about(value).items():
        if property not in allowed:
            for term in terms:
                yield failure._replace(value=term, path=property)


def _test_any_literal(
    trial: Trial, parameter: str, argument: LightTerm, value: LightTerm, failure: ShapeResult
) -> Iterator[ShapeResult]:
    """The test of ``sh:datatype rdfs:Literal``. The engines test every other datatype."""
    if argument == RDFS_LITERAL and not is_literal(value):
        yield failure


_TESTS: dict[str, Callable[..., Iterator[ShapeResult]]] = {
    **dict.fromkeys(_ALLOWED_ORDERS, _test_order),
    "pattern": _test_pattern,
    "closed": _test_closed,
    "datatype": _test_any_literal,
}
