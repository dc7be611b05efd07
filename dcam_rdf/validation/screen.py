"""Picking the nodes that could break a well-formedness rule, in one pass over a set.

`from_rdf` has already made a scheme or a value string of every ``dcam:memberOf`` and ``rdf:value``
triple that is well-formed. So only two kinds of node can be at fault: one that still has such a
triple as a statement, and a blank value with neither a string nor a description.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

from rdflib import URIRef

from dcam_rdf.mapping.compact import AnyDescription, AnyValue, descriptions_of, statements_of
from dcam_rdf.mapping.triples import LightLiteral, is_literal, is_member_of, is_rdf_value
from dcam_rdf.model import DescriptionSet

KINDS = ("uri", "blank", "text")


class Surroundings(NamedTuple):
    """All that the shapes can see of a node: its kind, and the kinds of term around it."""

    kind: str
    is_value: bool
    schemes: tuple[str, ...]
    strings: tuple[str, ...]
    has_more: bool


class Use(NamedTuple):
    """Where a statement stands: the position of its description, and its own within that."""

    description: int
    statement: int


class Suspect(NamedTuple):
    surroundings: Surroundings
    description: int | None
    """The position of its description, if it has one."""
    use: Use | None
    """The first statement that has it as its value."""


# The position of a statement's description, its own number within that, and its value. There is one
# for each value of a set, and a bare tuple is the quickest to make.
_FirstUse: TypeAlias = tuple[int, int, AnyValue]


def suspects_in(canonical_set: DescriptionSet) -> Iterator[Suspect]:
    """The nodes of a canonical set that could break a rule. The set's objects are not built."""
    descriptions = descriptions_of(canonical_set)
    first_uses, with_odd_statements = _survey(descriptions)

    described_ids = {description.id for description in descriptions}
    for key, (position, number, value) in first_uses.items():
        if not value.uri and not value.strings and key not in described_ids:
            yield Suspect(_surroundings(None, (), value), None, Use(position, number))

    for position in with_odd_statements:
        description = descriptions[position]
        statements = statements_of(description)
        first_use = first_uses.get(description.uri or description.id)
        if first_use is None:
            yield Suspect(_surroundings(description.uri, statements, None), position, None)
        else:
            user, number, value = first_use
            surroundings = _surroundings(description.uri, statements, value)
            yield Suspect(surroundings, position, Use(user, number))


def _survey(
    descriptions: Iterable[AnyDescription],
) -> tuple[dict[object, _FirstUse], Iterable[int]]:
    """The first uses of values, and the descriptions with a ``dcam:memberOf`` or ``rdf:value``.

    A value goes by its URI or ref. One with neither is kept only if it has no string, and goes by
    the position of its only use.
    """
    first_uses: dict[object, _FirstUse] = {}
    with_odd_statements: dict[int, None] = {}
    for position, description in enumerate(descriptions):
        for number, ((property, value), _) in enumerate(statements_of(description)):
            if is_member_of(property):
                with_odd_statements[position] = None
                continue
            if is_rdf_value(property):
                with_odd_statements[position] = None
            if is_literal(value):
                continue
            name = value.uri or value.ref
            if name:
                if name not in first_uses:
                    first_uses[name] = position, number, value
            elif not value.strings:
                first_uses[position, number] = position, number, value
    return first_uses, with_odd_statements


def _surroundings(
    uri: URIRef | None,
    statements: Iterable[tuple[tuple[URIRef, LightLiteral | AnyValue], object]],
    as_value: AnyValue | None,
) -> Surroundings:
    """The surroundings of a node with these statements, which may be used as a value too."""
    schemes = []
    strings = []
    has_more = False
    for (property, value), _ in statements:
        if is_member_of(property):
            schemes.append(_kind(value))
        elif is_rdf_value(property):
            strings.append(_kind(value))
        else:
            has_more = True
    if as_value is not None:
        if as_value.scheme:
            schemes.append("uri")
        strings += ["text"] * len(as_value.strings)
    return Surroundings(
        kind="uri" if uri else "blank",
        is_value=as_value is not None,
        schemes=_at_most_two_of_each(schemes),
        strings=_at_most_two_of_each(strings),
        has_more=has_more,
    )


def _at_most_two_of_each(kinds: list[str]) -> tuple[str, ...]:
    """No rule counts beyond two, so longer lists would only make needless distinctions."""
    kept = []
    for kind in KINDS:
        kept += [kind] * min(2, kinds.count(kind))
    return tuple(kept)


def _kind(value: LightLiteral | AnyValue) -> str:
    if is_literal(value):
        return "text"
    return "uri" if value.uri else "blank"
