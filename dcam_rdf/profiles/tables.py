"""Tables as people save them: CSV with any delimiter and encoding, TSV, and XLSX."""

from __future__ import annotations

import csv
import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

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
        self._sheets: list[list[Row]] = []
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
            return next(filter(None, (_below(rows, keys) for rows in self._sheets)), None)
        for delimiter in _DELIMITERS:
            if _below(list(islice(_rows(self._text, delimiter), _TITLE_ROWS)), keys):
                _check_quotes(self._text, delimiter)
                return _below(list(_rows(self._text, delimiter)), keys)
        return None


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


def _sheets(reading: Reading) -> list[list[Row]]:
    import openpyxl

    content = io.BytesIO(b"".join(reading.source.chunks(reading.limits)))
    try:
        allowed = reading.limits.expansion_of(reading.source.size)
        with zipfile.ZipFile(content) as archive:
            if sum(member.file_size for member in archive.infolist()) > allowed:
                raise exceeded("decompressed", allowed)
        with warnings.catch_warnings(action="ignore"):  # of styles and validations it passes over
            sheets = openpyxl.load_workbook(content, read_only=True, data_only=True).worksheets
            for sheet in sheets:
                sheet.reset_dimensions()  # some programs state them wrongly
            return [
                [Row(n, n, list(map(_text, cells))) for n, cells in enumerate(sheet.values, 1)]
                for sheet in sheets
            ]
    except DcamError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part raises
        raise ProfileError(f"this is not a workbook in XLSX format ({error})") from None


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime):
        return cell.isoformat().removesuffix("T00:00:00")
    return "" if cell is None else str(cell).strip()
