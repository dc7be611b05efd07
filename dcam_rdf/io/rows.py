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
# A header is looked for in this many rows, as a title or notes may stand above it.
TITLE_ROWS = 50

# Within quotation marks, a mark that is text is doubled.
_QUOTED_TEXT = r'(?:[^"]++|"")*+'
_UP_TO_CLOSING_MARK = re.compile(rf'{_QUOTED_TEXT}"')
_DOS_END_OF_FILE = "\x1a"
_UNCLOSED = "a quotation mark in this row is never closed"
_REST_OF_ROW = "this seems to be the rest of the row above"


class Row(NamedTuple):
    """One row of a table."""

    number: int
    """Its number as a spreadsheet counts."""
    line: int
    """Its line as an editor counts, which differs after a cell of several lines."""
    cells: list[str]
    """Its cells, without the white space around them."""
    fault: str | None = None
    """Why the cells cannot be trusted."""


def column_key(heading: str) -> str:
    """A heading without its case, spaces and punctuation, for comparing it with others."""
    return "".join(filter(str.isalnum, heading.lower()))


def lines_of(document: Document) -> Iterator[str]:
    """The lines of a decoded document. A stray byte is kept, for its row to report."""
    for chunk in cut_after(b"\n", document.chunks()):
        text = chunk.decode(errors="surrogateescape").rstrip(_DOS_END_OF_FILE)
        if text:
            yield from text.removesuffix("\n").split("\n")


def sheet_rows(stored: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
    """The rows of a workbook's sheet, from their numbers and cells."""
    for number, cells in stored:
        yield Row(number, number, list(map(str.strip, cells)))


def cells_of(text: str, delimiter: str) -> list[str] | None:
    """The cells of one row, or None if a quotation mark leaves the last of them open.

    A cell counts as quoted only if it also ends with a mark.

    >>> cells_of('"a, b", "I" Tank', ",")
    ['a, b', '"I" Tank']
    """
    if '"' not in text:
        return _unquoted_cells(text, delimiter)
    try:
        reader = csv.reader([text], delimiter=delimiter, skipinitialspace=True, strict=True)
        return list(map(str.strip, next(reader)))
    except csv.Error:
        return _loosely_quoted_cells(text, delimiter)


def _unquoted_cells(text: str, delimiter: str) -> list[str]:
    return list(map(str.strip, text.split(delimiter)))


def _loosely_quoted_cells(text: str, delimiter: str) -> list[str] | None:
    cells = []
    for quoted, open_mark, bare in _cell_pattern(delimiter).findall(delimiter + text):
        if open_mark:
            return None
        cell = bare or quoted.replace('""', '"')
        cells.append(cell.strip())
    return cells


@cache
def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    """A delimiter and the cell after it, with one group for each of the three kinds of cell."""
    separator = re.escape(delimiter)
    quoted = rf' *+"({_QUOTED_TEXT})" *+(?={separator}|\Z)'
    left_open = rf' *+("){_QUOTED_TEXT}\Z'
    bare = rf"([^{separator}]*+)"
    return re.compile(f"{separator}(?:{quoted}|{left_open}|{bare})")


class TextRows:
    """The rows in some lines of text.

    A row is one line, unless it leaves a quotation open. Then the lines after it are taken until
    one closes the quotation at the end of a cell. If none does, those lines are put back to be
    read as rows of their own, and only the row with the stray mark has a fault::

        1,"A title       These two lines are one row.
        in two lines"
        2,"Oops          This row has a fault: the next mark does not end a cell.
        3,"Fine"         This row is read.

    ``longest`` is how many characters an open quotation may run for. Without ``has_quotes``, a
    quotation mark is text like any other.
    """

    def __init__(
        self, lines: Iterable[str], delimiter: str, longest: int, *, has_quotes: bool = True
    ) -> None:
        self._lines = iter(lines)
        self._delimiter = delimiter
        self._longest = longest
        self._has_quotes = has_quotes
        self._put_back: deque[str] = deque()

    def __iter__(self) -> Iterator[Row]:
        number = 1
        line = 1
        width = 0  # This is how many cells the last sound row had.
        is_after_fault = False
        while True:
            first_line = self._next_line()
            if first_line is None:
                return
            lines, cells, fault = self._row_from(first_line, width)
            is_filled = any(cells)
            if is_after_fault and is_filled and len(cells) != width:
                fault = fault or _REST_OF_ROW
            if fault:
                is_after_fault = True
            elif is_filled:
                is_after_fault = False
                width = len(cells)
            yield Row(number, line, cells, fault or _stray_byte_fault(lines))
            number += 1
            line += len(lines)

    def _next_line(self) -> str | None:
        if self._put_back:
            return self._put_back.popleft()
        return next(self._lines, None)

    def _row_from(self, first_line: str, width: int) -> tuple[list[str], list[str], str | None]:
        """The lines, the cells and any fault of the row that starts with this line."""
        lines = [first_line]
        cells = None
        fault = None
        if self._has_quotes:
            cells = cells_of(first_line, self._delimiter)
            if cells is None and not self._is_mark_only_text(first_line, width):
                lines, cells = self._row_of_several_lines(first_line)
                if cells is None:
                    fault = _UNCLOSED
        return lines, cells or _unquoted_cells(first_line, self._delimiter), fault

    def _is_mark_only_text(self, first_line: str, width: int) -> bool:
        """Files with tabs often have no quoting. Two whole rows show that a mark is only text."""
        if self._delimiter != "\t" or width < 2 or first_line.count("\t") + 1 != width:
            return False
        second_line = self._next_line()
        if second_line is None:
            return True
        self._put_back.appendleft(second_line)
        return second_line.count("\t") + 1 == width

    def _row_of_several_lines(self, first_line: str) -> tuple[list[str], list[str] | None]:
        """The lines and cells of a row that leaves a quotation open on its first line.

        If the quotation is never closed, the row is that line alone, and its cells are None.
        """
        lines = [first_line]
        quoted_length = 0
        while quoted_length <= self._longest:
            text = self._next_line()
            if text is None:
                break
            lines.append(text)
            quoted_length += len(text) + 1
            closing = _UP_TO_CLOSING_MARK.match(text)
            if not closing:
                continue
            rest = text[closing.end() :].lstrip(" ")
            if rest and not rest.startswith(self._delimiter):
                break
            if cells_of(rest, self._delimiter) is not None:
                return lines, cells_of("\n".join(lines), self._delimiter)
            # A later cell on this line opens another quotation.
            quoted_length = 0
        self._put_back.extendleft(reversed(lines[1:]))
        return [first_line], None


def _stray_byte_fault(lines: list[str]) -> str | None:
    """What to say of the first byte in these lines that did not fit the encoding, if any."""
    for text in lines:
        if text.isascii():
            continue
        try:
            checked_utf8(text.encode(errors="surrogateescape"), 0)
        except ParseError as error:
            return error.message
    return None
