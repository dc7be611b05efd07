"""Merging description sets without mixing their blank nodes."""

from __future__ import annotations

from dcam_rdf.errors import expect
from dcam_rdf.model import DescriptionSet, NonLiteralValue, Statement, unchecked


def merge(*sets: DescriptionSet) -> DescriptionSet:
    """One set with all the descriptions. Blank nodes stay apart: each local id gains the number
    of its set."""
    for one in sets:
        expect(one, DescriptionSet, "each set to merge", "a DescriptionSet")
    if len(sets) == 1:
        return sets[0]
    descriptions = []
    prefixes: dict[str, str] = {}
    for number, part in enumerate(sets, 1):
        scope = f"r{number}-"
        for description in part.descriptions:
            statements = [_rescoped(statement, scope) for statement in description.statements]
            identifier = description.id and scope + description.id
            descriptions.append(unchecked.description(statements, description.uri, identifier))
        prefixes = {**part.prefixes, **prefixes}
    return DescriptionSet(descriptions, prefixes=prefixes)


def _rescoped(statement: Statement, scope: str) -> Statement:
    value = statement.value
    if not isinstance(value, NonLiteralValue) or value.ref is None:
        return statement
    value = unchecked.non_literal(value.uri, value.scheme, value.strings, scope + value.ref)
    return unchecked.statement(statement.property, value)
