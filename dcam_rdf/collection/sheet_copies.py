"""Copying a sheet with its values refined, for ``refine --keep-columns``.

The file is read twice. The first pass finds the header of each table of records, as any reading
would. The second takes every row as it is stored, has it mended, and passes it on.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property

from dcam_rdf.collection.change_lists import rows_of_line
from dcam_rdf.collection.run import Run
from dcam_rdf.errors import DcamError, FormatError, quoted
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.tables import reader
from dcam_rdf.formats.tables.columns import Holds, is_read
from dcam_rdf.formats.tables.row_mending import NOT_MENDED, RowMender
from dcam_rdf.formats.tables.rows import in_sheet
from dcam_rdf.formats.tables.sheets import Sheet, in_head, sheets_in, text_rows
from dcam_rdf.io.encodings import UTF8_BYTE_ORDER_MARK
from dcam_rdf.notices import Notices
from dcam_rdf.sheets import workbooks
from dcam_rdf.sheets.cells import FORMULA_STARTS, line_of
from dcam_rdf.sheets.rows import Row
from dcam_rdf.sheets.stored_rows import StoredRow, StoredText
from dcam_rdf.sheets.workbook_writer import SheetTab, workbook_as_laid_out
from dcam_rdf.values.changes import COUNTED_AS_IN_SHEET
from dcam_rdf.values.refining import Settings

# A row's number and its cells.
_NumberedRows = Iterator[tuple[int, list[str]]]
# These start as a formula does, and are none: DSpace's + for a new item, a dash, or a number.
_SIGNS_OR_NUMBER = re.compile(r"[+\-]*[0-9.,]*")
_ADVICE = "an output named .xlsx"


class SheetCopy:
    """The copy of one file. Making it checks the headers, and one of its methods gives the rest.

    The ``run`` counts the records and the changes, and is told of warnings and bad rows.
    """

    def __init__(self, reading: Reading, settings: Settings, run: Run) -> None:
        self._reading = reading
        self._settings = settings
        self._run = run
        self.list_changes: Callable[[str], object] | None = None
        self._tables = self._tables_of_records()
        columns = [column for sheet in self._tables.values() for column in sheet.columns]
        self._is_for_dspace = any(column.holds is Holds.DSPACE for column in columns)
        run.summary._columns_checked = sum(map(is_read, columns))
        unread = [column.heading for column in columns if column.heading and not is_read(column)]
        run.summary._columns_unread = tuple(unread)
        run.warn(reading.notices.take())

    def _tables_of_records(self) -> dict[str, Sheet]:
        """Each by its title. No file stays open for their rows."""
        tables: dict[str, Sheet] = {}
        # A sheet that holds no records is copied, so its warning would be untrue.
        for sheet in reader.sheets_of_records(self._reading, Notices()):
            if not tables:
                reader.check_column_file(sheet, self._reading, self._reading.notices)
            reader.check_header(sheet, in_sheet(sheet.title) if tables else "")
            tables[sheet.title] = replace(sheet, rows=iter(()))
        if not tables:
            raise FormatError("the table is empty")
        return tables

    def _title_in_messages(self, title: str) -> str:
        """The first table is treated as the whole, so only the other sheets are named."""
        return "" if title == next(iter(self._tables)) else title

    def _mender_for(self, title: str) -> RowMender:
        shown_title = self._title_in_messages(title)
        return RowMender(self._tables[title], shown_title, self._settings, self._reading)

    def _mend(self, stored: StoredRow, mender: RowMender) -> None:
        """Mend a row, and account for it."""
        run = self._run
        file = self._reading.source.name
        try:
            record = mender.mend(stored)
        except DcamError as error:
            error.message += "; the row is copied as it stands"
            run.summary.count(error)
            run.reporter.skip(error.at(file, stored.row.number))
            return
        run.warn(self._reading.notices.take())
        if record is None:
            return
        run.summary.records += 1
        run.summary.tally.update(COUNTED_AS_IN_SHEET[change.rule] for change in record.changes)
        if self.list_changes and record.changes:
            line = stored.row.number
            self.list_changes(rows_of_line(record.identifier, record.changes, file, line))

    # From CSV or TSV.

    def text(self, *, is_encoded: bool) -> Iterator[str | bytes]:
        """The copy of a text: as its bytes, or else without a byte-order mark as characters."""
        stored_text = StoredText(self._reading.document)
        if not is_encoded:
            return self._rows_of_text(stored_text, "")
        return stored_text.encoded(self._rows_of_text(stored_text, stored_text.byte_order_mark))

    def _rows_of_text(self, stored_text: StoredText, byte_order_mark: str) -> Iterator[str]:
        start = in_head(self._reading)
        assert start is not None, "the first pass has found a table"
        rows = text_rows(stored_text.lines(), start, self._reading)
        mender = self._mender_for(start.title)
        yield byte_order_mark
        for stored in stored_text.rows(rows):
            self._mend(stored, mender)
            yield stored.text()

    # From a workbook.

    def workbook(self) -> Iterator[bytes]:
        """A workbook with the text of every sheet."""
        return workbook_as_laid_out(self._sheets_of_workbook())

    def text_of_workbook(self, delimiter: str) -> Iterator[str | bytes]:
        """CSV or TSV with the text of the one sheet of records."""
        if len(self._tables) > 1:
            titles = ", ".join(map(quoted, self._tables))
            raise FormatError(f"several sheets hold records ({titles}), so give {_ADVICE}")
        # A workbook stores no empty cells, so finding the width of the rows takes a pass.
        width = 0
        for title, rows in self._stored_sheets([]):
            if title in self._tables:
                width = max(len(cells) for _, cells in rows)

        # The mark tells a spreadsheet program that this is UTF-8, but DSpace refuses it.
        if not self._is_for_dspace:
            yield UTF8_BYTE_ORDER_MARK
        for tab, mended_rows in self._sheets_of_workbook():
            if tab.title in self._tables:
                for number, cells in _as_rectangle(mended_rows, width):
                    yield line_of([self._inert(cell, number) for cell in cells], delimiter)
            elif next(mended_rows, None):
                message = f"the sheet {quoted(tab.title)} is left out; {_ADVICE} keeps it"
                self._reading.notices.note("left-out", message)
        self._run.warn(self._reading.notices.take())

    def _inert(self, cell: str, line: int) -> str:
        """What was text in a workbook must not run as a formula when the CSV is opened."""
        text = cell.strip()
        if not text.startswith(FORMULA_STARTS) or _SIGNS_OR_NUMBER.fullmatch(text):
            return cell
        message = f"{quoted(text)} gets an apostrophe, lest it run as a formula"
        message += "; an import will keep that apostrophe"
        if not self._is_for_dspace:
            message += f", and {_ADVICE} has none"
        self._reading.notices.note("escaped-formula", message, line)
        return f"'{cell}"

    def _stored_sheets(self, hidden: list[str]) -> Iterator[tuple[str, workbooks.SheetRows]]:
        reading = self._reading
        return workbooks.sheets(reading.source, reading.limits, hidden, as_laid_out=True)

    def _sheets_of_workbook(self) -> Iterator[tuple[SheetTab, _NumberedRows]]:
        hidden_titles: list[str] = []
        for title, rows in self._stored_sheets(hidden_titles):
            yield SheetTab(title, title in hidden_titles), self._rows_of_sheet(title, rows)

    def _rows_of_sheet(self, title: str, rows: workbooks.SheetRows) -> _NumberedRows:
        headings: list[str] = []
        if title in self._tables:
            headings = self._tables[title].header.cells
            mender = self._mender_for(title)
            for number, cells in rows:
                stored = StoredRow(Row(number, number, list(map(str.strip, cells))), cells)
                self._mend(stored, mender)
                yield number, stored.cells
        else:
            self._warn_if_it_may_hold_records(title)
            yield from rows
        where = in_sheet(title) if self._title_in_messages(title) else ""
        rows.omissions.report(self._reading.notices, headings, where)
        self._run.warn(self._reading.notices.take())

    def _warn_if_it_may_hold_records(self, title: str) -> None:
        if title in self._titles_with_known_columns:
            message = (
                f"the sheet {quoted(title)} is not mended, as its header is not plainly Dublin "
                f"Core; {reader.advice_on_columns()}"
            )
            self._reading.notices.note(NOT_MENDED, message)

    @cached_property
    def _titles_with_known_columns(self) -> set[str]:
        """One known heading, such as Language, may as well head a list of choices."""
        return {sheet.title for sheet in sheets_in(self._reading) if sheet.columns_read > 1}


def _as_rectangle(rows: Iterable[tuple[int, list[str]]], width: int) -> _NumberedRows:
    """The same rows, with the empty rows between them and the empty cells at their ends."""
    last_number = 0
    for number, cells in rows:
        for empty_number in range(last_number + 1, number):
            yield empty_number, [""] * width
        yield number, cells + [""] * (width - len(cells))
        last_number = number
