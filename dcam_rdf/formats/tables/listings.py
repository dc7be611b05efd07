"""CSV that people read in a spreadsheet, and that we need not read back: reports and counts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from dcam_rdf.errors import printable
from dcam_rdf.io.encodings import BYTE_ORDER_MARK
from dcam_rdf.sheets.cells import FORMULA_STARTS, in_quotes


def listing(rows: Iterable[Iterable[object]]) -> Iterator[str]:
    """The text of a whole file."""
    yield BYTE_ORDER_MARK
    yield from map(listed, rows)


def listed(row: Iterable[object]) -> str:
    """The line for one row."""
    return ",".join(in_quotes(_inert(cell)) for cell in row) + "\r\n"


def _inert(cell: object) -> str:
    """A cell's text, in a form that a spreadsheet does not run as a formula."""
    text = printable("" if cell is None else str(cell))
    if text.lstrip().startswith(FORMULA_STARTS):
        return f"'{text}"
    return text
