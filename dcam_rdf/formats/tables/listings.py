"""CSV that people read in a spreadsheet, and that we need not read back: reports and counts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from dcam_rdf.errors import printable
from dcam_rdf.formats.tables.cells import FORMULA


def listing(rows: Iterable[Iterable[object]]) -> Iterator[str]:
    yield "\ufeff"  # without it, Excel takes UTF-8 for a legacy encoding
    yield from map(listed, rows)


def listed(row: Iterable[object]) -> str:
    return ",".join('"' + _inert(cell).replace('"', '""') + '"' for cell in row) + "\r\n"


def _inert(cell: object) -> str:
    text = printable("" if cell is None else str(cell))
    return f"'{text}" if text.lstrip().startswith(FORMULA) else text
