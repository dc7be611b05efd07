"""Compact descriptions, from which the model's objects are built only when something needs them.

Most records are read only to be written again or checked for well-formedness, and building their
`Statement` and `ValueString` objects would make such a run 1.1 to 1.2 times as slow. So readers and
`from_rdf` give a `LazyDescriptionSet`, which holds compact twins of the objects:

=================== ==========================================
the model           its compact twin
=================== ==========================================
`Description`       `CompactDescription`
`Statement`         ``((property, value), line)``
`NonLiteralValue`   `CompactValue`
`ValueString`       a light literal (see `triples`)
=================== ==========================================

A lazy set is a `DescriptionSet` in every way: the first use of its ``descriptions`` builds them.
So code need not know of this module. The few places that gain by knowing (`to_rdf`, the JSON
writer and the check of well-formedness) go through a set with `descriptions_of`, `statements_of`
and `strings_of`, which serve the model's objects and their twins alike. A transform that needs only
the triples says so with `works_on_triples`, and a run then builds no objects for it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, TypeAlias, TypeVar

from rdflib import URIRef

from dcam_rdf.mapping.triples import LightLiteral, is_literal
from dcam_rdf.model import (
    Description,
    DescriptionSet,
    NonLiteralValue,
    Value,
    ValueString,
    unchecked,
)
from dcam_rdf.model.frozen import assign
from dcam_rdf.model.sets import index_of, is_canonical, primary_position
from dcam_rdf.model.source_lines import SourceLines


@dataclass(slots=True, eq=False)
class CompactValue:
    """The twin of a `NonLiteralValue`."""

    uri: URIRef | None
    scheme: URIRef | None = None
    strings: Sequence[tuple[LightLiteral, int]] = ()
    """Each value string, with its line."""
    ref: str | None = None
    built: NonLiteralValue | None = field(default=None, repr=False)
    """The model's object, which all the statements with this value share once it is built."""


CompactStatement: TypeAlias = tuple[tuple[URIRef, LightLiteral | CompactValue], int]


@dataclass(slots=True, eq=False)
class CompactDescription:
    """The twin of a `Description`."""

    statements: Iterable[CompactStatement]
    uri: URIRef | None
    id: str | None = None
    built: Description | None = field(default=None, repr=False)


class LazyDescriptionSet(DescriptionSet):
    """A set that builds its descriptions when they are first asked for.

    ``lines``, if given, then gains the line of each statement and value string. A lazy set never
    reaches a user, whose pickles should hold only the model's classes: `built` gives a plain one.
    """

    _unbuilt: list[CompactDescription]
    _lines: SourceLines | None

    def __init__(
        self,
        descriptions: list[CompactDescription],
        prefixes: Mapping[str, str],
        lines: SourceLines | None,
        *,
        is_canonical: bool,
        primary_position: int | None = None,
    ) -> None:
        assign(
            self,
            _unbuilt=descriptions,
            prefixes=prefixes,
            _lines=lines,
            _is_canonical=is_canonical,
            _primary_position=primary_position,
        )

    @cached_property
    def descriptions(self) -> tuple[Description, ...]:
        # Each twin is let go as soon as it is built, so that a large set is never held twice.
        waiting = self._unbuilt
        waiting.reverse()
        descriptions = []
        while waiting:
            twin = waiting.pop()
            descriptions.append(twin.built or _build_description(twin, self._lines))
        return tuple(descriptions)


def built(description_set: DescriptionSet) -> DescriptionSet:
    """The same set as a plain `DescriptionSet`, fit to be given to a user."""
    if not isinstance(description_set, LazyDescriptionSet):
        return description_set
    return unchecked.description_set(
        description_set.descriptions,
        description_set.prefixes,
        is_canonical=is_canonical(description_set),
        primary_position=primary_position(description_set),
    )


_Function = TypeVar("_Function", bound=Callable[..., object])
# The mark is no attribute, since `functools.wraps` would copy that to a user's own function.
_FUNCTIONS_ON_TRIPLES: list[Callable[..., object]] = []


def works_on_triples(function: _Function) -> _Function:
    """Mark a transform of ours that reads its set only as triples, and so needs no objects."""
    _FUNCTIONS_ON_TRIPLES.append(function)
    return function


def as_needed_by(
    transform: Callable[..., object], description_set: DescriptionSet
) -> DescriptionSet:
    """The set to give to a transform: a plain one, unless the transform `works_on_triples`."""
    function = transform.func if isinstance(transform, partial) else transform
    if any(function is marked for marked in _FUNCTIONS_ON_TRIPLES):
        return description_set
    return built(description_set)


def description_at(description_set: DescriptionSet, position: int) -> Description:
    """One description. Only that is built, since a few findings need few of a large set's."""
    if isinstance(description_set, LazyDescriptionSet) and description_set._unbuilt:
        twin = description_set._unbuilt[position]
        return twin.built or _build_description(twin, description_set._lines)
    return description_set.descriptions[position]


def _build_description(twin: CompactDescription, lines: SourceLines | None) -> Description:
    statements = []
    value: Value
    for (property, compact_value), line in twin.statements:
        if is_literal(compact_value):
            text, language, datatype = compact_value
            value = unchecked.value_string(text, language, datatype)
        else:
            value = compact_value.built or _build_value(compact_value, lines)
        statement = unchecked.statement(property, value)
        statements.append(statement)
        if lines is not None:
            lines.add(statement, line)
    twin.built = unchecked.description(statements, twin.uri, twin.id)
    return twin.built


def _build_value(twin: CompactValue, lines: SourceLines | None) -> NonLiteralValue:
    strings = []
    for (text, language, datatype), line in twin.strings:
        string = unchecked.value_string(text, language, datatype)
        strings.append(string)
        if lines is not None:
            lines.add(string, line)
    twin.built = unchecked.non_literal(twin.uri, twin.scheme, tuple(strings), twin.ref)
    return twin.built


# Going through a set without building it. Both kinds of description have ``uri`` and ``id``, and
# both kinds of value have ``uri``, ``scheme`` and ``ref``. Each statement and string comes with its
# origin, which is the model's own object, or for a twin its line.
AnyDescription: TypeAlias = Description | CompactDescription
AnyValue: TypeAlias = NonLiteralValue | CompactValue


def is_unbuilt(description_set: DescriptionSet) -> bool:
    """Whether the set still holds compact twins."""
    return isinstance(description_set, LazyDescriptionSet) and bool(description_set._unbuilt)


def descriptions_of(description_set: DescriptionSet) -> Sequence[AnyDescription]:
    """The descriptions, as twins if they are not yet built."""
    if isinstance(description_set, LazyDescriptionSet) and description_set._unbuilt:
        return list(description_set._unbuilt)
    return description_set.descriptions


def uris_of_ids(description_set: DescriptionSet) -> Mapping[str, URIRef]:
    """The local ids that stand for a URI. No twin has an id beside a URI."""
    if is_unbuilt(description_set):
        return {}
    return index_of(description_set).uri_of_id


def statements_of(
    description: AnyDescription,
) -> Iterable[tuple[tuple[URIRef, LightLiteral | AnyValue], Any]]:
    """Each statement's property and value, with its origin. A literal is a light one."""
    if isinstance(description, CompactDescription):
        return description.statements
    statements: list[tuple[tuple[URIRef, LightLiteral | AnyValue], Any]] = []
    for statement in description.statements:
        value = statement.value
        if isinstance(value, ValueString):
            literal = value.text, value.language, value.datatype
            statements.append(((statement.property, literal), statement))
        else:
            statements.append(((statement.property, value), statement))
    return statements


def strings_of(value: AnyValue) -> Iterable[tuple[LightLiteral, Any]]:
    """Each value string as a light literal, with its origin."""
    if isinstance(value, CompactValue):
        return value.strings
    return [(light_literal(string), string) for string in value.strings]


def light_literal(string: ValueString) -> LightLiteral:
    return string.text, string.language, string.datatype
