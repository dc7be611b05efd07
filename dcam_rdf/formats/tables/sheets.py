"""Finding the tables in a file: the delimiter, the header, and whether they hold records.

A text is tried with each delimiter, and the one that gives the best header wins. The header need
not be the first row, as people put titles and notes above it::

    Photographs of 1921,,          This row is too narrow to be the header.
    Title,Creator,Date             This is the first row that is over half as wide as the widest.
    The harbour,Unknown,1921

`_choose_header` has the rules for when that row is not the header either.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice

from dcam_rdf.errors import FormatError, TableError
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.tables import headers
from dcam_rdf.formats.tables.column_files import ColumnFile
from dcam_rdf.formats.tables.columns import Column, Holds, is_read, with_one_resource
from dcam_rdf.formats.tables.rows import in_sheet
from dcam_rdf.notices import Notices
from dcam_rdf.option_names import with_options
from dcam_rdf.sheets.rows import (
    DELIMITERS,
    TITLE_ROWS,
    Row,
    TextRows,
    column_key,
    has_spaced_delimiter,
    lines_of,
    sheet_rows,
    without_byte_order_mark,
)
from dcam_rdf.sheets.workbook_omissions import Omissions

# CONTENTdm quotes nothing. A quoted cell with doubled marks comes from a spreadsheet program.
_SAVED_AGAIN = re.compile(r'(?m)(?:^|\t)"[^"\t]*+(?:""[^"\t]*+)++"(?=\t|$)')
# DSpace can be set to write this delimiter. In any other table it is text.
_DSPACE_DELIMITER = "#"
# These tables hold no records. Each is known by some of its headings.
_OTHER_TABLES = {
    frozenset({"propertyid"}): "a DCTAP profile, for {profile}",
    frozenset({"column", "property", "separator"}): "a table of columns, for {columns}",
}
# A length is the usual one if this share of the first rows have it.
_USUAL_SHARE = 0.75
# This many known columns make a row a header, even if most of its columns are a site's own.
_CONVINCING_COLUMNS = 4


@dataclass
class Sheet:
    """A table, with one of its rows taken as its header."""

    header: Row
    columns: list[Column]
    above: list[Row]
    """The rows above the header."""
    first_rows: list[Row]
    """The rows below the header that were looked at to find it."""
    rows: Iterator[Row] = field(default_factory=lambda: iter(()))
    """All the rows below the header."""
    second_header: Row | None = None
    """A row under the header that says the same in other words."""
    delimiter: str = ""
    title: str = ""
    """A workbook's name for it."""
    splits_values: bool = False
    """Its long rows seem to be so because a value has a delimiter, and is not quoted."""
    omissions: Omissions = field(default_factory=Omissions)
    """What a workbook's sheet has beyond the text of the rows that have been read."""

    @cached_property
    def other_kind(self) -> str | None:
        """What the table is, if it is of a known kind that holds no records."""
        keys = set(map(column_key, self.header.cells))
        for telling_keys, kind in _OTHER_TABLES.items():
            if telling_keys <= keys:
                return with_options(kind)
        return None

    @property
    def is_recognised(self) -> bool:
        return bool(self.other_kind) or self.is_plainly_records

    @property
    def is_plainly_records(self) -> bool:
        return not self.other_kind and headers.is_plainly_dublin_core(self.columns)

    @property
    def usual_length(self) -> int | None:
        """How many cells a row of a text should have, or None if rows drop empty last cells.

        That need not be the header's length, as a program may end all other rows with a delimiter.
        """
        if not self.delimiter:
            return None
        width = len(self.header.cells)
        if self.splits_values:
            return width
        lengths = Counter(len(row.cells) for row in [self.header, *self.first_rows])
        length, rows = lengths.most_common(1)[0]
        only_header_differs = rows > 1 and all(len(row.cells) == length for row in self.first_rows)
        if only_header_differs or rows >= _USUAL_SHARE * lengths.total():
            return length

        if any(column.is_named for column in self.columns[width:]):
            return None
        keeps_empty_cells = any(not row.cells[-1] for row in self.first_rows)
        return width if keeps_empty_cells else None

    @property
    def columns_read(self) -> int:
        return len([column for column in self.columns if is_read(column)])

    @property
    def columns_named(self) -> int:
        return len([column for column in self.columns if column.is_named])


def column_file(reading: Reading) -> ColumnFile | None:
    """The user's column file, if one is given."""
    given = reading.options.get("columns")
    return given if isinstance(given, ColumnFile) else None


def sheets_in(
    reading: Reading, hidden: list[str] | None = None, notices: Notices | None = None
) -> Iterator[Sheet]:
    """Each sheet that holds anything. A text must have been decoded.

    A workbook's hidden sheets are not read, and their titles are added to ``hidden``. What a sheet
    without any text has, such as pictures or formulas without results, goes to ``notices``.
    """
    if reading.document.is_zip:
        yield from _sheets_of_workbook(reading, hidden, notices)
    elif sheet := _sheet_of_text(reading):
        yield sheet


def _sheets_of_workbook(
    reading: Reading, hidden: list[str] | None = None, notices: Notices | None = None
) -> Iterator[Sheet]:
    from dcam_rdf.sheets import workbooks

    for title, stored in workbooks.sheets(reading.source, reading.limits, hidden):
        if sheet := _sheet_of(sheet_rows(stored), reading):
            sheet.title = title
            sheet.omissions = stored.omissions
            yield sheet
        elif notices is not None:
            stored.omissions.report(notices, [], in_sheet(title))


def _sheet_of_text(reading: Reading) -> Sheet | None:
    start = in_head(reading)
    if not start:
        return None
    rows = text_rows(lines_of(reading.document), start, reading)
    rows.keeps_padding = reading.lines is not None
    sheet = _sheet_of_rows(rows, start.delimiter, reading)
    if sheet:
        sheet.splits_values = _splits_values(start, reading.document.head.split("\n"))
    return sheet


def text_rows(lines: Iterable[str], start: Sheet, reading: Reading) -> TextRows:
    """The rows of a text, read by the habits of the table that `in_head` has found in it."""
    has_quotes = True
    if start.delimiter == "\t" and headers.is_contentdm(start.header.cells):
        has_quotes = bool(_SAVED_AGAIN.search(reading.document.head))
    return TextRows(
        lines,
        start.delimiter,
        reading.limits.literal,
        has_quotes=has_quotes,
        trusts_quotes=headers.is_own(start.header.cells),
    )


def _splits_values(sheet: Sheet, lines: list[str]) -> bool:
    """Whether each row that is too long has a space after a delimiter, and the header has none."""
    if has_spaced_delimiter(lines[sheet.header.line - 1], sheet.delimiter):
        return False
    long_rows = [row for row in sheet.first_rows if len(row.cells) > len(sheet.columns)]
    spaced = [has_spaced_delimiter(lines[row.line - 1], sheet.delimiter) for row in long_rows]
    return bool(spaced) and all(spaced)


def in_head(reading: Reading) -> Sheet | None:
    """The table that a text starts with, by the delimiter that gives the best header."""
    lines = reading.document.head.split("\n")
    sheets = [_sheet_of_lines(lines, delimiter, reading) for delimiter in DELIMITERS]
    best = max(filter(None, sheets), key=_merit, default=None)
    if best and not best.columns_read and _DSPACE_DELIMITER in "".join(best.header.cells):
        other = _sheet_of_lines(lines, _DSPACE_DELIMITER, reading)
        if other and any(column.holds is Holds.DSPACE for column in other.columns):
            return other
    return best


def _merit(sheet: Sheet) -> tuple[bool, bool, int, int]:
    """What makes one header better than another, with the weightiest first."""
    is_own = headers.is_own(sheet.header.cells) and not sheet.above
    return is_own, sheet.is_recognised, sheet.columns_read, _width(sheet.header)


def check_found(reading: Reading) -> None:
    """Among the files of a folder or an archive, only a plain header makes records of a table."""
    # A table that cannot be read has nothing to say that it is metadata.
    with suppress(TableError):
        sheets = _sheets_of_workbook(reading) if reading.document.is_zip else [in_head(reading)]
        if any(sheet and sheet.is_plainly_records for sheet in sheets):
            return
    raise FormatError("the header of this table is not plainly Dublin Core")


def _sheet_of_lines(lines: Iterable[str], delimiter: str, reading: Reading) -> Sheet | None:
    return _sheet_of_rows(TextRows(lines, delimiter, reading.limits.literal), delimiter, reading)


def _sheet_of_rows(rows: TextRows, delimiter: str, reading: Reading) -> Sheet | None:
    sheet = _sheet_of(iter(rows), reading)
    if sheet:
        sheet.delimiter = delimiter
    return sheet


def _sheet_of(rows: Iterator[Row], reading: Reading) -> Sheet | None:
    """None if the rows are all empty."""
    filled_rows = (row for row in rows if any(row.cells))
    opening = list(islice(filled_rows, TITLE_ROWS))
    if not opening:
        return None
    sheet = _choose_header(opening, column_file(reading))
    sheet.rows = chain(sheet.first_rows, rows)
    return sheet


def _width(row: Row) -> int:
    """How many of its cells hold anything."""
    return len(row.cells) - row.cells.count("")


def _choose_header(opening: list[Row], said: ColumnFile | None) -> Sheet:
    """The sheet that starts with these rows.

    Its header is the first row that is more than a title. If that is not recognised, and just one
    other row is a convincing header, then it is that one.
    """
    half_width = max(map(_width, opening)) / 2
    start = next(position for position, row in enumerate(opening) if _width(row) > half_width)
    first = _with_header_at(start, opening, said)
    if first.is_recognised:
        if not first.first_rows:
            return first
        return _better_of_two_headers(first, _with_header_at(start + 1, opening, said))

    other_positions = [position for position in range(len(opening)) if position != start]
    others = (_with_header_at(position, opening, said) for position in other_positions)
    convincing = [sheet for sheet in others if _is_convincing(sheet, first, half_width)]
    # Different rows that all look like headers are data, such as a mapping's.
    different_headers = {tuple(sheet.header.cells) for sheet in convincing}
    return convincing[0] if len(different_headers) == 1 else first


def _with_header_at(position: int, opening: list[Row], said: ColumnFile | None) -> Sheet:
    """The sheet as it would be if this row were its header."""
    header = opening[position]
    below = opening[position + 1 :]
    columns = headers.understood(header.cells, below[0].cells if below else ())
    if said:
        # A column file can also give a meaning to cells beyond the end of the header.
        longest_row = max(len(row.cells) for row in opening[position:])
        without_headings = [Column("")] * (longest_row - len(columns))
        columns = said.applied(columns + without_headings)
    return Sheet(header, with_one_resource(columns), opening[:position], below)


def under_later_header(sheet: Sheet, row: Row, reading: Reading) -> Sheet:
    """The rest of a sheet, from the header of another table that has been joined to it."""
    header = without_byte_order_mark(row)
    # The rows below it are not yet read. Those of the first table show the habits of the program.
    is_as_wide = len(header.cells) == len(sheet.header.cells)
    sample = sheet.first_rows if is_as_wide else []
    rest = _with_header_at(0, [header, *sample], column_file(reading))
    return replace(sheet, header=header, columns=rest.columns, first_rows=sample)


def _is_convincing(sheet: Sheet, first: Sheet, half_width: float) -> bool:
    """Whether its header is one, though ``first`` has the first row that is wide enough."""
    if not sheet.is_recognised:
        return False
    if sheet.other_kind or sheet.columns_read > half_width:
        return True
    if sheet.header.number < first.header.number:
        # It is much narrower than the rows below it, so all its headings must be known.
        return sheet.columns_read == _width(sheet.header)
    return sheet.columns_read >= _CONVINCING_COLUMNS


def _better_of_two_headers(upper: Sheet, lower: Sheet) -> Sheet:
    """A template may have a row of labels and a row of properties. The properties count."""
    if headers.is_own(upper.header.cells) or not headers.say_the_same(upper.columns, lower.columns):
        return upper
    if lower.columns_named > upper.columns_named:
        return lower
    return replace(upper, first_rows=lower.first_rows, second_header=lower.header)
