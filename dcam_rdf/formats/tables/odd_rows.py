"""Telling the rows below a header that are no records: another header, a total or a comment."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from dcam_rdf.formats.tables import headers
from dcam_rdf.formats.tables.columns import is_read
from dcam_rdf.formats.tables.sheets import Sheet
from dcam_rdf.io.encodings import BYTE_ORDER_MARK
from dcam_rdf.io.rows import Row, column_key, without_byte_order_mark

_TOTAL = re.compile(
    r"(?i)(?:(?:grand |sub[ \-]?)?total[es]?|totaal|sum|summe|gesamt|count)"
    r"(?: (?:number )?(?:of )?(?:records|items|rows|objects|titles|files|count))?"
    r"(?: ?[:=]? ?(?P<number>[0-9][0-9,.]*)(?: (?:records|items|rows))?| ?:)?"
)
_AMOUNT = re.compile(r"[$€£]?[0-9][0-9,. ]*(?:[$€£%]|records|items|rows)?|=[A-Z]+\(.*\)")
_YEAR = re.compile(r"[12][0-9]{3}")
_COMMENT_MARK = "#"
# Nearly every header has one of these names, with one of these prefixes.
_USUAL_NAMES = ("title", "creator", "identifier", "date", "description", "subject")
_USUAL_PREFIXES = ("", "dc.", "dc:", "dcterms.", "dcterms:")
# A row is a header if it holds nothing but headings, or mostly headings and more of them.
_ENOUGH_HEADINGS_IF_ALL = 2
_ENOUGH_HEADINGS_IF_MOST = 3


class OddRows:
    """The tests for the rows of one sheet.

    In a table that we wrote, any text may be a value. Only a header of ours is odd there.
    """

    def __init__(self, sheet: Sheet) -> None:
        headings = sheet.header.cells
        self._headings = headings
        self._keys = set(map(column_key, headings))
        self._spellings = frozenset(_spellings(headings))
        self._is_own = headers.is_own(headings)
        self._labels = sheet.second_header.cells if sheet.second_header else None
        self._is_workbench = headers.is_workbench(headings)
        self._reads_first_column = is_read(sheet.columns[0])
        # Some people number all their rows as #1, #2 and so on.
        self._numbers_with_mark = len(sheet.first_rows) > 1 and all(
            map(_starts_with_mark, sheet.first_rows)
        )

    def is_other_header(self, row: Row) -> bool:
        """Whether the row is a header that differs from the sheet's own."""
        cells = row.cells
        # This first test spares nearly every row the cost of being read as a header.
        if self._spellings.isdisjoint(cells) or cells == self._headings or row.fault:
            return False
        if cells == self._labels:
            return False
        if self._is_own:
            return cells[0].endswith(self._headings[0])

        known = []
        for column in headers.understood(without_byte_order_mark(row).cells):
            name = headers.term_name(column.property)
            key = column_key(column.heading)
            if name or (key and key in self._keys):
                known.append(name or key)
        filled = len(cells) - cells.count("")
        if len(known) == filled:
            return len(set(known)) >= _ENOUGH_HEADINGS_IF_ALL
        return len(known) > filled / 2 and len(set(known)) >= _ENOUGH_HEADINGS_IF_MOST

    def why_no_record(self, row: Row) -> str | None:
        """What the row is, if it is a total, a comment or a repeat of the sheet's row of labels."""
        if self._is_own or row.doubt:
            return None
        if row.cells == self._labels:
            return "a row that repeats the header"
        if _starts_with_mark(row):
            is_lone_remark = row.cells[0].startswith("# ") and not any(row.cells[1:])
            if self._is_workbench or (is_lone_remark and len(self._headings) > 1):
                return f"a row that {_COMMENT_MARK} comments out"
        return "a row of totals" if _is_total(row.cells) else None

    def may_be_comment(self, row: Row) -> bool:
        """Whether the row starts with the mark of a comment, and is no title such as #MeToo."""
        if not _starts_with_mark(row) or self._is_own or self._numbers_with_mark:
            return False
        return not self._reads_first_column or row.cells[0].startswith("# ")


def _spellings(headings: Sequence[str]) -> Iterator[str]:
    """Texts of which another header of this sheet is likely to have at least one."""
    yield BYTE_ORDER_MARK + headings[0]
    usual = [prefix + name for prefix in _USUAL_PREFIXES for name in _USUAL_NAMES]
    for heading in filter(None, [*headings, *usual]):
        yield from (heading, heading.lower(), heading.upper(), heading.title())


def _starts_with_mark(row: Row) -> bool:
    return row.cells[0].startswith(_COMMENT_MARK)


def _is_total(cells: Sequence[str]) -> bool:
    """Whether a word such as Total is followed only by amounts. With a year, it may be a title."""
    filled = filter(None, cells)
    label = _TOTAL.fullmatch(next(filled))
    if not label:
        return False
    amounts = list(filled)
    if label["number"]:
        amounts.append(label["number"])
    if not amounts or not all(map(_AMOUNT.fullmatch, amounts)):
        return False
    return label[0].endswith(":") or not any(map(_YEAR.fullmatch, amounts))
