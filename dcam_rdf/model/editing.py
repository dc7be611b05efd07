"""Changing the values of one property of one resource, and leaving all else in its order.

A set is immutable, so an edit computes the descriptions of a new one, in four steps:

1. A `StatementBuilder` turns the caller's values into statements. Those that describe a
   resource, as a dict does, bring new descriptions (see `building`).
2. The resource's descriptions are rewritten. New statements take the place of the first that is
   removed, or else follow the property's last value, or else go at the end. A description that is
   left without statements is dropped, and a URI that had no description gets one.
3. The new descriptions of step 1 are appended.
4. Orphans are dropped: descriptions of blank nodes that only the removed statements led to.

So removing a book's creator also removes the blank description that has the creator's name, unless
the same person is still the book's publisher.

Statements are removed by identity, since two equal ones may stand for different blank nodes.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from rdflib import URIRef

from dcam_rdf.errors import ModelError
from dcam_rdf.model.building import OneOrMoreValues, StatementBuilder
from dcam_rdf.model.descriptions import Description, Statement
from dcam_rdf.model.index import ResourceIndex, ResourceKey
from dcam_rdf.model.prefixes import OwnNames
from dcam_rdf.model.values import NonLiteralValue, Value


class _KeyedDescription(NamedTuple):
    """A description with its resource's key, which a rewritten anonymous one would lose."""

    key: ResourceKey
    description: Description


class PropertyEdit:
    """One change to the values of one property of one resource, which is called the subject."""

    def __init__(
        self, index: ResourceIndex, subject: ResourceKey, property: str, names: OwnNames
    ) -> None:
        self._index = index
        self._subject = subject
        self._property = names.as_property(property)
        self._builder = StatementBuilder(names, index.descriptions, subject)
        description = index.described.get(subject)
        statements = description.statements if description else ()
        self.current_statements = [s for s in statements if s.property == self._property]
        """The subject's statements with the property, before the change."""

    def build_statements(self, arguments: Iterable[OneOrMoreValues]) -> list[Statement]:
        """Statements of the property. `apply` adds any descriptions that come with the values."""
        statements = []
        for values in arguments:
            statements += self._builder.from_values(self._property, values)
        return statements

    def statements_with(self, value: Value) -> list[Statement]:
        """The current statements with this value.

        A value with a URI or a ref matches the same resource, whatever its strings. An anonymous
        value that was taken from the set matches only itself. Any other matches its equals.
        """
        if isinstance(value, NonLiteralValue):
            found = self.statements_leading_to(self._index.key(value))
            if found or not _is_anonymous(value):
                return found
        return self._current_by_value.get(value, [])

    def statements_leading_to(self, resource: ResourceKey) -> list[Statement]:
        return self._current_by_value.get(resource, [])

    @cached_property
    def _current_by_value(self) -> dict[Hashable, list[Statement]]:
        """Each current statement under its value, and under the key of the value's resource."""
        statements: dict[Hashable, list[Statement]] = {}
        for statement in self.current_statements:
            statements.setdefault(statement.value, []).append(statement)
            if key := self._key_of_value(statement):
                statements.setdefault(key, []).append(statement)
        return statements

    def is_redundant(self, statement: Statement) -> bool:
        """Whether RDF would gain no triple by it. Each anonymous value is a new resource."""
        return not _is_anonymous(statement.value) and statement.value in self._current_by_value

    def apply(
        self, removed: list[Statement], added: list[Statement], primary: ResourceKey
    ) -> tuple[list[Description], int | None]:
        """The new set's descriptions, and the position of the primary one if it is still there."""
        edited = self._rewrite_descriptions(removed, added)
        for description in self._builder.new_descriptions:
            edited.append(_KeyedDescription(self._index.key(description), description))

        orphans = self._find_orphans(removed, edited) - {primary}
        remaining = [entry for entry in edited if entry.key not in orphans]

        keys = [entry.key for entry in remaining]
        primary_position = keys.index(primary) if primary in keys else None
        return [entry.description for entry in remaining], primary_position

    def _rewrite_descriptions(
        self, removed: list[Statement], added: list[Statement]
    ) -> list[_KeyedDescription]:
        """All the set's descriptions, with those of the subject changed."""
        entries = [_KeyedDescription(self._index.key(d), d) for d in self._index.descriptions]
        of_subject = [entry.description for entry in entries if entry.key == self._subject]
        if added and not of_subject:
            return [*entries, self._first_description_of_subject(added)]

        removed_identities = set(map(id, removed))
        anchor = self._statement_to_insert_after(removed)
        to_insert = added
        rewritten = []
        for entry in entries:
            if entry.key != self._subject:
                rewritten.append(entry)
                continue
            statements = []
            for statement in entry.description.statements:
                if id(statement) not in removed_identities:
                    statements.append(statement)
                if statement is anchor:
                    statements += to_insert
                    to_insert = []
            if anchor is None and entry.description is of_subject[-1]:
                statements += to_insert
            if statements:
                description = replace(entry.description, statements=tuple(statements))
                rewritten.append(_KeyedDescription(entry.key, description))
        return rewritten

    def _statement_to_insert_after(self, removed: list[Statement]) -> Statement | None:
        if removed:
            return removed[0]
        if self.current_statements:
            return self.current_statements[-1]
        return None

    def _first_description_of_subject(self, statements: list[Statement]) -> _KeyedDescription:
        if not isinstance(self._subject, URIRef):
            raise ModelError("that description is not in this set; take it from the latest copy")
        return _KeyedDescription(self._subject, Description(statements, uri=self._subject))

    def _find_orphans(
        self, removed: list[Statement], edited: list[_KeyedDescription]
    ) -> set[ResourceKey]:
        """The blank nodes that the removed statements led to, and that nothing else leads to."""
        statements_about: dict[ResourceKey, list[Statement]] = {}
        for key, description in edited:
            statements_about.setdefault(key, []).extend(description.statements)

        candidates = self._reachable_blank_nodes(removed, statements_about)
        if not candidates:
            return set()
        other_statements = []
        for key, statements in statements_about.items():
            if key not in candidates:
                other_statements += statements
        return candidates - self._reachable_blank_nodes(other_statements, statements_about)

    def _reachable_blank_nodes(
        self, start: list[Statement], statements_about: Mapping[ResourceKey, list[Statement]]
    ) -> set[ResourceKey]:
        """The local ids that these statements lead to, without passing a URI or the subject."""
        reached: set[ResourceKey] = set()
        to_follow = list(start)
        while to_follow:
            key = self._key_of_value(to_follow.pop())
            if not isinstance(key, str) or isinstance(key, URIRef):
                continue
            if key not in reached and key != self._subject:
                reached.add(key)
                to_follow += statements_about.get(key, ())
        return reached

    def _key_of_value(self, statement: Statement) -> ResourceKey | None:
        """The key of the resource that is the statement's value. A literal has none."""
        if isinstance(statement.value, NonLiteralValue):
            return self._index.key(statement.value)
        return None


def _is_anonymous(value: Value) -> bool:
    """Whether it is a resource with neither a URI nor a ref, to which nothing else can refer."""
    return isinstance(value, NonLiteralValue) and not value.uri and not value.ref
