"""Finding tables by their columns in a file that is small enough to hold, such as a profile."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice

from dcam_rdf.errors import TableError
from dcam_rdf.io import workbooks
from dcam_rdf.io.decoding import Document
from dcam_rdf.io.rows import DELIMITERS, TITLE_ROWS, Row, TextRows, column_key, lines_of, sheet_rows
from dcam_rdf.notices import Notices


@dataclass(frozen=True)
class Table:
    header: Row
    rows: list[Row]


class Workbook:
    def __init__(self, document: Document, notices: Notices) -> None:
        self._lines: list[str] | None = None
        self._longest = document.limits.literal
        self._sheets: dict[str, list[Row]] = {}
        if document.is_zip:
            for title, rows in workbooks.sheets(document.source, document.limits):
                self._sheets[title] = list(sheet_rows(rows))
        elif "\0" in document.head:
            raise TableError("this is not text, CSV or XLSX; save it as one of those")
        else:
            document.decode(notices, markup="table")
            self._lines = list(lines_of(document))

    def table(self, *keys: str) -> Table | None:
        """The first table whose header has all these columns, whatever stands above it."""
        if self._lines is None:
            return next(filter(None, (_below(rows, keys) for rows in self._sheets.values())), None)
        for delimiter in DELIMITERS:
            if _below(
                list(islice(TextRows(self._lines, delimiter, self._longest), TITLE_ROWS)), keys
            ):
                rows = list(TextRows(self._lines, delimiter, self._longest))
                for row in rows:
                    if row.fault:
                        raise TableError(row.fault, line=row.line)
                return _below(rows, keys)
        return None

    def sheets_with(self, *keys: str) -> dict[str, Table]:
        """Each sheet's table with these columns, by its title. A text file has no sheets."""
        tables = {title: _below(rows, keys) for title, rows in self._sheets.items()}
        return {title: table for title, table in tables.items() if table}


def _below(rows: list[Row], keys: tuple[str, ...]) -> Table | None:
    for position, row in enumerate(rows[:TITLE_ROWS]):
        if set(keys) <= set(map(column_key, row.cells)):
            return Table(row, [later for later in rows[position + 1 :] if any(later.cells)])
    return None
