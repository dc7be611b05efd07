"""Picking the nodes that could break a well-formedness rule, in one pass over a set's rows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from rdflib import URIRef

from dcam_rdf.mapping.mapper import STRUCTURAL
from dcam_rdf.model.namespaces import MEMBER_OF, RDF_VALUE
from dcam_rdf.model.rows import Rows, ValueRow

KINDS = ("uri", "blank", "text")
# A statement: the position of its description in the set, and its own within that.
Use: TypeAlias = tuple[int, int]


class Pattern(NamedTuple):
    """All that the shapes can see of a node: its kind, and the kinds of term around it."""

    kind: str
    is_value: bool
    schemes: tuple[str, ...]
    strings: tuple[str, ...]
    has_more: bool


class Suspect(NamedTuple):
    pattern: Pattern
    description: int | None
    """The position of its description, if it has one."""
    use: Use | None
    """The first statement that has it as its value."""


class Screen:
    """Takes the rows of a canonical set."""

    def __init__(self, rows: Rows) -> None:
        self._descriptions, self._value_of = list(rows.descriptions), rows.value_of
        self._uses: dict[str, tuple[Use, Any]] = {}  # by a value's URI or ref

    def suspects(self) -> Iterator[Suspect]:
        """Each node with a ``dcam:memberOf`` or ``rdf:value`` that stayed a statement, and each
        blank value with neither a string nor a description."""
        structured: dict[int, None] = {}
        empty: dict[object, tuple[Use, ValueRow]] = {}
        uses, value_of = self._uses, self._value_of
        for position, (_, _, pairs) in enumerate(self._descriptions):
            for number, (property, term) in enumerate(pairs):
                if property in STRUCTURAL:
                    structured[position] = None
                    if STRUCTURAL[property] is MEMBER_OF:
                        continue
                if type(term) is not tuple:
                    value = value_of(term)
                    if (name := (value[0] or value[3]) if value else term) and name not in uses:
                        uses[name] = (position, number), term
                    if value and not (value[0] or value[2]):
                        empty.setdefault(name or (position, number), ((position, number), value))
        for name, (use, value) in empty.items():
            if name not in self._ids:
                yield Suspect(self._pattern(None, (), value), None, use)
        for position in structured:
            uri, identifier, pairs = self._descriptions[position]
            first, term = uses.get(uri or identifier or "", (None, None))
            value = first and (value_of(term) or (uri, None, (), None))
            yield Suspect(self._pattern(uri, pairs, value), position, first)

    def context(self, suspects: Iterable[Suspect]) -> list[int]:
        """The descriptions that findings about these suspects may name: their own, and those that
        lead to them from a resource with a URI."""
        found: set[int] = set()
        for suspect in suspects:
            for position in (suspect.description, suspect.use and suspect.use[0]):
                while position is not None and position not in found:
                    found.add(position)
                    use = self._uses.get(self._descriptions[position][1] or "")
                    position = use[0][0] if use else None
        return sorted(found)

    @cached_property
    def _ids(self) -> set[object]:
        return {identifier for _, identifier, _ in self._descriptions}

    def _pattern(
        self, uri: URIRef | None, pairs: Iterable[tuple[URIRef, Any]], value: ValueRow | None
    ) -> Pattern:
        objects: dict[URIRef | None, list[str]] = {MEMBER_OF: [], RDF_VALUE: [], None: []}
        for property, term in pairs:
            objects[STRUCTURAL.get(property)].append(self._kind(term))
        if value:
            objects[MEMBER_OF] += ["uri"] * bool(value[1])
            objects[RDF_VALUE] += ["text"] * len(value[2][:2])
        schemes, strings = (  # no rule counts beyond two
            tuple(kind for kind in KINDS for _ in range(min(2, objects[property].count(kind))))
            for property in (MEMBER_OF, RDF_VALUE)
        )
        kind = "uri" if uri else "blank"
        return Pattern(kind, value is not None, schemes, strings, bool(objects[None]))

    def _kind(self, term: Any) -> str:
        if type(term) is tuple:
            return "text"
        return "blank" if (value := self._value_of(term)) and not value[0] else "uri"
