"""The rows of tables as people save them: CSV with any delimiter, and TSV.

Python's `csv` gets one row at a time, and only what it takes strictly counts. Otherwise it drops
the marks of ``"I" Tank``, lets a stray mark swallow the rows after it, and refuses a long cell.
"""

from __future__ import annotations

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from dcam_rdf.errors import ParseError
from dcam_rdf.io.decoding import Document
from dcam_rdf.io.encodings import checked_utf8
from dcam_rdf.io.sources import cut_after

DELIMITERS = ",;\t|"
TITLE_ROWS = 50  # how far down a header is looked for

_TEXT = r'(?:[^"]++|"")*+'
_CLOSES = re.compile(rf'{_TEXT}"')
_UNCLOSED = "a quotation mark in this row is never closed"


class Row(NamedTuple):
    number: int
    """As a spreadsheet counts."""
    line: int
    """As an editor counts, which differs after a cell of several lines."""
    cells: list[str]
    """Without the white space around them."""
    fault: str | None = None
    """Why the cells cannot be trusted."""


def column_key(heading: str) -> str:
    return "".join(filter(str.isalnum, heading.lower()))


def lines_of(document: Document) -> Iterator[str]:
    for chunk in cut_after(b"\n", document.chunks()):
        if text := chunk.decode(errors="surrogateescape").rstrip("\x1a"):
            yield from text.removesuffix("\n").split("\n")


def sheet_rows(stored: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
    return (Row(number, number, [*map(str.strip, cells)]) for number, cells in stored)


@cache
def _cell(delimiter: str) -> re.Pattern[str]:
    """The text of a quoted cell, or the mark of one that stays open, or a bare cell."""
    mark = re.escape(delimiter)
    return re.compile(rf'{mark}(?: *+"({_TEXT})" *+(?={mark}|\Z)| *+("){_TEXT}\Z|([^{mark}]*+))')


def cells_of(text: str, delimiter: str) -> list[str] | None:
    """A cell is quoted only if it also ends with a mark. None if the last cell stays open."""
    if '"' not in text:
        return [*map(str.strip, text.split(delimiter))]
    try:
        strictly = csv.reader([text], delimiter=delimiter, skipinitialspace=True, strict=True)
        return [*map(str.strip, next(strictly))]
    except csv.Error:
        found = _cell(delimiter).findall(delimiter + text)
    if found[-1][1]:
        return None
    return [(bare or quoted.replace('""', '"')).strip() for quoted, _, bare in found]


class TextRows:
    """``longest`` is how many characters an open quotation may run for."""

    def __init__(
        self, lines: Iterable[str], delimiter: str, longest: int, *, has_quotes: bool = True
    ) -> None:
        self._lines, self._delimiter = iter(lines), delimiter
        self._longest, self._has_quotes = longest, has_quotes
        self._ahead: deque[str] = deque()  # what a quotation took that was never closed

    def __iter__(self) -> Iterator[Row]:
        number, line, width = 1, 1, 0
        is_after_fault = False
        while (first := self._next()) is not None:
            taken, fault = [first], None
            cells = cells_of(first, self._delimiter) if self._has_quotes else self._bare(first)
            if cells is None and not self._is_plain_text(first, width):
                cells = self._continued(taken)
                fault = _UNCLOSED if cells is None else None
            cells = cells or self._bare(first)
            if is_after_fault and any(cells) and len(cells) != width:
                fault = fault or "this seems to be the rest of the row above"
            is_after_fault = bool(fault) or (is_after_fault and not any(cells))
            if not fault and any(cells):
                width = len(cells)
            yield Row(number, line, cells, fault or _stray_byte(taken))
            number, line = number + 1, line + len(taken)

    def _next(self) -> str | None:
        return self._ahead.popleft() if self._ahead else next(self._lines, None)

    def _bare(self, text: str) -> list[str]:
        return [*map(str.strip, text.split(self._delimiter))]

    def _is_plain_text(self, first: str, width: int) -> bool:
        """Files with tabs often have no quoting. Two whole rows show that a mark is only text."""
        if self._delimiter != "\t" or width < 2 or first.count("\t") + 1 != width:
            return False
        if (second := self._next()) is None:
            return True
        self._ahead.appendleft(second)
        return second.count("\t") + 1 == width

    def _continued(self, taken: list[str]) -> list[str] | None:
        """The cells of a row of several lines, which ``taken`` gains."""
        size = 0
        while size <= self._longest and (text := self._next()) is not None:
            taken.append(text)
            size += len(text) + 1
            if not (closing := _CLOSES.match(text)):
                continue
            rest = text[closing.end() :].lstrip(" ")
            if rest and not rest.startswith(self._delimiter):
                break
            if cells_of(rest, self._delimiter) is not None:
                return cells_of("\n".join(taken), self._delimiter)
            size = 0
        self._ahead.extendleft(reversed(taken[1:]))
        del taken[1:]
        return None


def _stray_byte(lines: list[str]) -> str | None:
    for text in lines:
        try:
            if not text.isascii():
                checked_utf8(text.encode(errors="surrogateescape"), 0)
        except ParseError as error:
            return error.message
    return None
