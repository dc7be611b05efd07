"""Telling how a table's columns are read."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import Unpack

from dcam_rdf.errors import DcamError, FormatError, quoted, shorten
from dcam_rdf.formats.opening import OpenSource, check_options
from dcam_rdf.formats.reading import Reading, ReadOptions
from dcam_rdf.formats.tables import column_files
from dcam_rdf.formats.tables.column_files import SampledColumn
from dcam_rdf.formats.tables.columns import Column, is_read
from dcam_rdf.formats.tables.reader import sheets_of_records
from dcam_rdf.formats.tables.sheets import Sheet, sheets_in
from dcam_rdf.formats.tables.suggestions import suggested_property
from dcam_rdf.io.sources import Readable, Source
from dcam_rdf.notices import WarningHandler, warn, warnings_to
from dcam_rdf.sheets.term_cells import name_of

_ROWS_SAMPLED = 1000
_LONGEST_SAMPLE = 40


def describe_columns(
    sheet: Readable | Source,
    *,
    on_warning: WarningHandler | None = None,
    **options: Unpack[ReadOptions],
) -> str:
    r"""Tell how each column of a sheet is read, as ``dcam columns`` does.

    To have the sheet read in another way, save the result, edit it, and pass that file as the
    reading option ``columns``. In it, give a column its property, or ``-`` to leave it out without
    a warning.

    Args:
        sheet: A path or a file object with a CSV, TSV or XLSX file. Every visible sheet of a
            workbook is covered.
        on_warning: A function that gets each `DcamWarning`, as in `load`.
        **options: The reading options, which `load` explains. With ``columns``, the result shows
            how the sheet is read under that file.

    Returns:
        CSV text with a row for each column, which also shows a sample of its values. For a column
        that is left out, the note may suggest a property.

    Raises:
        FormatError: The file is empty, or is not a table.
        FileError: The file cannot be read.
        ParseError: The sheet or the columns file is damaged, or cannot be decoded.
        TypeError: An argument is of the wrong type, or an option is unknown.

    Example:
        >>> import dcam_rdf as dcam
        >>> import io
        >>> print(dcam.describe_columns(io.StringIO("Title,Keywords\nEmma,Courtship\n")))
        column,property,separator,language,scheme,holds,sample,note
        Title,dc:title,,,,text,Emma,
        Keywords,,,,,text,Courtship,perhaps dc:subject
    """
    with warnings_to(on_warning):
        return _describe(sheet, options)


def _describe(sheet: Readable | Source, options: ReadOptions) -> str:
    check_options(options)
    source = sheet if isinstance(sheet, Source) else Source.of(sheet)
    reading = _open_table(source, options).reading
    try:
        described = _columns_of_all_sheets(reading)
    except DcamError as error:
        raise error.at(source.name) from None
    warn(reading.notices)
    return "".join(column_files.written(described))


def _columns_of_all_sheets(reading: Reading) -> list[list[SampledColumn]]:
    """The columns of each sheet of records, and then those of each other sheet."""
    described = []
    titles: set[str] = set()
    # That a sheet is left out is said in the notes of its columns, and needs no warning.
    for sheet in sheets_of_records(reading, reading.notices.fresh()):
        columns = [_with_suggestion(column) for column in sheet.columns]
        if titles:
            columns = [
                _with_note(column, f"in the sheet {quoted(sheet.title)}") for column in columns
            ]
        described.append(_with_samples(columns, sheet))
        titles.add(sheet.title)
    if not described:
        raise FormatError("the table is empty")

    if reading.document.is_zip:
        for sheet in sheets_in(reading):
            if sheet.title not in titles:
                described.append(_with_samples(_columns_left_out(sheet), sheet))
    return described


def _columns_left_out(sheet: Sheet) -> list[Column]:
    """They get no property, since a column file that gave one would have their sheet read."""
    note = f"in the sheet {quoted(sheet.title)}, which is left out"
    columns = []
    for column in sheet.columns:
        is_unwanted = column.is_named and not is_read(column)
        unread = Column(column.heading, is_named=is_unwanted)
        columns.append(_with_note(_with_suggestion(unread), note))
    return columns


def _with_suggestion(column: Column) -> Column:
    if is_read(column) or column.is_named or column.remark:
        return column
    property = suggested_property(column.heading)
    return _with_note(column, f"perhaps {name_of(property)}") if property else column


def _with_note(column: Column, note: str) -> Column:
    return column._replace(remark=f"{column.remark}; {note}" if column.remark else note)


def _with_samples(columns: list[Column], sheet: Sheet) -> list[SampledColumn]:
    first_values = _first_values(row.cells for row in islice(sheet.rows, _ROWS_SAMPLED))
    # A row may have values beyond the end of the header.
    width = max(len(columns), max(first_values, default=0) + 1)
    unnamed = [Column("")] * (width - len(columns))
    return [
        SampledColumn(column, _as_sample(first_values.get(position, "")))
        for position, column in enumerate(columns + unnamed)
    ]


def _first_values(rows: Iterable[Iterable[str]]) -> dict[int, str]:
    """The first value in each column that has one, by the column's position."""
    values: dict[int, str] = {}
    for cells in rows:
        for position, cell in enumerate(cells):
            if cell:
                values.setdefault(position, cell)
    return values


def _as_sample(cell: str) -> str:
    one_line = " ".join(cell.split())
    return shorten(one_line, _LONGEST_SAMPLE)


def _open_table(source: Source, options: ReadOptions) -> OpenSource:
    try:
        opened = OpenSource(source, options)
    except FormatError:
        # A table in which no heading is understood is not detected, so any text is tried as CSV.
        if "\0" in Reading(source, options).document.head:
            raise
        return OpenSource(source, {**options, "format": "csv"})
    if not opened.format.is_table:
        if not opened.reading.document.head.strip():
            # An empty document is valid Turtle, and so is detected as that.
            return OpenSource(source, {**options, "format": "csv"})
        message = f"this is {opened.format.title}, not a table"
        raise FormatError(message, source=source.name)
    return opened
