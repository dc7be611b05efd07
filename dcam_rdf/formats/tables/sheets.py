"""Finding the tables in a file: the delimiter, the header, and whether they hold records."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice

from dcam_rdf.errors import FormatError, TableError
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.tables import headers
from dcam_rdf.formats.tables.column_files import ColumnFile
from dcam_rdf.formats.tables.columns import Column, is_read, with_one_resource
from dcam_rdf.io.rows import DELIMITERS, TITLE_ROWS, Row, TextRows, column_key, lines_of, sheet_rows

# CONTENTdm quotes nothing. A quoted cell with doubled marks comes from a spreadsheet program.
_SAVED_AGAIN = re.compile(r'(?m)(?:^|\t)"[^"\t]*+(?:""[^"\t]*+)++"(?=\t|$)')
_OTHER_TABLES = {
    frozenset({"propertyid"}): "a DCTAP profile, for --profile",
    frozenset({"column", "property", "separator"}): "a table of columns, for --columns",
}


@dataclass
class Sheet:
    header: Row
    columns: list[Column]
    above: list[Row]
    first_rows: list[Row]
    """Those below the header that were looked at to find it."""
    rows: Iterator[Row] = field(default_factory=lambda: iter(()))
    """All those below the header."""
    second_header: Row | None = None
    delimiter: str = ""
    title: str = ""
    """A workbook's name for it."""

    @cached_property
    def other_kind(self) -> str | None:
        keys = set(map(column_key, self.header.cells))
        return next((kind for wanted, kind in _OTHER_TABLES.items() if wanted <= keys), None)

    @property
    def is_recognised(self) -> bool:
        return bool(self.other_kind) or self.is_plainly_records

    @property
    def is_plainly_records(self) -> bool:
        return not self.other_kind and headers.is_plainly_dublin_core(self.columns)

    @property
    def usual_length(self) -> int | None:
        """How many cells nearly all rows of a text have, if they agree. The header may differ."""
        lengths = Counter(len(row.cells) for row in [self.header, *self.first_rows])
        ((length, rows),) = lengths.most_common(1)
        return length if self.delimiter and rows >= 0.75 * lengths.total() else None

    @property
    def understood(self) -> int:
        return sum(map(is_read, self.columns))


def column_file(reading: Reading) -> ColumnFile | None:
    given = reading.options.get("columns")
    return given if isinstance(given, ColumnFile) else None


def sheets_in(reading: Reading, hidden: list[str] | None = None) -> Iterator[Sheet]:
    """Each sheet that holds anything. A text must have been decoded.
    ``hidden`` gains the titles of a workbook's hidden sheets, which are not read."""
    document = reading.document
    if document.is_zip:
        yield from _of_workbook(reading, hidden)
    elif found := in_head(reading):
        is_export = found.delimiter == "\t" and headers.is_contentdm(found.header.cells)
        has_quotes = not is_export or bool(_SAVED_AGAIN.search(document.head))
        rows = TextRows(
            lines_of(document), found.delimiter, reading.limits.literal, has_quotes=has_quotes
        )
        if sheet := _with_header(iter(rows), reading):
            sheet.delimiter = found.delimiter
            yield sheet


def _of_workbook(reading: Reading, hidden: list[str] | None = None) -> Iterator[Sheet]:
    from dcam_rdf.io import workbooks

    for title, stored in workbooks.sheets(reading.source, reading.limits, hidden):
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
        is_own = headers.is_own(sheet.header.cells) and not sheet.above
        return is_own, sheet.is_recognised, sheet.understood, _width(sheet.header)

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
    opening = list(islice(filter(_width, rows), TITLE_ROWS))
    if not opening:
        return None
    sheet = _headed(opening, column_file(reading))
    sheet.rows = chain(sheet.first_rows, rows)
    return sheet


def _headed(opening: list[Row], said: ColumnFile | None) -> Sheet:
    """The header is the first row that is more than a title, unless only another one is plain."""
    half = max(map(_width, opening)) / 2
    start = next(position for position, row in enumerate(opening) if _width(row) > half)
    first = _under(start, opening, said)
    if first.is_recognised:
        return _of_two(first, _under(start + 1, opening, said)) if first.first_rows else first
    others = (_under(n, opening, said) for n in range(len(opening)) if n != start)
    plain = [sheet for sheet in others if _is_convincing(sheet, first, half)]
    # Different rows that all look like headers are data, such as a mapping's.
    return plain[0] if len({tuple(sheet.header.cells) for sheet in plain}) == 1 else first


def _under(position: int, opening: list[Row], said: ColumnFile | None) -> Sheet:
    """The sheet, if this row is its header."""
    header, below = opening[position], opening[position + 1 :]
    columns = headers.understood(header.cells, below[0].cells if below else ())
    if said:
        unnamed = max(len(row.cells) for row in opening[position:]) - len(columns)
        columns = said.applied([*columns, *[Column("")] * unnamed])
    return Sheet(header, with_one_resource(columns), opening[:position], below)


def _is_convincing(sheet: Sheet, first: Sheet, half: float) -> bool:
    """Whether its header is one, though ``first`` has the first row that is wide enough."""
    if not sheet.is_recognised:
        return False
    if sheet.other_kind or sheet.understood > half:
        return True
    if sheet.header.number < first.header.number:  # the rows below it are much wider
        return sheet.understood == _width(sheet.header)
    return sheet.understood >= 4  # most of its columns are a site's own


def _of_two(upper: Sheet, lower: Sheet) -> Sheet:
    """A template may have a row of labels and a row of properties. The properties count."""
    if headers.is_own(upper.header.cells) or not headers.say_the_same(upper.columns, lower.columns):
        return upper
    named = [sum(column.is_named for column in sheet.columns) for sheet in (upper, lower)]
    if named[1] > named[0]:
        return lower
    return replace(upper, first_rows=lower.first_rows, second_header=lower.header)
