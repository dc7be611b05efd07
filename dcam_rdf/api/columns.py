"""Telling how a table's columns are read."""

from __future__ import annotations

from itertools import islice
from typing import Unpack

from dcam_rdf.errors import DcamError, FormatError, shorten
from dcam_rdf.formats.opening import OpenSource, check_options
from dcam_rdf.formats.reading import Reading, ReadOptions
from dcam_rdf.formats.tables import column_files
from dcam_rdf.formats.tables.columns import Column
from dcam_rdf.formats.tables.reader import sheets_of_records
from dcam_rdf.io.sources import Readable, Source
from dcam_rdf.notices import warn

_SAMPLED = 1000  # rows


def describe_columns(sheet: Readable | Source, **options: Unpack[ReadOptions]) -> str:
    """How each column of a table is read, with a sample value, as CSV to edit and pass as
    ``columns``. The options are those of `load`."""
    check_options(options)
    source = sheet if isinstance(sheet, Source) else Source.of(sheet)
    reading = _opened(source, options).reading
    try:
        found = next(sheets_of_records(reading, reading.notices), None)
        if found is None:
            raise FormatError("the table is empty")
        samples: dict[int, str] = {}
        for row in islice(found.rows, _SAMPLED):
            samples = {n: cell for n, cell in enumerate(row.cells) if cell} | samples
    except DcamError as error:
        raise error.at(source.name) from None
    warn(reading.notices)
    width = max(len(found.columns), max(samples, default=0) + 1)
    columns = found.columns + [Column("")] * (width - len(found.columns))
    shown = [shorten(" ".join(samples.get(n, "").split()), 40) for n in range(width)]
    return "".join(column_files.written(columns, shown))


def _opened(source: Source, options: ReadOptions) -> OpenSource:
    try:
        opened = OpenSource(source, options)
    except FormatError:  # nothing in its header may be understood as yet
        if "\0" in Reading(source, options).document.head:
            raise
        return OpenSource(source, {**options, "format": "csv"})
    if not opened.format.is_table:
        message = f"this is {opened.format.title}, not a table"
        raise FormatError(message, source=source.name)
    return opened
