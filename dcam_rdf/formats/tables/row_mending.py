"""Refining the rows of a sheet where they stand: which rows and cells are mended, and which not."""

from __future__ import annotations

from typing import NamedTuple

from dcam_rdf.errors import ParseError, counted, quoted
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.tables.cell_mending import CellMender
from dcam_rdf.formats.tables.columns import Column
from dcam_rdf.formats.tables.headers import is_own
from dcam_rdf.formats.tables.odd_rows import OddRows
from dcam_rdf.formats.tables.rows import RowReader, SheetLayout, in_sheet
from dcam_rdf.formats.tables.sheets import Sheet, under_later_header
from dcam_rdf.model import Value
from dcam_rdf.notices import Notices
from dcam_rdf.option_names import option
from dcam_rdf.sheets.rows import Row, cells_of
from dcam_rdf.sheets.stored_rows import StoredRow
from dcam_rdf.values.changes import Change
from dcam_rdf.values.refining import Settings

# The rule of the warning that something is copied as it stands, though it may need mending.
NOT_MENDED = "not-mended"


class MendedRecord(NamedTuple):
    identifier: str
    changes: list[Change]


class RowMender:
    """Mends the rows of one sheet, which it must be given in order.

    Its warnings go to the notices of the ``reading``. ``title`` is that of a `SheetLayout`.
    """

    def __init__(self, sheet: Sheet, title: str, settings: Settings, reading: Reading) -> None:
        self._title = title
        self._settings = settings
        self._reading = reading
        # What the reader would leave out of a record stays in the sheet, and needs no warning.
        self._silent_reading = reading.reporting_to(Notices())
        self._last_header_row = (sheet.second_header or sheet.header).number
        self._columns_with_lists: set[int] = set()
        self._take_header(sheet)

    def _take_header(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._odd_rows = OddRows(sheet)
        self._usual_length = sheet.usual_length
        headings = sheet.header.cells
        layout = SheetLayout(
            headings, sheet.columns, sheet.delimiter, self._usual_length, self._title
        )
        self._reader = RowReader(layout, self._silent_reading)
        self._cell_menders = {
            position: CellMender(
                column,
                column.property,
                self._settings,
                self._read_value,
                has_escapes=is_own(headings),
                is_typed=not sheet.delimiter,
            )
            for position, column in enumerate(sheet.columns)
            if column.property
        }

    def _read_value(self, text: str, column: Column) -> Value:
        return self._reader.value(text, column)

    def mend(self, stored: StoredRow) -> MendedRecord | None:
        """Put the mended cells into a row. None if it is no record, as a header or a total is not.

        A row that cannot be read raises its error, and is left as it was.
        """
        row = stored.row
        if not self._is_record(row):
            return None
        if row.fault:
            raise ParseError(row.fault)
        self._reading.check_size(max(row.cells, key=len), row.number)

        doubt = row.doubt or self._doubt_about_cells(row.cells)
        if doubt:
            self._warn(NOT_MENDED, f"{doubt}; the row is not mended", row)
            return MendedRecord(self._reader.identifier(row), [])
        if self._usual_length and len(row.cells) < self._usual_length:
            problem = f"the row has {counted(len(row.cells), 'cell')}, not {self._usual_length}"
            self._warn("guessed", f"{problem}, and is taken to lack the last", row)

        changes = self._mend_cells(stored)
        self._silent_reading.notices.take()
        self._silent_reading.forget_uris_if_many()
        return MendedRecord(self._reader.identifier(row), changes)

    def _is_record(self, row: Row) -> bool:
        if row.number <= self._last_header_row or not any(row.cells):
            return False
        if self._odd_rows.is_other_header(row):
            message = "this row is another header, and the rows below it are read by it"
            self._warn("guessed", message, row)
            self._take_header(under_later_header(self._sheet, row, self._reading))
            return False
        return row.cells != self._sheet.header.cells and not self._odd_rows.why_no_record(row)

    def _doubt_about_cells(self, cells: list[str]) -> str | None:
        """Why the cells may not stand under their headings. A wrong rule could then change them."""
        sheet = self._sheet
        if not sheet.delimiter:
            return None
        width = len(sheet.header.cells)
        if len(cells) == 1 and width > 1:
            inner_cells = cells_of(cells[0], sheet.delimiter) or []
            if len(inner_cells) == width:
                return "the whole row is quoted as one cell"

        if self._usual_length:
            is_too_long = len(cells) > self._usual_length
        else:
            is_too_long = any(cells[len(sheet.columns) :])
        if is_too_long:
            return "the row has too many cells, so an unquoted delimiter may have shifted them"
        return None

    def _mend_cells(self, stored: StoredRow) -> list[Change]:
        row = stored.row
        mended_cells = {}
        for position, cell in enumerate(stored.cells):
            if position in self._cell_menders and cell.strip():
                is_part = len(self._reader.positions_of_value(position, row.cells)) > 1
                mender = self._cell_menders[position]
                mended_cells[position] = mender.mended(cell, is_part_of_value=is_part)

        changes: list[Change] = []
        for position, mended in mended_cells.items():
            if mended.has_whole_list:
                self._warn_of_list(position, row)
            obstacle = mended.obstacle
            if mended.changes:
                obstacle = stored.obstacle(position, mended.text)
            if obstacle:
                cell = f"{quoted(row.cells[position])} under {self._column_name(position)}"
                self._warn(NOT_MENDED, f"{cell} is not mended, as it would {obstacle}", row)
            elif mended.changes:
                stored.put(position, mended.text)
                changes += mended.changes
        return changes

    def _warn_of_list(self, position: int, row: Row) -> None:
        if position in self._columns_with_lists:
            return
        self._columns_with_lists.add(position)
        message = (
            f"the lists under {self._column_name(position)} keep their marks, as that column has "
            f"no separator to put in their place; {option('columns')} can give it one"
        )
        self._warn(NOT_MENDED, message, row)

    def _column_name(self, position: int) -> str:
        heading = self._sheet.columns[position].heading
        return quoted(heading) if heading else f"column {position + 1}"

    def _warn(self, rule: str, message: str, row: Row) -> None:
        where = in_sheet(self._title) if self._title else ""
        self._reading.notices.note(rule, where + message, row.number)
