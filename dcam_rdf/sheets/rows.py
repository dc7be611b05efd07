"""The rows of tables as people save them: CSV with any delimiter, and TSV.

Python's `csv` gets one row at a time, and only what it takes strictly counts. Otherwise it drops
the marks of ``"I" Tank``, lets a stray mark swallow the rows after it, and refuses a long cell.
"""

from __future__ import annotations

import csv
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from dcam_rdf.errors import ParseError
from dcam_rdf.io.decoding import Document
from dcam_rdf.io.encodings import BYTE_ORDER_MARK, checked_utf8
from dcam_rdf.io.sources import cut_after

DELIMITERS = ",;\t|"
# A header is looked for in this many rows, as a title or notes may stand above it.
TITLE_ROWS = 50
DOS_END_OF_FILE = "\x1a"

# Within quotation marks, a mark that is text is doubled.
_QUOTED_TEXT = r'(?:[^"]++|"")*+'
_UP_TO_CLOSING_MARK = re.compile(rf'{_QUOTED_TEXT}"')
_QUOTATION = re.compile(rf'"{_QUOTED_TEXT}"')
# This ends a text whose closing mark may stand for inches, as in 12" or 8½".
_INCHES = re.compile(r"(?:(?<![0-9])[0-9]{1,2}|[¼½¾⅛-⅞])\Z")
_DECIMAL_COMMA = re.compile(r",(?<=[0-9],)(?=[0-9])")
_THOUSANDS_MARK = re.compile(r",(?<=[0-9],)(?=[0-9]{3}\b)")
_UNCLOSED = "a quotation mark in this row is never closed"
_REST_OF_ROW = "this seems to be the rest of the row above"
# A quotation is in doubt if its first and last lines look like rows, or this share of them all.
_SHARE_LIKE_ROWS = 0.75
# Among this many lines, short ones look like rows too, as a file may drop its empty last cells.
_MANY_LINES = 8


class Row(NamedTuple):
    """One row of a table."""

    number: int
    """Its number as a spreadsheet counts."""
    line: int
    """Its line as an editor counts, which differs after a cell of several lines."""
    cells: list[str]
    """Its cells, without the white space around them."""
    fault: str | None = None
    """Why the cells cannot be trusted."""
    doubt: str | None = None
    """Why its lines could also be cut into rows in another way, and how they are read."""
    line_count: int = 1
    stored_cells: list[str] | None = None
    """Its cells with their white space, if any has some and that was looked for."""


def without_byte_order_mark(row: Row) -> Row:
    """The first row of a file that was joined to another. The mark hid its first cell's quotes."""
    first_cell, *other_cells = row.cells
    if not first_cell.startswith(BYTE_ORDER_MARK):
        return row
    return row._replace(cells=[first_cell.lstrip(BYTE_ORDER_MARK).strip('"'), *other_cells])


def column_key(heading: str) -> str:
    """A heading without its case, spaces and punctuation, for comparing it with others."""
    return "".join(filter(str.isalnum, heading.lower()))


def lines_of(document: Document) -> Iterator[str]:
    """The lines of a decoded document. A stray byte is kept, for its row to report."""
    for chunk in cut_after(b"\n", document.chunks()):
        text = chunk.decode(errors="surrogateescape").rstrip(DOS_END_OF_FILE)
        if text:
            yield from text.removesuffix("\n").split("\n")


def sheet_rows(stored: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
    """The rows of a workbook's sheet, from their numbers and cells."""
    for number, cells in stored:
        trimmed = list(map(str.strip, cells))
        yield Row(number, number, trimmed, stored_cells=None if trimmed == cells else cells)


def cells_of(text: str, delimiter: str) -> list[str] | None:
    """The cells of one row, or None if a quotation mark leaves the last of them open.

    A cell counts as quoted only if it also ends with a mark.

    >>> cells_of('"a, b", "I" Tank', ",")
    ['a, b', '"I" Tank']
    """
    if '"' not in text:
        return _unquoted_cells(text, delimiter)
    try:
        reader = csv.reader([text], delimiter=delimiter, skipinitialspace=True, strict=True)
        return list(map(str.strip, next(reader)))
    except csv.Error:
        return _loosely_quoted_cells(text, delimiter)


def has_spaced_delimiter(line: str, delimiter: str) -> bool:
    """Whether a delimiter outside quotation marks has a space after it, as in ``Smith, Ann``."""
    return f"{delimiter} " in _QUOTATION.sub("", line)


def _unquoted_cells(text: str, delimiter: str) -> list[str]:
    return list(map(str.strip, text.split(delimiter)))


def _loosely_quoted_cells(text: str, delimiter: str) -> list[str] | None:
    cells = []
    for quoted, open_mark, bare in cell_pattern(delimiter).findall(delimiter + text):
        if open_mark:
            return None
        cell = bare or quoted.replace('""', '"')
        cells.append(cell.strip())
    return cells


@cache
def cell_pattern(delimiter: str) -> re.Pattern[str]:
    """A delimiter and the cell after it, with one group for each of the three kinds of cell."""
    separator = re.escape(delimiter)
    quoted = rf' *+"({_QUOTED_TEXT})" *+(?={separator}|\Z)'
    left_open = rf' *+("){_QUOTED_TEXT}\Z'
    bare = rf"([^{separator}]*+)"
    return re.compile(f"{separator}(?:{quoted}|{left_open}|{bare})")


class TextRows:
    """The rows in some lines of text.

    A row is one line, unless it leaves a quotation open. Then the lines after it are taken until
    one closes the quotation at the end of a cell. If none does, those lines are put back to be
    read as rows of their own, and only the row with the stray mark has a fault::

        1,"A title       These two lines are one row.
        in two lines"
        2,"Oops          This row has a fault: the next mark does not end a cell.
        3,"Fine"         This row is read.

    An inch mark can close a stray mark, and nothing in the syntax tells that from a cell of several
    lines. So a row has a doubt if its lines also look like rows of the table::

        4,"LP            These lines are one row, with a doubt. Between tabs, where quoting is
        5,CD             rare, they are three rows, and the first has the doubt.
        6,12"

    ``longest`` is how many characters an open quotation may run for. Without ``has_quotes``, a
    quotation mark is text like any other. With ``trusts_quotes``, the writer is known to quote
    properly, and a quotation of few lines is doubted only if it seems to end with an inch mark.
    """

    def __init__(
        self,
        lines: Iterable[str],
        delimiter: str,
        longest: int,
        *,
        has_quotes: bool = True,
        trusts_quotes: bool = False,
    ) -> None:
        self._lines = iter(lines)
        self.delimiter = delimiter
        self._longest = longest
        self.has_quotes = has_quotes
        self._trusts_quotes = trusts_quotes
        self.keeps_padding = False
        """Whether rows are to get their ``stored_cells``, which takes time."""
        self._put_back: deque[str] = deque()
        self._line = 1
        """The line on which the current row starts."""
        self._searched_to = 0
        """The last line that was searched for a closing mark and then put back."""
        self._widths: Counter[int] = Counter()
        """How many sound rows have had each number of cells."""
        self._sound_line = ""
        """The first line of the last sound row."""

    def __iter__(self) -> Iterator[Row]:
        number = 1
        width = 0  # This is how many cells the last sound row had.
        is_after_fault = False
        split = cells_of if self.has_quotes else _unquoted_cells
        while True:
            first_line = self._next_line()
            if first_line is None:
                return
            cells = split(first_line, self.delimiter)
            if cells is None:
                lines, cells, fault, doubt = self._row_with_open_mark(first_line, width)
            else:
                lines = [first_line]
                fault = doubt = None
            is_filled = any(cells)
            if is_after_fault and is_filled and len(cells) != width:
                fault = fault or _REST_OF_ROW
            if fault:
                is_after_fault = True
            elif is_filled:
                is_after_fault = False
                width = len(cells)
                self._widths[width] += 1
                self._sound_line = first_line
            fault = fault or _stray_byte_fault(lines)
            stored_cells = self._stored_cells(lines, cells) if self.keeps_padding else None
            yield Row(number, self._line, cells, fault, doubt, len(lines), stored_cells)
            number += 1
            self._line += len(lines)

    def _stored_cells(self, lines: list[str], cells: list[str]) -> list[str] | None:
        text = "\n".join(lines)
        if self.has_quotes and '"' in text:
            found = cell_pattern(self.delimiter).findall(self.delimiter + text)
            stored = [bare or quoted.replace('""', '"') for quoted, _, bare in found]
        else:
            stored = text.split(self.delimiter)
        return stored if stored != cells and len(stored) == len(cells) else None

    def _next_line(self) -> str | None:
        if self._put_back:
            return self._put_back.popleft()
        return next(self._lines, None)

    def _put_back_all_but_first(self, lines: list[str]) -> None:
        self._put_back.extendleft(reversed(lines[1:]))
        self._searched_to = self._line + len(lines) - 1

    def _row_with_open_mark(
        self, first_line: str, width: int
    ) -> tuple[list[str], list[str], str | None, str | None]:
        """The lines, the cells, any fault and any doubt of the row that starts with this line."""
        may_be_text = self._may_mark_be_text(first_line, width)
        unquoted = _unquoted_cells(first_line, self.delimiter)
        lines, cells = self._row_of_several_lines(first_line)
        if cells is None:
            return lines, unquoted, None if may_be_text else _UNCLOSED, None
        ends_with_inches = self._ends_with_inch_mark(cells)
        if self._trusts_quotes and len(lines) < _MANY_LINES and not ends_with_inches:
            return lines, cells, None, None

        span = f"lines {self._line} to {self._line + len(lines) - 1} of the file"
        if may_be_text and not self._trusts_quotes:
            self._put_back_all_but_first(lines)
            doubt = f"{span} are read as rows, but quotation marks may join them into one"
            return [first_line], unquoted, None, doubt
        if ends_with_inches or self._look_like_rows(lines, cells):
            doubt = f"{span} look like rows, but quotation marks join them into one"
            return lines, cells, None, doubt
        return lines, cells, None, None

    def _may_mark_be_text(self, first_line: str, width: int) -> bool:
        """Files with tabs often have no quoting. Two whole rows suggest that a mark is text."""
        if self.delimiter != "\t" or width < 2 or first_line.count("\t") + 1 != width:
            return False
        second_line = self._next_line()
        if second_line is None:
            return True
        self._put_back.appendleft(second_line)
        return second_line.count("\t") + 1 == width

    def _ends_with_inch_mark(self, cells: list[str]) -> bool:
        """Whether a cell of several lines ends like a measure, and more than that is odd.

        Real cells end with small numbers too. So the row must also be too long, or the cell must
        have a delimiter that is no punctuation. A table of one column can show neither, and there
        a cell of more than two lines is odd.
        """
        measured = [cell for cell in cells if "\n" in cell and _INCHES.search(cell[-3:])]
        if not measured or not self._widths:
            return False
        widest = max(self._widths)
        if widest == 1:
            return measured[0].count("\n") > 1
        if len(cells) > widest:
            return True
        text = _DECIMAL_COMMA.sub("", "\n".join(measured))
        return self.delimiter in text and not self._is_spaced(text)

    def _look_like_rows(self, lines: list[str], cells: list[str]) -> bool:
        """Whether the lines of one row would each fit the table, if its marks were only text."""
        quoted_text = "\n".join(cell for cell in cells if "\n" in cell)
        if self.delimiter == ",":
            quoted_text = _THOUSANDS_MARK.sub("", quoted_text)
        if self.delimiter not in quoted_text:
            return False
        if self._is_spaced(quoted_text) and not self._is_spaced(self._sound_line):
            return False

        first_line, *later_lines = filter(str.strip, lines)
        lengths = [self._length_of_open_line(first_line)]
        for text in later_lines:
            alone = cells_of(text, self.delimiter) or text.split(self.delimiter)
            lengths.append(len(alone))
        widths = (width for width, _ in self._widths.most_common() if width > 1)
        usual = next(widths, 0)
        if lengths[0] == usual and lengths[-1] == usual:
            return True
        fewest = usual if len(lengths) < _MANY_LINES else usual // 2 + 1
        fitting = [length for length in lengths if fewest <= length <= usual]
        return len(fitting) >= _SHARE_LIKE_ROWS * len(lengths)

    def _is_spaced(self, text: str) -> bool:
        """Whether the text has delimiters, and each ends a word as a comma does in prose."""
        _, *after_delimiters = text.split(self.delimiter)
        if not after_delimiters:
            return False
        return all(part.startswith((" ", "\n")) for part in after_delimiters)

    def _length_of_open_line(self, text: str) -> int:
        """How many cells a line has, if the mark that it leaves open is only text."""
        # The full stop keeps a last tab from being stripped off as white space.
        cells = cells_of(text + '."', self.delimiter) or [text]
        return len(cells) + cells[-1].count(self.delimiter)

    def _row_of_several_lines(self, first_line: str) -> tuple[list[str], list[str] | None]:
        """The lines and cells of a row that leaves a quotation open on its first line.

        If the quotation is never closed, the row is that line alone, and its cells are None.
        """
        if self._line < self._searched_to:
            # The search would end as the last one did, and repeating it takes quadratic time.
            return [first_line], None
        lines = [first_line]
        quoted_length = 0
        while quoted_length <= self._longest:
            text = self._next_line()
            if text is None:
                break
            lines.append(text)
            quoted_length += len(text) + 1
            closing = _UP_TO_CLOSING_MARK.match(text)
            if not closing:
                continue
            rest = text[closing.end() :].lstrip(" ")
            if rest and not rest.startswith(self.delimiter):
                break
            if cells_of(rest, self.delimiter) is not None:
                return lines, cells_of("\n".join(lines), self.delimiter)
            # A later cell on this line opens another quotation.
            quoted_length = 0
        self._put_back_all_but_first(lines)
        return [first_line], None


def _stray_byte_fault(lines: list[str]) -> str | None:
    """What to say of the first byte in these lines that did not fit the encoding, if any."""
    for text in lines:
        if text.isascii():
            continue
        try:
            checked_utf8(text.encode(errors="surrogateescape"), 0)
        except ParseError as error:
            return error.message
    return None
