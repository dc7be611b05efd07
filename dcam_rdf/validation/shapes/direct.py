"""The constraints that we test ourselves, because the engines disagree on them or go wrong.

They differ in their dialects of patterns, in which literals have an order, and in what a closed
property shape means. An engine is given the shapes without these, and asks here instead.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator

from rdflib import URIRef

from dcam_rdf.mapping.triples import LightTerm
from dcam_rdf.model.namespaces import RDFS_LITERAL
from dcam_rdf.validation.patterns import PatternTimeoutError
from dcam_rdf.validation.shapes.graphs import is_blank
from dcam_rdf.validation.shapes.literals import compare
from dcam_rdf.validation.shapes.model import CORE, TRUE, Result, Shape, Trial, component_of
from dcam_rdf.validation.shapes.reading import unusable

_ORDERS = {
    "minExclusive": (1,),
    "minInclusive": (0, 1),
    "maxExclusive": (-1,),
    "maxInclusive": (-1, 0),
    "lessThan": (-1,),
    "lessThanOrEquals": (-1, 0),
}
_ALWAYS = {*_ORDERS, "pattern", "flags", "closed", "ignoredProperties"}
_TESTED = {"pattern", "closed", "datatype"}
_QUALIFIED = {parameter for parameter in CORE if parameter.startswith("qualified")}


def parameters_of(shape: Shape) -> set[str]:
    """Those that an engine must not be given."""
    taken = _ALWAYS | shape.faults.keys() - {"path"}
    if not taken.isdisjoint(_QUALIFIED):
        taken |= _QUALIFIED
    if shape.argument("datatype") == RDFS_LITERAL:  # pyshacl lets it stand for any datatype
        taken |= {"datatype"}
    if shape.argument("uniqueLang") != TRUE:  # SHACL counts no other spelling of true
        taken |= {"uniqueLang"}
    return taken & shape.arguments.keys()


def has_tests(shape: Shape) -> bool:
    idle = {"flags", "ignoredProperties", "uniqueLang"}
    if not _is_closed(shape):
        idle.add("closed")
    return bool(shape.faults or parameters_of(shape) - idle)


def _is_closed(shape: Shape) -> bool:
    flag = shape.argument("closed")
    return isinstance(flag, tuple) and flag[0] in (TRUE[0], "1")


def results(
    trial: Trial, shape: Shape, focus: LightTerm, values: Collection[LightTerm]
) -> Iterator[Result]:
    for parameter, reason in shape.faults.items():
        if values or parameter not in ("node", "property"):
            raise unusable(shape, parameter, reason)
    for parameter, arguments in shape.arguments.items():
        for argument in arguments if parameter in _ORDERS or parameter in _TESTED else ():
            for value in values:
                result = Result(shape, focus, component_of(parameter), value, argument=argument)
                yield from _failures(trial, parameter, argument, value, result)


def _failures(
    trial: Trial, parameter: str, argument: LightTerm, value: LightTerm, result: Result
) -> Iterator[Result]:
    shape = result.shape
    if parameter in _ORDERS:
        is_pair = isinstance(argument, URIRef)
        bounds = trial.graph.objects(result.focus, argument) if is_pair else [argument]  # type: ignore[arg-type]
        yield from (result for bound in bounds if compare(value, bound) not in _ORDERS[parameter])
    elif parameter == "pattern":
        text = value[0] if isinstance(value, tuple) else str(value)
        try:
            if is_blank(value) or not shape.patterns[argument].search(text):
                yield result
        except PatternTimeoutError:
            trial.timeouts[result] = None
    elif parameter == "closed" and _is_closed(shape):
        allowed = {part.shape.path for part in shape.parts if part.parameter == "property"}
        for listed in shape.arguments.get("ignoredProperties", ()):
            allowed.update(shape.lists[listed])  # type: ignore[arg-type]
        for property, terms in trial.graph.about(value).items():
            if property not in allowed:
                yield from (result._replace(value=term, path=property) for term in terms)
    elif parameter == "datatype" and argument == RDFS_LITERAL and not isinstance(value, tuple):
        yield result
