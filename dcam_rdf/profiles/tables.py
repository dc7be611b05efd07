"""Tables as people save them: CSV with any delimiter and encoding, TSV, and XLSX."""

from __future__ import annotations

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from dcam_rdf.errors import DcamError, ProfileError
from dcam_rdf.formats.limits import exceeded
from dcam_rdf.formats.reading import Reading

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
    def __init__(self, reading: Reading) -> None:
        head = reading.document.head
        self._text: str | None = None
        self._sheets: dict[str, list[Row]] = {}
        if head.startswith("PK\x03\x04"):
            self._sheets = _sheets(reading)
        elif "\0" in head:
            raise ProfileError("this is not text, CSV or XLSX; save it as one of those")
        else:
            reading.document.decode(reading.notices, markup="table")
            self._text = reading.document.text()

    def table(self, *keys: str) -> Table | None:
        """The first table whose header has all these columns, whatever stands above it."""
        if self._text is None:
            return next(filter(None, (_below(rows, keys) for rows in self._sheets.values())), None)
        for delimiter in _DELIMITERS:
            if _below(list(islice(_rows(self._text, delimiter), _TITLE_ROWS)), keys):
                _check_quotes(self._text, delimiter)
                return _below(list(_rows(self._text, delimiter)), keys)
        return None

    def other_sheets_with(self, *keys: str) -> list[str]:
        return [title for title, rows in self._sheets.items() if _below(rows, keys)][1:]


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
        raise ProfileError(f"the table cannot be read: {error}", line=line) from None


def _check_quotes(text: str, delimiter: str) -> None:
    """A quote that is never closed would swallow the rows after it without a word."""
    try:
        list(_rows(text, delimiter, strict=True))
    except ProfileError as error:
        row = next(row for row in _rows(text, delimiter) if row.line == error.line)
        if any("\n" in cell for cell in row.cells) or "end of data" in error.message:
            raise ProfileError(
                "a quotation mark in this row is never closed", line=row.line
            ) from None


def _sheets(reading: Reading) -> dict[str, list[Row]]:
    import openpyxl

    content = io.BytesIO(b"".join(reading.source.chunks(reading.limits)))
    try:
        allowed = reading.limits.expansion_of(reading.source.size)
        with zipfile.ZipFile(content) as archive:
            if sum(member.file_size for member in archive.infolist()) > allowed:
                raise exceeded("decompressed", allowed)
        with warnings.catch_warnings(action="ignore"):  # of styles and validations it passes over
            results, formulas = (
                openpyxl.load_workbook(content, data_only=only) for only in (True, False)
            )
        visible = (sheet for sheet in results.worksheets if sheet.sheet_state == "visible")
        return {sheet.title: _sheet_rows(sheet, formulas[sheet.title]) for sheet in visible}
    except DcamError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part raises
        raise ProfileError(f"this is not a workbook in XLSX format ({error})") from None


def _sheet_rows(results: Any, formulas: Any) -> list[Row]:
    """A merged cell counts for each of its rows. A formula with no stored result stands as text."""
    cells = {(c.row, c.column): c.value for c in formulas._cells.values() if c.value is not None}
    cells |= {
        (c.row, c.column): c.value
        for c in results._cells.values()
        if c.value is not None or c.data_type == "str"
    }
    last = max((row for row, _ in cells), default=0)
    for merged in results.merged_cells.ranges:
        if (value := cells.get((merged.min_row, merged.min_col))) is not None:
            cells |= {
                (row, merged.min_col): value
                for row in range(merged.min_row, min(merged.max_row, last) + 1)
            }
    rows: dict[int, list[str]] = defaultdict(list)
    for (row, column), value in sorted(cells.items()):
        rows[row] += [""] * (column - 1 - len(rows[row])) + [_text(value)]
    return [Row(number, number, texts) for number, texts in rows.items()]


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime):
        return cell.isoformat().removesuffix("T00:00:00")
    return "" if cell is None else re.sub(r"^=(TRUE|FALSE)\(\)$", r"\1", str(cell).strip())
