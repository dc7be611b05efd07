"""The line of input on which each statement and value string of a record stood."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any


class SourceLines:
    """The lines of one record. They are kept beside its set, which holds no positions.

    Two statements on different lines may be equal, so a statement is looked up by its identity and
    not by its value. An identity is unique only while its object lives, so each object is kept
    alive here.
    """

    def __init__(self) -> None:
        self._line_by_identity: dict[int, int] = {}
        self._kept_alive: list[object] = []

    def add(self, statement_or_string: object, line: int) -> None:
        self._line_by_identity[id(statement_or_string)] = line
        self._kept_alive.append(statement_or_string)

    def line_of(self, statement_or_string: object) -> int | None:
        return self._line_by_identity.get(id(statement_or_string))

    def __reduce__(self) -> tuple[Any, ...]:
        # A copy of an object has another identity, so the objects travel with their lines.
        pairs = [(kept, self.line_of(kept)) for kept in self._kept_alive]
        return _source_lines_from, (pairs,)


def _source_lines_from(pairs: Iterable[tuple[object, int]]) -> SourceLines:
    lines = SourceLines()
    for statement_or_string, line in pairs:
        lines.add(statement_or_string, line)
    return lines
