"""Tables as people save them: CSV with any delimiter and encoding, TSV, and XLSX."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from dcam_rdf.errors import TableError
from dcam_rdf.io import workbooks
from dcam_rdf.io.decoding import Document
from dcam_rdf.notices import Notices

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 50


@dataclass(frozen=True)
class Row:
    number: int
    """As a spreadsheet counts."""
    line: int
    """As an editor counts, which differs after a cell of several lines."""
    cells: list[str]


@dataclass(frozen=True)
class Table:
    header: Row
    rows: list[Row]


def column_key(heading: str) -> str:
    return "".join(filter(str.isalnum, heading.lower()))


class Workbook:
    def __init__(self, document: Document, notices: Notices) -> None:
        head = document.head
        self._text: str | None = None
        self._sheets: dict[str, list[Row]] = {}
        if document.is_zip:
            for title, rows in workbooks.sheets(document.source, document.limits):
                self._sheets[title] = [Row(n, n, [*map(str.strip, cells)]) for n, cells in rows]
        elif "\0" in head:
            raise TableError("this is not text, CSV or XLSX; save it as one of those")
        else:
            document.decode(notices, markup="table")
            self._text = document.text()

    def table(self, *keys: str) -> Table | None:
        """The first table whose header has all these columns, whatever stands above it."""
        if self._text is None:
            return next(filter(None, (_below(rows, keys) for rows in self._sheets.values())), None)
        for delimiter in _DELIMITERS:
            if _below(list(islice(_rows(self._text, delimiter), _TITLE_ROWS)), keys):
                _check_quotes(self._text, delimiter)
                return _below(list(_rows(self._text, delimiter)), keys)
        return None

    def sheets_with(self, *keys: str) -> dict[str, Table]:
        """Each sheet's table with these columns, by its title. A text file has no sheets."""
        tables = {title: _below(rows, keys) for title, rows in self._sheets.items()}
        return {title: table for title, table in tables.items() if table}


def _below(rows: list[Row], keys: tuple[str, ...]) -> Table | None:
    for position, row in enumerate(rows[:_TITLE_ROWS]):
        if set(keys) <= set(map(column_key, row.cells)):
            return Table(row, [later for later in rows[position + 1 :] if any(later.cells)])
    return None


def _rows(text: str, delimiter: str, *, strict: bool = False) -> Iterator[Row]:
    lines = io.StringIO(text.rstrip("\x1a"))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for number, cells in enumerate(reader, 1):
            yield Row(number, line, [cell.strip() for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        raise TableError(f"the table cannot be read: {error}", line=line) from None


def _check_quotes(text: str, delimiter: str) -> None:
    """A quote that is never closed would swallow the rows after it without a word."""
    try:
        list(_rows(text, delimiter, strict=True))
    except TableError as error:
        row = next(row for row in _rows(text, delimiter) if row.line == error.line)
        if any("\n" in cell for cell in row.cells) or "end of data" in error.message:
            raise TableError(
                "a quotation mark in this row is never closed", line=row.line
            ) from None
