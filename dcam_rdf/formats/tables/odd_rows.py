"""Telling the rows below a header that are no records: another header, a total or a comment."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import chain

from dcam_rdf.formats.tables import headers
from dcam_rdf.formats.tables.columns import RESOURCE
from dcam_rdf.formats.tables.sheets import Sheet
from dcam_rdf.io.encodings import BYTE_ORDER_MARK
from dcam_rdf.sheets.rows import Row, column_key, without_byte_order_mark

_WORDS_FOR_TOTAL = r"(?:grand |sub[ \-]?)?total[es]?|totaal|sum|summe|gesamt|count"
_TOTAL = re.compile(
    rf"(?i)(?:{_WORDS_FOR_TOTAL})"
    r"(?: (?:number )?(?:of )?(?:records|items|rows|objects|titles|files|count))?"
    r"(?: ?[:=]? ?(?P<number>[0-9][0-9,.]*)(?: (?:records|items|rows))?| ?:)?"
)
_AMOUNT = re.compile(r"[$€£]?[0-9][0-9,. ]*(?:[$€£%]|records|items|rows)?|=[A-Z]+\(.*\)")
_YEAR = re.compile(r"[12][0-9]{3}")
_COMMENT_MARK = "#"
_TALLY = re.compile(r"[0-9][0-9,.]* (?:records|items|rows)(?: (?:in )?total)?", re.IGNORECASE)
_ODD_START = re.compile(
    rf"{_TALLY.pattern}|{_COMMENT_MARK}|(?:{_WORDS_FOR_TOTAL})(?![a-z])", re.IGNORECASE
)
# A value of one of these may start with that mark, as a hashtag does.
_TERMS_IN_WORDS = ("title", "alternative", "subject", "description")
# No heading is a number, a date or an address.
_VALUE = re.compile(r"[0-9][0-9,./: \-]*|https?://.*")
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
        self._is_own = headers.is_own(headings)
        self._labels = sheet.second_header.cells if sheet.second_header else None
        self._spellings = frozenset(_spellings([*headings, *(self._labels or ())]))
        self._is_workbench = headers.is_workbench(headings)
        self._starts_with_words = headers.term_name(sheet.columns[0].property) in _TERMS_IN_WORDS
        # Some people number all their rows as #1, #2 and so on.
        self._numbers_with_mark = len(sheet.first_rows) > 1 and all(
            map(_starts_with_mark, sheet.first_rows)
        )

    def are_ordinary(self, rows: Sequence[Row]) -> bool:
        """Whether some rows, none of them empty, are plainly records and need no other test."""
        first_texts = [row.cells[0] or next(filter(None, row.cells)) for row in rows]
        if any(map(_ODD_START.match, first_texts)):
            return False
        return self._spellings.isdisjoint(chain.from_iterable([row.cells for row in rows]))

    def is_other_header(self, row: Row) -> bool:
        """Whether the row is a header that differs from the sheet's own."""
        cells = row.cells
        if self._spellings.isdisjoint(cells) or row.fault:
            return False
        if cells in (self._headings, self._labels):
            return False
        cells = without_byte_order_mark(row).cells
        if self._is_own:
            return (RESOURCE, RESOURCE) in zip(cells, self._headings, strict=False)

        known = []
        for column in headers.understood(cells):
            name = headers.term_name(column.property)
            key = column_key(column.heading)
            if name or (key and key in self._keys):
                known.append(name or key)
            elif _VALUE.fullmatch(column.heading):
                return False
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

    def doubt_about(self, row: Row) -> str | None:
        """Why a row that is taken for a record may be none."""
        if self._is_own:
            return None
        if _starts_with_mark(row) and not self._numbers_with_mark:
            may_be_hashtag = self._starts_with_words and not row.cells[0].startswith("# ")
            return None if may_be_hashtag else f"{_COMMENT_MARK} may comment it out"
        if _may_be_total(row.cells) or _is_lone_tally(row.cells):
            return "it may be a row of totals"
        return None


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
    label = _total_label(cells)
    if not label:
        return False
    amounts = _what_follows(label, cells)
    if not amounts or not all(map(_AMOUNT.fullmatch, amounts)):
        return False
    return label[0].endswith(":") or not any(map(_YEAR.fullmatch, amounts))


def _may_be_total(cells: Sequence[str]) -> bool:
    """Whether a word such as Total has only amounts after it, or some amount that is no year."""
    label = _total_label(cells)
    if not label:
        return False
    others = _what_follows(label, cells)
    amounts = list(filter(_AMOUNT.fullmatch, others))
    return amounts == others or not all(map(_YEAR.fullmatch, amounts))


def _is_lone_tally(cells: Sequence[str]) -> bool:
    """Whether the row says no more than "25 items"."""
    first_text, *other_texts = filter(None, cells)
    return not other_texts and bool(_TALLY.fullmatch(first_text))


def _total_label(cells: Sequence[str]) -> re.Match[str] | None:
    return _TOTAL.fullmatch(cells[0] or next(filter(None, cells)))


def _what_follows(label: re.Match[str], cells: Sequence[str]) -> list[str]:
    """The number within the label's own cell, if any, and the later cells that hold anything."""
    _, *later_cells = filter(None, cells)
    return [label["number"], *later_cells] if label["number"] else later_cells
