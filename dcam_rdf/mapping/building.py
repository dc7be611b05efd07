"""Making the model's objects from the mapper's rows, at once or when they are first asked for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import starmap
from typing import TypeAlias

from rdflib import URIRef

from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, unchecked
from dcam_rdf.model.rows import Rows, ValueRow
from dcam_rdf.model.triples import Term
from dcam_rdf.model.values import assign

# The source line of each statement and value string, by the object's identity. Keeping it beside
# the set leaves the model free of positions.
Lines: TypeAlias = dict[int, int]
# The predicate and object of each triple about one subject, with its line.
Pairs: TypeAlias = dict[tuple[URIRef, Term], int]


@dataclass
class Mapped:
    descriptions: list[tuple[URIRef | None, str | None, Pairs]]
    values: dict[Term, ValueRow]
    """By node. A URI with neither a scheme nor a string needs no row."""
    string_lines: dict[Term, list[int]]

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


class _Values(dict[Term, NonLiteralValue]):
    def __missing__(self, uri: URIRef) -> NonLiteralValue:
        value = self[uri] = unchecked.non_literal(uri, None, (), None)
        return value


class Unbuilt(DescriptionSet):
    """A set that is on its way to a writer, which may want only its rows."""

    _is_canonical = True
    _mapped: Mapped

    def __init__(self, mapped: Mapped, prefixes: Mapping[str, str]) -> None:
        assign(self, _mapped=mapped, prefixes=dict(prefixes), _uri_of_id={})

    @cached_property
    def descriptions(self) -> tuple[Description, ...]:
        return tuple(self._mapped.built(None))

    def _rows(self) -> Rows:
        if "descriptions" in vars(self):
            return super()._rows()
        return Rows(self._mapped.descriptions, self._mapped.values.get)
