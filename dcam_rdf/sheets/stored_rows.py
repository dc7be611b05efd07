"""Rows as their file has them, so that one cell can be changed and all else stays as it was.

`rows` gives what a table says. Here each row also keeps how it is spelled: its quotation marks,
the white space around its cells, and its line ends.
"""

from __future__ import annotations

import codecs
import io
import re
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from dcam_rdf.io.decoding import Document
from dcam_rdf.io.encodings import BYTE_ORDER_MARK
from dcam_rdf.sheets.rows import DOS_END_OF_FILE, Row, TextRows, cell_pattern

_LINE_BREAK = re.compile(r"[\r\n]")
# A program may cut a row at each of these, whatever the delimiter of the file is.
_MARKS_TO_QUOTE = '",;\t'


class StoredRow:
    """A row whose cells can be changed. As it is, it serves for a workbook."""

    def __init__(self, row: Row, cells: list[str]) -> None:
        self.row = row
        self.cells = cells
        """The text of each cell, with the white space around it and with its own line ends."""

    def obstacle(self, position: int, cell: str) -> str | None:
        """Why this text cannot take the place of a cell's, if it cannot."""
        return None

    def put(self, position: int, cell: str) -> None:
        self.cells[position] = cell


class _CellSpan(NamedTuple):
    """Where a cell's text lies in its row, within any quotation marks."""

    start: int
    end: int
    is_quoted: bool


class StoredTextRow(StoredRow):
    """A row of CSV or TSV. ``text`` is its lines, with their ends."""

    def __init__(
        self, row: Row, text: str, delimiter: str, encoding: str, *, has_quotes: bool
    ) -> None:
        self._text = text
        self._delimiter = delimiter
        self._encoding = encoding
        body = _without_line_end(text)
        spans = _spans_with_quotes(body, delimiter) if has_quotes else None
        self._can_quote = spans is not None
        self._spans = spans or _spans_without_quotes(body, delimiter)
        self._new_spellings: dict[int, str] = {}
        cells = [
            text[start:end].replace('""', '"') if is_quoted else text[start:end]
            for start, end, is_quoted in self._spans
        ]
        super().__init__(row, cells)

    def obstacle(self, position: int, cell: str) -> str | None:
        try:
            cell.encode(self._encoding)
        except UnicodeError:
            return f"have a character that {self._encoding} lacks; save the sheet as UTF-8"
        if not self._can_quote and self._needs_quotes(self.cells[position], cell):
            return "need quotation marks, which its row does not use"
        return None

    def put(self, position: int, cell: str) -> None:
        """A cell that was quoted stays so, and any other is quoted only if it must be."""
        within_quotes = cell.replace('"', '""')
        if self._spans[position].is_quoted:
            self._new_spellings[position] = within_quotes
        elif self._needs_quotes(self.cells[position], cell):
            self._new_spellings[position] = f'"{within_quotes}"'
        else:
            self._new_spellings[position] = cell
        super().put(position, cell)

    def _needs_quotes(self, old: str, new: str) -> bool:
        if self._delimiter in new or _LINE_BREAK.search(new):
            return True
        # Only where no marks are used can a mark at the start go on being text.
        if _starts_with_mark(new) and (self._can_quote or not _starts_with_mark(old)):
            return True
        # Programs that write tabs seldom quote, and their readers may not undo it.
        if self._delimiter == "\t":
            return False
        return any(new.count(mark) > old.count(mark) for mark in _MARKS_TO_QUOTE)

    def text(self) -> str:
        """The lines of the row, with the cells that were put in."""
        parts = []
        copied_to = 0
        for position, spelling in sorted(self._new_spellings.items()):
            span = self._spans[position]
            parts += [self._text[copied_to : span.start], spelling]
            copied_to = span.end
        parts.append(self._text[copied_to:])
        return "".join(parts)


def _starts_with_mark(cell: str) -> bool:
    return cell.lstrip(" ").startswith('"')


def _without_line_end(text: str) -> str:
    if text.endswith(("\n", "\r")):
        return text.removesuffix("\n").removesuffix("\r")
    return text.rstrip(DOS_END_OF_FILE)


def _spans_with_quotes(body: str, delimiter: str) -> list[_CellSpan] | None:
    """None if a quotation mark leaves a cell open. `TextRows` has then taken all marks for text."""
    spans = []
    for cell in cell_pattern(delimiter).finditer(delimiter + body):
        quoted, open_mark, _ = cell.groups()
        if open_mark:
            return None
        is_quoted = quoted is not None
        start, end = cell.span(1 if is_quoted else 3)
        # The delimiter that was put before the row has moved each cell by one.
        spans.append(_CellSpan(start - 1, end - 1, is_quoted))
    return spans


def _spans_without_quotes(body: str, delimiter: str) -> list[_CellSpan]:
    spans = []
    start = 0
    for cell in body.split(delimiter):
        spans.append(_CellSpan(start, start + len(cell), is_quoted=False))
        start += len(cell) + len(delimiter)
    return spans


class StoredText:
    """A decoded document of CSV or TSV, to be copied row by row.

    Give `lines` to a `TextRows`, and that to `rows`. The `byte_order_mark` and the text of each
    row are then the whole document, and `encoded` makes its bytes of them again.
    """

    def __init__(self, document: Document) -> None:
        self._document = document
        self.encoding = _encoding_without_mark(document)
        has_mark = document.first[:4].decode(self.encoding, "ignore").startswith(BYTE_ORDER_MARK)
        self.byte_order_mark = BYTE_ORDER_MARK if has_mark else ""
        self._waiting: deque[str] = deque()
        """The lines that `TextRows` has taken, and whose rows it has not yet given."""

    def lines(self) -> Iterator[str]:
        """The lines without their ends."""
        mark = self.byte_order_mark
        for line in _lines_with_ends(self._texts()):
            self._waiting.append(line.removeprefix(mark))
            yield _without_line_end(self._waiting[-1])
            mark = ""

    def _texts(self) -> Iterator[str]:
        """The text in chunks, of which none ends between a CR and its LF."""
        of_bytes = codecs.getincrementaldecoder(self.encoding)("surrogateescape")
        decoder = io.IncrementalNewlineDecoder(of_bytes, translate=False)
        for chunk in self._document.raw_chunks():
            yield decoder.decode(chunk)
        yield decoder.decode(b"", final=True)

    def rows(self, rows: TextRows) -> Iterator[StoredTextRow]:
        for row in rows:
            text = "".join(self._waiting.popleft() for _ in range(row.line_count))
            yield StoredTextRow(
                row, text, rows.delimiter, self.encoding, has_quotes=rows.has_quotes
            )

    def encoded(self, texts: Iterable[str]) -> Iterator[bytes]:
        """The texts in the document's encoding. A stray byte comes back as it was."""
        return codecs.iterencode(texts, self.encoding, "surrogateescape")


def _encoding_without_mark(document: Document) -> str:
    """The document's encoding, by the name under which a byte-order mark is one more character."""
    encoding = document.encoding or "utf-8"
    if encoding in ("utf-16", "utf-32"):
        is_big_endian = document.first.startswith((codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE))
        return f"{encoding}-be" if is_big_endian else f"{encoding}-le"
    return encoding.removesuffix("-sig")


def _lines_with_ends(texts: Iterable[str]) -> Iterator[str]:
    begun: list[str] = []
    for text in texts:
        for part in io.StringIO(text, newline=""):
            begun.append(part)
            if part.endswith(("\n", "\r")):
                yield "".join(begun)
                begun.clear()
    if begun:
        yield "".join(begun)
