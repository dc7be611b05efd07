"""Cutting a table into rows, and saying once what is left out of all of them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from dcam_rdf.errors import DcamWarning, FormatError, ParseError, counted, quoted
from dcam_rdf.formats.reading import ItemOrSegment, Reading
from dcam_rdf.formats.tables.columns import Column, is_read
from dcam_rdf.formats.tables.headers import UNQUALIFIED
from dcam_rdf.formats.tables.rows import REPEATED_HEADER, Layout, Rows
from dcam_rdf.formats.tables.sheets import Sheet, column_file, sheets_in
from dcam_rdf.notices import Notices

_ROWS_TO_A_PIECE = 100
_ADVICE = "`dcam columns` makes a file for --columns"


def cut(reading: Reading) -> Iterator[ItemOrSegment]:
    notices, has_rows = Notices(reading.source.name), False
    for position, sheet in enumerate(sheets_of_records(reading, notices)):
        if not position:
            _check_column_file(sheet, reading, notices)
        _report(sheet, notices, f"in the sheet {quoted(sheet.title)}, " * bool(position))
        yield from notices.take()
        title = sheet.title if position else ""
        layout = Layout(
            sheet.header.cells, sheet.columns, sheet.delimiter, sheet.usual_length, title
        )
        filled = (row for row in sheet.rows if any(row.cells))
        while rows := list(islice(filled, _ROWS_TO_A_PIECE)):
            has_rows = True
            yield Rows(layout, rows)
    if not has_rows:
        notices.note("no-records", "the table has no rows, and so no records")
    yield from notices


def sheets_of_records(reading: Reading, notices: Notices) -> Iterator[Sheet]:
    """Those that are plainly Dublin Core, or else the one that is best understood."""
    others, hidden, has_records = [], list[str](), False
    for sheet in sheets_in(reading, hidden):
        if sheet.is_plainly_records:
            has_records = True
            yield sheet
        else:
            others.append(sheet)
    if others and not has_records:
        others.remove(best := max(others, key=lambda sheet: sheet.understood))
        if best.other_kind:
            raise FormatError(f"this is {best.other_kind}, and holds no records")
        yield best
    for sheet in others:
        message = f"the sheet {quoted(sheet.title)} is left out, as its header is not Dublin Core"
        notices.note("left-out", message)
    for title in hidden:
        notices.note("left-out", f"the sheet {quoted(title)} is left out, as it is hidden")


def _check_column_file(sheet: Sheet, reading: Reading, notices: Notices) -> None:
    """A column that is missing is most likely misspelt, if the sheet has one that nobody knows."""
    if not (said := column_file(reading)):
        return
    missing = set(said.unmatched(sheet.columns))
    if missing and reading.document.is_zip:
        missing.intersection_update(*(said.unmatched(s.columns) for s in sheets_in(reading)))
    for number, heading in sorted(missing):
        problem = f"{reading.source.name} has no column {quoted(heading)}"
        if not reading.source.is_found and said.passes_over(sheet.columns):
            raise ParseError(problem, source=said.name, line=number)
        notices.put_first([DcamWarning(problem, rule="left-out", source=said.name, line=number)])


def _report(sheet: Sheet, notices: Notices, where: str) -> None:
    line = sheet.header.number
    if sheet.header.fault:
        raise ParseError(where + sheet.header.fault, line=line)
    if not any(column.property for column in sheet.columns):
        message = f"{where}no column of this table is known as Dublin Core; {_ADVICE}"
        raise FormatError(message, line=line)
    if above := [row for row in sheet.above if not row.cells[0].startswith("sep=")]:
        text = quoted(next(filter(None, above[0].cells)))
        message = f"{where}what stands above the header is left out ({counted(len(above), 'row')})"
        notices.note("left-out", f"{message}: {text}", above[0].number)
    if sheet.second_header:
        notices.note("left-out", where + REPEATED_HEADER, sheet.second_header.number)
    left_out = dict.fromkeys(
        quoted(column.heading) + (f" ({column.remark})" if column.remark else "")
        for column in sheet.columns
        if column.heading and not (is_read(column) or column.is_named)
    )
    if left_out:
        message = f"{where}these columns are left out: {', '.join(left_out)}; {_ADVICE}"
        notices.note("left-out", message, line)
    if guesses := _guesses(sheet.columns):
        notices.note("guessed", where + "; ".join(guesses), line)


def _guesses(columns: list[Column]) -> list[str]:
    read = [column for column in columns if column.property]
    guesses = [c.remark for c in read if c.remark and c.remark != UNQUALIFIED]
    if fields := [c.heading.partition("[")[0].strip() for c in read if c.remark == UNQUALIFIED]:
        guesses.append(f"each of these is {UNQUALIFIED}: {', '.join(dict.fromkeys(fields))}")
    return list(dict.fromkeys(guesses))
