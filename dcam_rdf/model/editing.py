"""Changing what is said of one resource, and leaving all else in its order."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import ModelError
from dcam_rdf.model.descriptions import Description, Statement
from dcam_rdf.model.index import ResourceIndex, ResourceKey
from dcam_rdf.model.local_ids import unused_ids
from dcam_rdf.model.values import NonLiteralValue, RichRepresentation, Value, ValueLike, as_value

# A description or a dict stands for a value that is so described.
Given: TypeAlias = ValueLike | Description | Mapping[str, Any]


class Drafts:
    """Makes statements of what users give, and gathers the descriptions that come with them."""

    def __init__(self, present: tuple[Description, ...]) -> None:
        self._present, self._ids = present, unused_ids(present)
        self.descriptions: list[Description] = []

    def statements(self, property: str, given: Given | Iterable[Given] | None) -> list[Statement]:
        is_one = isinstance(given, str | bytes | Mapping | RichRepresentation)
        several: Iterable[Any] = given if isinstance(given, Iterable) and not is_one else [given]
        Statement(property, "")  # a property is checked even where it has no value
        return [Statement(property, self._value(one)) for one in several if one is not None]

    def of_dict(self, fields: Mapping[str, Any]) -> list[Statement]:
        return [one for name, given in fields.items() for one in self.statements(name, given)]

    def _value(self, given: Given) -> Value:
        if isinstance(given, Mapping):
            given = Description(self.of_dict(given))
        if not isinstance(given, Description):
            return as_value(given)
        if given in self._present and (given.uri or given.id):
            return NonLiteralValue(given.uri, ref=None if given.uri else given.id)
        described = replace(given, id=None if given.uri else next(self._ids))
        self.descriptions.append(described)
        return NonLiteralValue(described.uri, ref=described.id)


class Edit:
    """One change to the values of one property of the resource ``key``."""

    def __init__(self, index: ResourceIndex, key: ResourceKey, property: URIRef) -> None:
        self._index, self._key, self._property = index, key, property
        self.drafts = Drafts(index.descriptions)
        described = index.described.get(key)
        self.present = (
            [s for s in described.statements if s.property == property] if described else []
        )

    def matching(self, given: ValueLike) -> list[Statement]:
        """The statements with this value. One that is named is the same whatever its strings."""
        value, key = as_value(given), self._index.key
        if isinstance(value, NonLiteralValue) and (value.uri or value.ref):
            named = (s for s in self.present if isinstance(s.value, NonLiteralValue))
            return [s for s in named if key(s.value) == key(value)]  # type: ignore[arg-type]
        same = [s for s in self.present if s.value is value and isinstance(value, NonLiteralValue)]
        return same or [s for s in self.present if s.value == value]

    def has(self, statement: Statement) -> bool:
        """Whether RDF would gain no triple by it. Each blank value is a new resource."""
        value = statement.value
        is_blank = isinstance(value, NonLiteralValue) and not (value.uri or value.ref)
        return not is_blank and statement in self.present

    def applied(
        self, removed: list[Statement], added: list[Statement], primary: ResourceKey
    ) -> tuple[tuple[Description, ...], int | None]:
        """The new descriptions, and the position of the primary one if it is still there.

        What is added takes the place of the first that is removed, or else follows its like.
        """
        index, gone = self._index, set(map(id, removed))
        own = [d for d in index.descriptions if index.key(d) == self._key]
        anchor = removed[0] if removed else self.present[-1] if self.present else None
        kept: list[tuple[ResourceKey, Description]] = []
        for description in index.descriptions:
            if (key := index.key(description)) != self._key:
                kept.append((key, description))
                continue
            statements = []
            for statement in description.statements:
                if id(statement) not in gone:
                    statements.append(statement)
                if statement is anchor:
                    statements, added = statements + added, []
            if anchor is None and description is own[-1]:
                statements += added
            if statements:
                kept.append((key, replace(description, statements=tuple(statements))))
        if added and not own:
            if not isinstance(self._key, URIRef):
                raise ModelError(
                    "that description is not in this set; take it from the latest copy"
                )
            kept.append((self._key, Description(added, uri=self._key)))
        kept += [(index.key(description), description) for description in self.drafts.descriptions]
        unused = self._unused(removed, kept) - {primary}
        kept = [pair for pair in kept if pair[0] not in unused]
        pinned = next((n for n, (key, _) in enumerate(kept) if key == primary), None)
        return tuple(description for _, description in kept), pinned

    def _unused(
        self, removed: list[Statement], kept: list[tuple[ResourceKey, Description]]
    ) -> set[ResourceKey]:
        """The blank descriptions that only the removed statements led to."""
        about: dict[ResourceKey, list[Statement]] = {}
        for key, description in kept:
            about.setdefault(key, []).extend(description.statements)

        def led_to(statements: list[Statement]) -> set[ResourceKey]:
            found: set[ResourceKey] = set()
            for statement in statements:
                if isinstance(statement.value, NonLiteralValue):
                    key = self._index.key(statement.value)
                    if type(key) is str and key not in found and key != self._key:
                        found.add(key)
                        statements += about.get(key, ())
            return found

        doubtful = led_to(list(removed))
        if not doubtful:
            return doubtful
        return doubtful - led_to([s for key in about if key not in doubtful for s in about[key]])
