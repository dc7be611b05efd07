"""Finding the tables in a file: the delimiter, the header, and whether they hold records."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

from dcam_rdf.errors import FormatError, TableError
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.tables import headers
from dcam_rdf.formats.tables.column_files import ColumnFile
from dcam_rdf.formats.tables.columns import Column, is_read, with_one_resource
from dcam_rdf.io.rows import DELIMITERS, TITLE_ROWS, Row, TextRows, column_key, lines_of, sheet_rows

_OTHER_TABLES = {
    frozenset({"propertyid"}): "a DCTAP profile, for --profile",
    frozenset({"column", "property", "separator"}): "a table of columns, for --columns",
}


@dataclass
class Sheet:
    header: Row
    columns: list[Column]
    above: list[Row]
    rows: Iterator[Row] = field(default_factory=lambda: iter(()))
    """Those below the header."""
    delimiter: str = ""
    title: str = ""
    """A workbook's name for it."""
    other_kind: str | None = None

    @property
    def is_plainly_records(self) -> bool:
        return not self.other_kind and headers.is_plainly_dublin_core(self.columns)

    @property
    def understood(self) -> int:
        return sum(map(is_read, self.columns))


def column_file(reading: Reading) -> ColumnFile | None:
    given = reading.options.get("columns")
    return given if isinstance(given, ColumnFile) else None


def sheets_in(reading: Reading) -> Iterator[Sheet]:
    """Each sheet that holds anything. A text must have been decoded."""
    document = reading.document
    if document.is_zip:
        yield from _of_workbook(reading)
    elif found := in_head(reading):
        has_quotes = found.delimiter != "\t" or not headers.is_contentdm(found.header.cells)
        rows = TextRows(
            lines_of(document), found.delimiter, reading.limits.literal, has_quotes=has_quotes
        )
        if sheet := _with_header(iter(rows), reading):
            sheet.delimiter = found.delimiter
            yield sheet


def _of_workbook(reading: Reading) -> Iterator[Sheet]:
    from dcam_rdf.io import workbooks

    for title, stored in workbooks.sheets(reading.source, reading.limits):
        if sheet := _with_header(sheet_rows(stored), reading):
            sheet.title = title
            yield sheet


def in_head(reading: Reading) -> Sheet | None:
    """The table that a text starts with, by the delimiter that makes most of it."""
    lines, found = reading.document.head.split("\n"), []
    for delimiter in DELIMITERS:
        if sheet := _with_header(iter(TextRows(lines, delimiter, reading.limits.literal)), reading):
            sheet.delimiter = delimiter
            found.append(sheet)

    def merit(sheet: Sheet) -> tuple[int, ...]:
        is_known = sheet.is_plainly_records or bool(sheet.other_kind)
        is_own = headers.is_own(sheet.header.cells) and not sheet.above
        return is_own, is_known, sheet.understood, _width(sheet.header)

    return max(found, key=merit, default=None)


def check_found(reading: Reading) -> None:
    """Among the files of a folder or an archive, only a plain header makes records of a table."""
    try:
        sheets = _of_workbook(reading) if reading.document.is_zip else [in_head(reading)]
        if any(sheet and sheet.is_plainly_records for sheet in sheets):
            return
    except TableError:
        pass  # and so nothing says that it is metadata
    raise FormatError("the header of this table is not plainly Dublin Core")


def _width(row: Row) -> int:
    return len(row.cells) - row.cells.count("")


def _with_header(rows: Iterator[Row], reading: Reading) -> Sheet | None:
    """The header is the first row that is more than a title, unless only a later one is plain."""
    opening = list(islice(filter(_width, rows), TITLE_ROWS))
    if not opening:
        return None
    half = max(map(_width, opening)) / 2

    def below(position: int) -> Sheet:
        header, following = opening[position], opening[position + 1 :]
        columns = headers.understood(header.cells, following[0].cells if following else ())
        if said := column_file(reading):
            unnamed = max(len(row.cells) for row in opening[position:]) - len(columns)
            columns = said.applied([*columns, *[Column("")] * unnamed])
        sheet = Sheet(
            header, with_one_resource(columns), opening[:position], chain(following, rows)
        )
        sheet.other_kind = _other_kind(header.cells)
        return sheet

    wide = [position for position, row in enumerate(opening) if _width(row) > half]
    first = below(wide[0])
    if first.is_plainly_records or first.other_kind:
        return first
    others = [below(position) for position in range(len(opening)) if position != wide[0]]
    plain = [
        sheet
        for sheet in others
        if sheet.other_kind
        or (
            sheet.is_plainly_records
            and (sheet.understood > half or _is_narrow_header(sheet, first))
        )
    ]
    if plain and all(sheet.header.cells == plain[0].header.cells for sheet in plain):
        return plain[0]
    return first


def _is_narrow_header(sheet: Sheet, first: Sheet) -> bool:
    """The rows below it are much wider, or most of its columns are a site's own."""
    is_above = sheet.header.number < first.header.number
    return sheet.understood == _width(sheet.header) if is_above else sheet.understood >= 4


def _other_kind(headings: Sequence[str]) -> str | None:
    keys = set(map(column_key, headings))
    return next((kind for wanted, kind in _OTHER_TABLES.items() if wanted <= keys), None)
