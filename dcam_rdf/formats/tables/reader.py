"""Cutting a table into segments of rows, and saying once what is left out of all of them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from dcam_rdf.errors import DcamWarning, FormatError, ParseError, counted, quoted
from dcam_rdf.formats.reading import ItemOrSegment, Reading
from dcam_rdf.formats.tables.columns import Column, is_read
from dcam_rdf.formats.tables.odd_rows import OddRows
from dcam_rdf.formats.tables.rows import REPEATED_HEADER, RowSegment, SheetLayout, in_sheet
from dcam_rdf.formats.tables.sheets import Sheet, column_file, sheets_in, under_later_header
from dcam_rdf.notices import Notices
from dcam_rdf.option_names import option
from dcam_rdf.sheets.rows import Row

_ROWS_TO_A_SEGMENT = 100


def advice_on_columns() -> str:
    return f"{option('describe_columns')} makes a file for {option('columns')}"


def cut(reading: Reading) -> Iterator[ItemOrSegment]:
    """For each sheet of records, the warnings about its header and then its rows."""
    notices = Notices(reading.source.name)
    has_rows = False
    _report_cr_in_cell(reading, notices)
    for position, sheet in enumerate(sheets_of_records(reading, notices)):
        # The first sheet is treated as the whole table, so only later ones are named in messages.
        if position == 0:
            check_column_file(sheet, reading, notices)
            title = ""
            where = ""
        else:
            title = sheet.title
            where = in_sheet(title)
        check_header(sheet, where)
        _report_rows_left_out(sheet, notices, where)
        _report_columns(sheet, notices, where)
        yield from notices.take()

        for item in _Segmenter(sheet, title, reading):
            if isinstance(item, RowSegment):
                has_rows = True
            yield item
        _report_omissions(sheet, notices, where)
    if not has_rows:
        notices.note("no-records", "the table has no rows, and so no records")
    yield from notices


class _Segmenter:
    """Cuts the rows of a sheet into segments, with a warning in the place of each odd row."""

    def __init__(self, sheet: Sheet, title: str, reading: Reading) -> None:
        self._title = title
        self._where = in_sheet(title) if title else ""
        self._reading = reading
        self._notices = Notices(reading.source.name)
        self._use_header_of(sheet)

    def _use_header_of(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._odd_rows = OddRows(sheet)
        self._layout = SheetLayout(
            sheet.header.cells, sheet.columns, sheet.delimiter, sheet.usual_length, self._title
        )

    def __iter__(self) -> Iterator[RowSegment | DcamWarning]:
        filled_rows = (row for row in self._sheet.rows if any(row.cells))
        while rows := list(islice(filled_rows, _ROWS_TO_A_SEGMENT)):
            if self._odd_rows.are_ordinary(rows):
                yield RowSegment(self._layout, rows)
            else:
                yield from self._cut_at_odd_rows(rows)

    def _cut_at_odd_rows(self, rows: list[Row]) -> Iterator[RowSegment | DcamWarning]:
        segment = RowSegment(self._layout, [])
        for row in rows:
            is_record = self._examine(row)
            if self._notices:
                if segment.rows:
                    yield segment
                yield from self._notices.take()
                segment = RowSegment(self._layout, [])
            if is_record:
                segment.rows.append(row)
        if segment.rows:
            yield segment

    def _examine(self, row: Row) -> bool:
        """Note anything odd about a row, and tell whether it is a record."""
        notices = self._notices
        where = self._where
        if self._odd_rows.is_other_header(row):
            message = f"{where}this row is another header, and the rows below it are read by it"
            notices.note("guessed", message, row.number)
            self._use_header_of(under_later_header(self._sheet, row, self._reading))
            _report_columns(self._sheet, notices, where)
            return False
        if kind := self._odd_rows.why_no_record(row):
            message = f"{where}{kind} is left out: {quoted(next(filter(None, row.cells)))}"
            notices.note("left-out", message, row.number, topic="rows that are no records")
            return False
        if doubt := self._odd_rows.doubt_about(row):
            message = f"{where}this row is read as a record, though {doubt}"
            notices.note("guessed", message, row.number)
        return True


def sheets_of_records(reading: Reading, notices: Notices) -> Iterator[Sheet]:
    """The sheets that are plainly Dublin Core, or else the one that is best understood."""
    others = []
    hidden_titles: list[str] = []
    has_records = False
    for sheet in sheets_in(reading, hidden_titles, notices):
        if sheet.is_plainly_records:
            has_records = True
            yield sheet
        else:
            others.append(sheet)

    if others and not has_records:
        best = max(others, key=lambda sheet: sheet.columns_read)
        others.remove(best)
        if best.other_kind:
            raise FormatError(f"this is {best.other_kind}, and holds no records")
        yield best

    for sheet in others:
        message = f"the sheet {quoted(sheet.title)} is left out, as its header is not Dublin Core"
        notices.note("left-out", message)
    for title in hidden_titles:
        notices.note("left-out", f"the sheet {quoted(title)} is left out, as it is hidden")


def check_column_file(sheet: Sheet, reading: Reading, notices: Notices) -> None:
    """Report each column that the user's column file mentions and that no sheet has.

    It is most likely misspelt if the sheet has a column that nobody knows, and that is an error.
    """
    said = column_file(reading)
    if not said:
        return
    missing = set(said.unmatched(sheet.columns))
    if missing and reading.document.is_zip:
        for other in sheets_in(reading):
            missing &= set(said.unmatched(other.columns))
    for number, heading in sorted(missing):
        problem = f"{reading.source.name} has no column {quoted(heading)}"
        if not reading.source.is_found and said.passes_over(sheet.columns):
            raise ParseError(problem, source=said.name, line=number)
        notices.put_first([DcamWarning(problem, rule="left-out", source=said.name, line=number)])


def check_header(sheet: Sheet, where: str) -> None:
    """Refuse a header that is damaged, or of which nothing is understood."""
    line = sheet.header.number
    if sheet.header.fault:
        raise ParseError(where + sheet.header.fault, line=line)
    if not any(column.property for column in sheet.columns):
        message = f"{where}no column of this table is known as Dublin Core; {advice_on_columns()}"
        if sheet.delimiter and len(sheet.header.cells) == 1:
            message += "; if it has several, the delimiter must be a comma, semicolon, tab or |"
        raise FormatError(message, line=line)


def _report_cr_in_cell(reading: Reading, notices: Notices) -> None:
    if line := reading.document.line_of_cr_in_cell():
        message = f"a CR within a row is read as LF, first on line {line} of the file"
        notices.note("line-ends", message)


def _report_rows_left_out(sheet: Sheet, notices: Notices, where: str) -> None:
    above = [row for row in sheet.above if not _names_the_delimiter(row)]
    if above:
        first_text = next(cell for cell in above[0].cells if cell)
        message = f"{where}what stands above the header is left out ({counted(len(above), 'row')})"
        notices.note(
            "left-out",
            f"{message}: {quoted(first_text)}",
            above[0].number,
            topic="rows above the header",
        )
    if sheet.second_header:
        notices.note("left-out", where + REPEATED_HEADER, sheet.second_header.number)


def _report_omissions(sheet: Sheet, notices: Notices, where: str) -> None:
    """Report what a workbook has beyond its text, but not in a column that is left out whole."""
    unread = {
        number
        for number, column in enumerate(sheet.columns, 1)
        if column.heading and not is_read(column)
    }
    sheet.omissions.report(notices, sheet.header.cells, where, unread_columns=unread)


def _names_the_delimiter(row: Row) -> bool:
    """Whether this is a line such as ``sep=;``, which is meant for Excel and holds no data."""
    return row.cells[0].startswith("sep=")


def _report_columns(sheet: Sheet, notices: Notices, where: str) -> None:
    line = sheet.header.number
    if sheet.header.doubt:
        notices.note("guessed", where + sheet.header.doubt, line)
    left_out = _columns_left_out(sheet.columns)
    if left_out:
        problem = f"{where}these columns are left out: {', '.join(left_out)}"
        notices.note("left-out", f"{problem}; {advice_on_columns()}", line)
    guesses = _guesses(sheet.columns)
    if guesses:
        notices.note("guessed", where + "; ".join(guesses), line)


def _columns_left_out(columns: list[Column]) -> list[str]:
    """Their headings, each with its reason. Those that the user does not want need no mention."""
    names = []
    for column in columns:
        if not column.heading or is_read(column) or column.is_named:
            continue
        reason = f" ({column.remark})" if column.remark else ""
        names.append(quoted(column.heading) + reason)
    return _without_repeats(names)


def _guesses(columns: list[Column]) -> list[str]:
    """What was guessed about the columns that are read."""
    guesses = []
    unqualified = []
    for column in columns:
        if not column.property or not column.remark:
            continue
        if column.is_about_qualifier:
            field, _, _ = column.heading.partition("[")
            unqualified.append(field.strip())
        else:
            guesses.append(column.remark)
    if unqualified:
        fields = ", ".join(_without_repeats(unqualified))
        guesses.append(f"each of these is read without its qualifier: {fields}")
    return _without_repeats(guesses)


def _without_repeats(texts: list[str]) -> list[str]:
    return list(dict.fromkeys(texts))
