"""Telling how a table's columns are read."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import Unpack

from dcam_rdf.errors import DcamError, FormatError, shorten
from dcam_rdf.formats.opening import OpenSource, check_options
from dcam_rdf.formats.reading import Reading, ReadOptions
from dcam_rdf.formats.tables import column_files
from dcam_rdf.formats.tables.columns import Column
from dcam_rdf.formats.tables.reader import sheets_of_records
from dcam_rdf.io.sources import Readable, Source
from dcam_rdf.notices import WarningHandler, warn, warnings_to

_ROWS_SAMPLED = 1000
_LONGEST_SAMPLE = 40


def describe_columns(
    sheet: Readable | Source,
    *,
    on_warning: WarningHandler | None = None,
    **options: Unpack[ReadOptions],
) -> str:
    """Tell how each column of a table is read.

    The result is CSV text with a row for each column, which shows a sample of its values. Save it,
    edit it and pass it as ``columns`` to have the table read in another way.

    ``sheet`` is the table, and the options are those of `load`. A source that is empty, or is not
    a table, raises `FormatError`.
    """
    with warnings_to(on_warning):
        return _describe(sheet, options)


def _describe(sheet: Readable | Source, options: ReadOptions) -> str:
    check_options(options)
    source = sheet if isinstance(sheet, Source) else Source.of(sheet)
    reading = _open_table(source, options).reading
    try:
        table = next(sheets_of_records(reading, reading.notices), None)
        if table is None:
            raise FormatError("the table is empty")
        first_values = _first_values(row.cells for row in islice(table.rows, _ROWS_SAMPLED))
    except DcamError as error:
        raise error.at(source.name) from None
    warn(reading.notices)

    # A row may have values beyond the end of the header.
    width = max(len(table.columns), max(first_values, default=0) + 1)
    unnamed = [Column("")] * (width - len(table.columns))
    samples = [_as_sample(first_values.get(position, "")) for position in range(width)]
    return "".join(column_files.written(table.columns + unnamed, samples))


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
        message = f"this is {opened.format.title}, not a table"
        raise FormatError(message, source=source.name)
    return opened
