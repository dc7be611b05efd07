"""Finding tables by their columns in a file that is small enough to hold, such as a profile."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice

from dcam_rdf.errors import ParseError, TableError, quoted
from dcam_rdf.io.decoding import Document
from dcam_rdf.notices import Notices
from dcam_rdf.sheets import workbooks
from dcam_rdf.sheets.cells import unescaped
from dcam_rdf.sheets.rows import (
    DELIMITERS,
    TITLE_ROWS,
    Row,
    TextRows,
    column_key,
    lines_of,
    sheet_rows,
)
from dcam_rdf.sheets.workbook_omissions import BESIDE_THE_TEXT, Omissions


@dataclass(frozen=True)
class SmallTable:
    """A header, and the rows below it that hold anything."""

    header: Row
    rows: list[Row]

    def check_headings(self, known: Sequence[str]) -> None:
        """Refuse a heading that is none of these."""
        for heading in self.header.cells:
            key = column_key(heading)
            if key and key not in known:
                problem = f"the heading {quoted(heading)} is none of {', '.join(known)}"
                for nearest in get_close_matches(key, known, n=1):
                    problem += f"; did you mean {nearest}?"
                raise ParseError(problem, line=self.header.number)

    def cells_by_heading(self, known: Sequence[str]) -> Iterator[tuple[int, dict[str, str]]]:
        """The number of each row, and its cell under each known heading, which may be empty."""
        self.check_headings(known)
        keys = list(map(column_key, self.header.cells))
        for row in self.rows:
            if any(row.cells[len(keys) :]):
                problem = "the row has more cells than the header; quote a comma"
                raise ParseError(problem, line=row.number)
            cells = dict.fromkeys(known, "")
            for key, cell in zip(keys, row.cells, strict=False):
                if key and cell and cells[key]:
                    problem = f"the row has two cells under the heading {key}"
                    raise ParseError(problem, line=row.number)
                if key and cell:
                    cells[key] = unescaped(cell)
            yield row.number, cells


class Workbook:
    """All that a CSV, TSV or XLSX file holds. Columns are asked for by their `column_key`."""

    def __init__(self, document: Document, notices: Notices) -> None:
        self._longest = document.limits.literal
        # A text is kept as lines, since its delimiter is known only once a header is found.
        self._lines: list[str] | None = None
        self._sheets: dict[str, list[Row]] = {}
        self._omissions: dict[str, Omissions] = {}
        self._notices = notices
        if document.is_zip:
            for title, rows in workbooks.sheets(document.source, document.limits):
                self._sheets[title] = list(sheet_rows(rows))
                self._omissions[title] = rows.omissions
        elif "\0" in document.head:
            raise TableError("this is not text, CSV or XLSX; save it as one of those")
        else:
            document.decode(notices, markup="table")
            self._lines = list(lines_of(document))

    def table(self, *keys: str) -> SmallTable | None:
        """The first table whose header has all these columns, whatever stands above it."""
        if self._lines is not None:
            return self._table_in_text(self._lines, keys)
        for title in self._sheets:
            if table := self._table_in_sheet(title, keys):
                return table
        return None

    def table_with_any(self, keys: Iterable[str]) -> SmallTable | None:
        """A table that has the first of these columns that any has."""
        return next(filter(None, map(self.table, keys)), None)

    def _table_in_sheet(self, title: str, keys: tuple[str, ...]) -> SmallTable | None:
        """A cell that is not read as it is shown is reported, once its sheet is of use."""
        table = _table_with(keys, self._sheets[title])
        if table:
            where = f"in the sheet {quoted(title)}, "
            omissions = self._omissions[title]
            omissions.report(self._notices, table.header.cells, where, ignore=BESIDE_THE_TEXT)
        return table

    def _table_in_text(self, lines: list[str], keys: tuple[str, ...]) -> SmallTable | None:
        for delimiter in DELIMITERS:
            first_rows = list(islice(TextRows(lines, delimiter, self._longest), TITLE_ROWS))
            if not _table_with(keys, first_rows):
                continue
            rows = list(TextRows(lines, delimiter, self._longest))
            for row in rows:
                if row.fault:
                    raise TableError(row.fault, line=row.line)
            return _table_with(keys, rows)
        return None

    def sheets_with(self, *keys: str) -> dict[str, SmallTable]:
        """Each sheet's table with these columns, by its title. A text file has no sheets."""
        tables = {title: self._table_in_sheet(title, keys) for title in self._sheets}
        return {title: table for title, table in tables.items() if table}


def _table_with(keys: tuple[str, ...], rows: list[Row]) -> SmallTable | None:
    """The table under the first row that has all these columns."""
    for position, row in enumerate(rows[:TITLE_ROWS]):
        if set(keys) <= set(map(column_key, row.cells)):
            filled_rows = [later for later in rows[position + 1 :] if any(later.cells)]
            return SmallTable(row, filled_rows)
    return None
