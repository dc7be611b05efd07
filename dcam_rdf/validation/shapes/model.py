"""Shapes and results, as both engines and the messages see them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeAlias

from rdflib import URIRef

from dcam_rdf.mapping.triples import LightLiteral, LightTerm
from dcam_rdf.model.namespaces import XSD, sh
from dcam_rdf.model.uris import uriref
from dcam_rdf.validation.patterns import TimedPattern
from dcam_rdf.validation.shapes import paths
from dcam_rdf.validation.shapes.graphs import TripleIndex

TRUE: LightLiteral = ("true", None, uriref(XSD + "boolean"))
RANGES = ("minExclusive", "minInclusive", "maxExclusive", "maxInclusive")
ONE_SHAPE = ("node", "property", "not", "qualifiedValueShape")
SHAPE_LISTS = ("and", "or", "xone")
TARGETS = ("targetNode", "targetClass", "targetSubjectsOf", "targetObjectsOf")
CORE = (
    *("class", "datatype", "nodeKind", "minCount", "maxCount", *RANGES, "minLength", "maxLength"),
    *("pattern", "flags", "languageIn", "uniqueLang", "equals", "disjoint", "lessThan"),
    *("lessThanOrEquals", *ONE_SHAPE, *SHAPE_LISTS, "qualifiedMinCount", "qualifiedMaxCount"),
    *("qualifiedValueShapesDisjoint", "closed", "ignoredProperties", "hasValue", "in"),
)
"""The parameters of SHACL Core's constraints."""


class Position(NamedTuple):
    file: str | None
    line: int | None

    def __str__(self) -> str:
        return ":".join(str(part) for part in self if part)


@dataclass(eq=False)
class Shape:
    node: LightTerm
    arguments: dict[str, dict[LightTerm, Position]]
    """The values of each SHACL property, by its local name."""
    name: str = ""
    """Its own, or that of the nearest named shape that holds it."""
    path: paths.Path | None = None
    parts: list[Part] = field(default_factory=list)
    lists: dict[LightTerm, list[LightTerm]] = field(default_factory=dict)
    """The members of each argument that is a list."""
    patterns: dict[LightTerm, TimedPattern] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    """Why a parameter cannot be used."""

    def values(self, graph: TripleIndex[Any], focus: LightTerm) -> paths.Reached:
        return paths.follow(self.path, graph, focus) if self.path else {focus: None}

    def argument(self, parameter: str) -> LightTerm | None:
        return next(iter(self.arguments.get(parameter, ())), None)

    def position(self, parameter: str, argument: LightTerm | None = None) -> Position:
        """Of that argument, or of the parameter, or else of the shape."""
        given = self.arguments.get(parameter) or next(iter(self.arguments.values()), {})
        first = next(iter(given.values()), Position(None, None))
        return first if argument is None else given.get(argument, first)

    @property
    def is_deactivated(self) -> bool:
        flag = self.argument("deactivated")
        return isinstance(flag, tuple) and flag[0] in ("true", "1")

    @property
    def severity(self) -> LightTerm:
        return self.argument("severity") or sh("Violation")

    def members(self, parameter: str, argument: LightTerm) -> list[Shape]:
        return [p.shape for p in self.parts if p.parameter == parameter and p.argument == argument]


class Part(NamedTuple):
    """A shape that another refers to."""

    parameter: str
    argument: LightTerm
    shape: Shape


Check: TypeAlias = tuple[Shape, LightTerm]
"""A shape and a focus node."""


class Result(NamedTuple):
    shape: Shape
    focus: LightTerm
    component: URIRef
    value: LightTerm | None = None
    path: paths.Path | None = None
    """Where it is not the shape's."""
    argument: LightTerm | None = None
    """The one that the value fails, where that is known."""
    messages: tuple[LightTerm, ...] = ()
    """Those of a constraint from outside Core."""


def component_of(parameter: str) -> URIRef:
    return sh(f"{parameter[0].upper()}{parameter[1:]}ConstraintComponent")


PARAMETER_OF: Mapping[URIRef, str] = {component_of(parameter): parameter for parameter in CORE}


@dataclass
class Trial:
    """A record's graph, and what could not be settled in it."""

    graph: TripleIndex[Any]
    timeouts: dict[Result, None] = field(default_factory=dict)
    is_too_deep: bool = False


class Engine(Protocol):
    """Made once from the shapes, and asked for any number of records."""

    def prepare(self, trial: Trial) -> Iterator[Check]:
        """Run the shapes' rules, and give the targets that only a query can find."""

    def results(self, trial: Trial, checks: Sequence[Check]) -> list[Result]: ...
