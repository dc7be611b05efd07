"""Making the model's objects from the mapper's rows, once something asks for them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import starmap
from typing import TypeAlias

from rdflib import URIRef

from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, unchecked
from dcam_rdf.model.index import Index
from dcam_rdf.model.rows import Rows, ValueRow, triples_of_rows
from dcam_rdf.model.sets import index_of
from dcam_rdf.model.triples import Term, Triple

# The source line of each statement and value string, by the object's identity. Keeping it beside
# the set leaves the model free of positions.
Lines: TypeAlias = dict[int, int]
# The predicate and object of each triple about one subject, with its line.
Pairs: TypeAlias = dict[tuple[URIRef, Term], int]


class Listed(list[tuple[URIRef, Term]]):
    """Pairs of which any may come twice, as they do in a flat record."""

    lines: list[int]

    def values(self) -> list[int]:
        return self.lines


@dataclass
class Mapped:
    descriptions: list[tuple[URIRef | None, str | None, Pairs | Listed]]
    values: dict[Term, ValueRow]
    """By node. A URI with neither a scheme nor a string needs no row."""
    string_lines: dict[Term, list[int]]
    pinned: int | None = None

    def built(self, lines: Lines | None) -> Iterator[Description]:
        """The rows are let go on the way, so that their memory serves the objects."""
        values = _Values()
        new_value, new_string = unchecked.non_literal, unchecked.value_string
        while self.values:
            node, (uri, scheme, texts, ref) = self.values.popitem()
            strings = tuple(starmap(new_string, texts))
            values[node] = new_value(uri, scheme, strings, ref)
            if lines is not None and strings:
                lines.update(zip(map(id, strings), self.string_lines[node], strict=True))
        self.descriptions.reverse()
        while self.descriptions:
            uri, identifier, pairs = self.descriptions.pop()
            statements = unchecked.statements(pairs, values)
            if lines is not None:
                lines.update(zip(map(id, statements), pairs.values(), strict=True))
            yield unchecked.description(statements, uri, identifier)

    def part(self, positions: Iterable[int]) -> Mapped:
        descriptions = [self.descriptions[position] for position in positions]
        terms = {term for *_, pairs in descriptions for _, term in pairs}
        values = {term: self.values[term] for term in terms if term in self.values}
        return Mapped(descriptions, values, self.string_lines)


class _Values(dict[Term, NonLiteralValue]):
    def __missing__(self, uri: URIRef) -> NonLiteralValue:
        value = self[uri] = unchecked.non_literal(uri, None, (), None)
        return value


class _RowIndex(Index):
    def __init__(self, mapped: Mapped, lines: Lines | None, is_canonical: bool) -> None:
        self.mapped: Mapped | None = mapped
        self._lines, self._uri_of_id, self.is_canonical = lines, {}, is_canonical
        self.pinned = mapped.pinned

    @cached_property
    def descriptions(self) -> tuple[Description, ...]:  # type: ignore[override]
        mapped, self.mapped = self.mapped, None
        return tuple(mapped.built(self._lines)) if mapped else ()

    def rows(self) -> Rows:
        mapped = self.mapped
        return Rows(mapped.descriptions, mapped.values.get) if mapped else super().rows()

    def has_schemes(self) -> bool:
        return not self.mapped or bool(self.mapped.values)

    def bare_triples(self) -> Iterator[Triple[object]]:
        return triples_of_rows(self.rows()) if self.mapped else self.triples()


class Unbuilt(DescriptionSet):
    """A set as a reader gives it. A writer or a check may need no more than its rows.

    It never reaches a user: `built` gives the plain set.
    """

    def __init__(
        self,
        mapped: Mapped,
        prefixes: Mapping[str, str],
        lines: Lines | None,
        is_canonical: bool = True,
    ) -> None:
        vars(self).update(_index=_RowIndex(mapped, lines, is_canonical), prefixes=prefixes)

    @cached_property
    def descriptions(self) -> tuple[Description, ...]:
        return index_of(self).descriptions


def built(description_set: DescriptionSet) -> DescriptionSet:
    if not isinstance(description_set, Unbuilt):
        return description_set
    index = index_of(description_set)
    return unchecked.description_set(
        description_set.descriptions,
        description_set.prefixes,
        is_canonical=index.is_canonical,
        pinned=index.pinned,
    )


def part_of(whole: DescriptionSet, positions: list[int], lines: Lines | None) -> DescriptionSet:
    """Some descriptions of a canonical set. If only these are built, ``lines`` gains theirs."""
    index = index_of(whole)
    if isinstance(index, _RowIndex) and index.mapped:
        descriptions = index.mapped.part(positions).built(lines)
    else:
        descriptions = (whole.descriptions[position] for position in positions)
    return unchecked.description_set(descriptions, whole.prefixes, is_canonical=True)
