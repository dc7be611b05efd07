"""The cells of an XLSX workbook as text, row by row.

openpyxl's reader is not used: it keeps every shared string and something of every row in memory,
and it damages text that holds ``_x005F_``.

A sheet (ECMA-376) is a list of ``<row>`` elements, with a ``<c>`` for each cell that is not empty::

    <c r="A2" t="s"><v>7</v></c>              This is shared string number 7.
    <c r="B2" s="3"><v>7734</v></c>           This is a number, which style 3 may show as a date.
    <c r="C2"><f>B2+1</f><v>7735</v></c>      This is a formula, with its last result.

`number_formats` makes the text that a cell shows. Whatever else a sheet has goes to its
`Omissions`, for the caller to report.
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias
from urllib.parse import unquote

from dcam_rdf.errors import DcamError, TableError
from dcam_rdf.io import scratch
from dcam_rdf.io.limits import Limits
from dcam_rdf.io.sources import CHUNK, Source
from dcam_rdf.sheets import column_letters
from dcam_rdf.sheets.number_formats import (
    BUILT_IN_FORMATS,
    EPOCH_1900,
    EPOCH_1904,
    NumberFormat,
    Shortfall,
    Shown,
)
from dcam_rdf.sheets.workbook_omissions import Omission, Omissions
from dcam_rdf.sheets.workbook_parts import Relationship, WorkbookArchive
from dcam_rdf.sheets.workbook_writer import MOST_COLUMNS

# A row's number and its cells.
_NumberedRow: TypeAlias = tuple[int, list[str]]
# What is left out of a cell: its kind, the cell's column, and an example for the message.
_CellOmission: TypeAlias = tuple[Omission, int, str]

_ESCAPES = re.compile(r"(?:_x[0-9A-Fa-f]{4}_)+")
_RANGE = re.compile(r"([A-Za-z]{1,3})([1-9][0-9]{0,8})(?::([A-Za-z]{1,3})([1-9][0-9]{0,8}))?")
_TRUE = ("1", "true")
_GENERAL = NumberFormat("General")
_OMISSION_OF = {
    Shortfall.NOT_APPLIED: Omission.FORMAT,
    Shortfall.HIDES_PART: Omission.HIDDEN_PART,
    Shortfall.TOO_LONG: Omission.LONG_NUMBER,
}
# A formula that makes a link. The group is its address, if that is spelt out.
_LINK_FORMULA = re.compile(r'\bHYPERLINK\(\s*(?:"([^"]*)"\s*[,)])?', re.IGNORECASE)
# A spreadsheet adds these to what is typed, when it makes a link of it.
_ADDED_TO_AN_ADDRESS = re.compile(r"^(?:https?://|mailto:)|/$")
# Each cell counts for this much against the limit on expansion, even if it is empty.
_CELL_BYTES = 8


def sheets(
    source: Source, limits: Limits, hidden: list[str] | None = None, *, as_laid_out: bool = False
) -> Iterator[tuple[str, SheetRows]]:
    """Each visible sheet's title, and the number and cells of each of its rows that has any.

    The titles of the other sheets are added to ``hidden``. With ``as_laid_out``, which serves to
    copy a workbook, those sheets are given too, and a merged cell's text is not repeated.
    """
    with _as_table_error("this is not a workbook in XLSX format"):
        book = _Book(WorkbookArchive(source, limits))
    if hidden is not None:
        hidden += [sheet.title for sheet in book.sheets if sheet.is_hidden]
    for sheet in book.sheets:
        if as_laid_out or not sheet.is_hidden:
            yield sheet.title, SheetRows(book, sheet, repeats_merged=not as_laid_out)


@contextmanager
def _as_table_error(problem: str) -> Iterator[None]:
    try:
        yield
    except DcamError:
        raise
    except Exception as error:  # Zip, XML and each kind of cell have errors of their own.
        raise TableError(f"{problem} ({error})") from None


class _ListedSheet(NamedTuple):
    """A sheet as the workbook's main part lists it."""

    title: str
    part: str
    is_hidden: bool


class _Book:
    """A workbook's list of sheets, and what they share: strings, formats and the epoch of dates."""

    def __init__(self, archive: WorkbookArchive) -> None:
        self.archive = archive
        self.sheets: list[_ListedSheet] = []
        self.is_uncalculated = False
        """Whether the program that wrote it has left the formulas for a spreadsheet to work out."""
        self._epoch = EPOCH_1900

        main_part = _by_kind(archive.relationships("")).get("officeDocument", "xl/workbook.xml")
        relationships = archive.relationships(main_part)
        self._read_main_part(main_part, relationships)
        parts = _by_kind(relationships)
        if "worksheet" not in parts:
            raise ValueError("it has no sheet")
        if len({sheet.part for sheet in self.sheets}) < len(self.sheets):
            raise ValueError("two of its sheets are one part")

        self.formats = self._formats_in(parts["styles"]) if "styles" in parts else {}
        """The number format of each style."""
        strings_part = parts.get("sharedStrings")
        self.strings = _SharedStrings(_strings_in(archive, strings_part) if strings_part else ())

    def _read_main_part(self, part: str, relationships: dict[str, Relationship]) -> None:
        for name, attributes, _, parent in self.archive.elements(part):
            if name == "workbookPr" and attributes.get("date1904") in _TRUE:
                self._epoch = EPOCH_1904
            elif name == "calcPr":
                self.is_uncalculated = attributes.get("fullCalcOnLoad") in _TRUE
            elif parent == "sheets":
                link = relationships.get(_relationship_id(attributes))
                title = _unescaped(attributes.get("name", ""))
                is_hidden = attributes.get("state", "visible") != "visible"
                if link and link.kind in ("worksheet", "chartsheet"):
                    self.sheets.append(_ListedSheet(title, link.part, is_hidden))
                elif not link and not is_hidden and _relationship_id(attributes):
                    raise ValueError(f"it has no part for the sheet {title}")

    def _formats_in(self, part: str) -> dict[str, NumberFormat]:
        codes = {str(format_id): code for format_id, code in BUILT_IN_FORMATS.items()}
        format_id_of_each_style = []
        for name, attributes, _, parent in self.archive.elements(part):
            if parent == "numFmts":
                codes[attributes.get("numFmtId", "")] = _unescaped(attributes.get("formatCode", ""))
            elif name == "xf" and parent == "cellXfs":
                format_id_of_each_style.append(attributes.get("numFmtId", "0"))

        by_id = {}
        for format_id in set(format_id_of_each_style):
            # No format has this code, so one that is not known is reported as not applied.
            code = codes.get(format_id, f"[format {format_id}]")
            by_id[format_id] = NumberFormat(code, self._epoch)
        return {
            str(style): by_id[format_id] for style, format_id in enumerate(format_id_of_each_style)
        }


class _StoredCell:
    """What the elements within one ``<c>`` hold."""

    __slots__ = ("formula", "inline_text", "value")

    def __init__(self) -> None:
        self.value: str | None = None
        self.inline_text = ""
        self.formula: str | None = None


class SheetRows(Iterator[_NumberedRow]):
    """The rows of a sheet that hold anything, without the empty cells at their ends."""

    def __init__(self, book: _Book, sheet: _ListedSheet, *, repeats_merged: bool) -> None:
        self.omissions = Omissions()
        self._book = book
        self._archive = book.archive
        self._part = sheet.part
        self._merged_ranges: list[_CellRange] = []
        # These are the addresses of the links not yet reached, by row and column.
        self._links: dict[tuple[int, int], str] = {}
        self._hidden_columns: set[int] = set()
        self._rows = self._all_rows(sheet.title, repeats_merged)

    def __next__(self) -> _NumberedRow:
        return next(self._rows)

    def _all_rows(self, title: str, repeats_merged: bool) -> Iterator[_NumberedRow]:
        with _as_table_error(f"the sheet {title} cannot be read"):
            relationships = self._archive.relationships(self._part)
            self._read_what_follows_the_rows(relationships)
            rows = self._stored_rows()
            if repeats_merged:
                rows = _MergedCells(self._archive, self._merged_ranges).fill(rows)
            for number, cells in rows:
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    self._archive.charge(_CELL_BYTES * len(cells) + sum(map(len, cells)))
                    yield number, cells
            for (row, column), address in self._links.items():
                self.omissions.add(Omission.LINK, column, row, address)
            self._note_comments_and_drawings(_by_kind(relationships))

    def _read_what_follows_the_rows(self, relationships: dict[str, Relationship]) -> None:
        """Merged cells and links stand after the rows, so finding them takes a pass of its own."""
        for name, attributes in self._archive.rare_elements(self._part, "mergeCell", "hyperlink"):
            cells = _range_at(attributes.get("ref", ""))
            if cells and name == "mergeCell":
                self._merged_ranges.append(cells)
            elif cells:
                link = relationships.get(_relationship_id(attributes))
                pieces = (link.target if link else "", attributes.get("location", ""))
                self._links[cells.top, cells.left] = "#".join(filter(None, pieces))

    def _note_comments_and_drawings(self, parts: dict[str, str]) -> None:
        archive = self._archive
        # A thread of comments has a plain comment too, for the programs that know no threads.
        comments = parts.get("comments") or parts.get("threadedComment")
        if comments and archive.has(comments):
            for name, attributes, _, _ in archive.elements(comments):
                if name in ("comment", "threadedComment"):
                    cell = _range_at(attributes.get("ref", ""))
                    if cell:
                        self.omissions.add(Omission.COMMENT, cell.left, cell.top)
        # Some programs give each sheet a drawing, with nothing anchored in it.
        drawing = parts.get("drawing")
        if drawing and archive.has(drawing) and archive.mentions(drawing, b"Anchor"):
            self.omissions.add(Omission.DRAWING)

    def _stored_rows(self) -> Iterator[_NumberedRow]:
        """Elements come as they end: a value before its cell, and the cells before their row."""
        number = 0
        column = 0
        cells: list[str] = []
        # A row's number is known only when it ends, so what is left out of its cells waits here.
        omitted: list[_CellOmission] = []
        stored = _StoredCell()
        for name, attributes, text, parent in self._archive.elements(self._part):
            if name == "v":
                stored.value = text
            elif name == "t" and parent != "rPh":  # A phonetic guide is no part of the text.
                stored.inline_text += text
            elif name == "c":
                letters = attributes.get("r", "").rstrip("0123456789")
                column = column_letters.number_of(letters) or column + 1
                if cell := self._cell_text(stored, attributes, column, omitted):
                    cells += [""] * (column - len(cells))
                    cells[column - 1] = cell
                stored = _StoredCell()
            elif name == "f" and parent == "c":
                stored.formula = text
            elif name == "row" and parent == "sheetData":
                number = _whole_number(attributes.get("r", "")) or number + 1
                self._note_row(number, cells, attributes, omitted)
                if cells:
                    yield number, cells
                cells = []
                omitted = []
                column = 0
            elif name == "col":
                self._note_columns(attributes)

    def _note_columns(self, attributes: dict[str, str]) -> None:
        if _is_hidden(attributes, "width"):
            first = _whole_number(attributes.get("min", ""))
            last = min(_whole_number(attributes.get("max", "")), MOST_COLUMNS)
            columns = range(first, last + 1)
            self._archive.charge(_CELL_BYTES * len(columns))
            self._hidden_columns.update(columns)

    def _cell_text(
        self,
        stored: _StoredCell,
        attributes: dict[str, str],
        column: int,
        omitted: list[_CellOmission],
    ) -> str:
        """What a cell shows. Anything that the text lacks is added to ``omitted``."""
        cell_type = attributes.get("t", "n")
        value = stored.value or ""
        formula = stored.formula
        if formula is not None and not self._has_result(stored, cell_type):
            if formula in ("TRUE()", "FALSE()"):
                return formula.removesuffix("()")
            omitted.append((Omission.NO_RESULT, column, f"={formula}" if formula else ""))
            return ""
        # Some programs store a text both ways.
        if stored.inline_text and (cell_type == "inlineStr" or not value):
            value = stored.inline_text
            cell_type = "inlineStr"
        if not value:
            return ""
        if cell_type == "e":
            omitted.append((Omission.ERROR, column, value))
            return ""

        number_format = self._book.formats.get(attributes.get("s", "0"), _GENERAL)
        try:
            text, shortfall = self._shown(value, cell_type, number_format)
        except ValueError:
            omitted.append((Omission.DAMAGED, column, value))
            return ""
        if shortfall:
            example = text if shortfall is Shortfall.TOO_LONG else number_format.code
            omitted.append((_OMISSION_OF[shortfall], column, example))
        address = _address_left_out(formula, text) if formula else None
        if address:
            omitted.append((Omission.LINK, column, address))
        return text

    def _has_result(self, stored: _StoredCell, cell_type: str) -> bool:
        """Whether a formula's result was saved. One that is text may be empty."""
        if stored.value == "0" and cell_type == "n":
            # A program that cannot calculate writes this in the place of every result.
            return not self._book.is_uncalculated
        if cell_type == "str" and stored.value is not None:
            return True
        return bool(stored.value or stored.inline_text)

    def _shown(
        self, value: str, cell_type: str, number_format: NumberFormat
    ) -> tuple[str, Shortfall | None]:
        """A number, a boolean, an ISO date, a shared string or the cell's own text."""
        if cell_type == "n":
            return number_format.of_number(value)
        if cell_type == "b":
            return Shown("FALSE" if value.strip() in ("0", "false") else "TRUE")
        if cell_type == "d":
            return number_format.of_iso_date(value)
        text = self._book.strings[int(value)] if cell_type == "s" else _unescaped(value)
        if text and number_format.changes_text:
            return number_format.of_text(text)
        return text, None

    def _note_row(
        self,
        number: int,
        cells: list[str],
        attributes: dict[str, str],
        omitted: list[_CellOmission],
    ) -> None:
        """Note the omissions of a row. What is hidden matters only if it holds anything."""
        for kind, column, example in omitted:
            self.omissions.add(kind, column, number, example)
        if cells and _is_hidden(attributes, "ht"):
            self.omissions.add(Omission.HIDDEN_ROW, row=number)
        if not self._links and not self._hidden_columns:
            return
        for column, text in enumerate(cells, 1):
            if text and column in self._hidden_columns:
                self.omissions.add(Omission.HIDDEN_COLUMN, column)
            address = self._links.pop((number, column), None)
            if address and not _is_same_address(address, text):
                self.omissions.add(Omission.LINK, column, number, address)


def _relationship_id(attributes: dict[str, str]) -> str:
    for name, value in attributes.items():
        if name.endswith(":id"):
            return value
    return ""


def _whole_number(text: str) -> int:
    """The number in an attribute, or 0 if it has none."""
    try:
        return max(int(float(text)), 0)
    except (ValueError, OverflowError):
        return 0


def _range_at(reference: str) -> _CellRange | None:
    """The cells that A2 or A2:B4 refers to. None if the reference is damaged."""
    found = _RANGE.fullmatch(reference.replace("$", ""))
    if not found:
        return None
    first_letters, first_row, last_letters, last_row = found.groups()
    top = int(first_row)
    left = column_letters.number_of(first_letters)
    return _CellRange(
        top, int(last_row or top), left, column_letters.number_of(last_letters or first_letters)
    )


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    """Whether a row or a column is marked as hidden, or has no height or width."""
    return attributes.get("hidden") in _TRUE or attributes.get(size) in ("0", "0.0")


def _is_same_address(address: str, text: str) -> bool:
    """Whether a link only leads to the address that its cell shows."""
    if address == text:
        return True
    linked = _ADDED_TO_AN_ADDRESS.sub("", unquote(address))
    return linked == _ADDED_TO_AN_ADDRESS.sub("", unquote(text.strip()))


def _address_left_out(formula: str, text: str) -> str | None:
    """If a formula makes a link to what its cell does not show, the address or else the formula."""
    link = _LINK_FORMULA.search(formula)
    if not link:
        return None
    address = link[1]
    if address:
        return None if _is_same_address(address, text) else address
    has_label = "," in formula[link.end() :]
    return f"={formula}" if has_label else None


def _by_kind(relationships: dict[str, Relationship]) -> dict[str, str]:
    return {link.kind: link.part for link in relationships.values()}


def _unescaped(text: str) -> str:
    """``_x000D_`` is a UTF-16 code unit (ECMA-376, ST_Xstring). Half a pair stays as written."""
    if "_x" not in text:
        return text
    return _ESCAPES.sub(_decode_escapes, text)


def _decode_escapes(escapes: re.Match[str]) -> str:
    digits = re.sub("[_x]", "", escapes[0])
    try:
        return bytes.fromhex(digits).decode("utf-16-be")
    except UnicodeError:
        return escapes[0]


def _strings_in(archive: WorkbookArchive, part: str) -> Iterator[str]:
    """The shared strings. Each ``<si>`` is one, and may be made of several runs of text."""
    runs = []
    for name, _, text, parent in archive.elements(part):
        if name == "t" and parent != "rPh":  # A phonetic guide is no part of the text.
            runs.append(text)
        elif name == "si":
            yield _unescaped("".join(runs))
            runs.clear()


class _SharedStrings:
    """The shared strings, which are nearly all of a workbook's text. Many go to a file."""

    def __init__(self, strings: Iterable[str]) -> None:
        # The strings are stored end to end. Each runs from its own offset to the next one's.
        self._offsets = array("Q", [0])
        content, _ = scratch.spooled(self._chunks(strings))
        self._stream = scratch.as_stream(content)

    def _chunks(self, strings: Iterable[str]) -> Iterator[bytes]:
        held = bytearray()
        for data in map(str.encode, strings):
            self._offsets.append(self._offsets[-1] + len(data))
            held += data
            if len(held) > CHUNK:
                yield bytes(held)
                held.clear()
        yield bytes(held)

    def __getitem__(self, index: int) -> str:
        if not 0 <= index < len(self._offsets) - 1:
            raise ValueError(f"there is no shared string {index}")
        start = self._stream.seek(self._offsets[index])
        return self._stream.read(self._offsets[index + 1] - start).decode()


class _CellRange(NamedTuple):
    """Some rows and columns, which count from 1 and include both ends."""

    top: int
    bottom: int
    left: int
    right: int
    text: str = ""
    """The text of a merged cell."""


class _MergedCells:
    """Repeats the text of a merged cell in each of its rows, in its leftmost column.

    A range waits until the rows reach its top, where it takes its text from the top left cell. It
    is then open until they pass its bottom. So if A2:A4 is merged, rows 3 and 4 get the text of
    A2. That goes no further down than the last row that holds anything.
    """

    def __init__(self, archive: WorkbookArchive, ranges: list[_CellRange]) -> None:
        self._archive = archive
        self._waiting = sorted(ranges, reverse=True)
        self._open: list[_CellRange] = []

    def fill(self, rows: Iterator[_NumberedRow]) -> Iterator[_NumberedRow]:
        previous = 0
        for number, cells in rows:
            if self._open:
                yield from self._rows_between(previous, number)
            while self._waiting and self._waiting[-1].top <= number:
                self._open_range(self._waiting.pop(), number, cells)
            if self._open:
                self._fill_row(number, cells)
            yield number, cells
            previous = number

    def _rows_between(self, above: int, below: int) -> Iterator[_NumberedRow]:
        """The rows that store nothing themselves, but that a merged cell with text reaches."""
        last = max((merged.bottom for merged in self._open if merged.text), default=0)
        for number in range(above + 1, min(below, last + 1)):
            cells: list[str] = []
            self._fill_row(number, cells)
            yield number, cells

    def _open_range(self, merged: _CellRange, number: int, cells: list[str]) -> None:
        if merged.top == number and merged.left <= len(cells):
            merged = merged._replace(text=cells[merged.left - 1])
        self._open.append(merged)

    def _fill_row(self, number: int, cells: list[str]) -> None:
        self._open = [merged for merged in self._open if merged.bottom >= number]
        for merged in self._open:
            cells += [""] * (merged.left - len(cells))
            width = min(merged.right, len(cells)) - merged.left + 1
            self._archive.charge(_CELL_BYTES * width)
            cells[merged.left - 1 : merged.right] = [merged.text] + [""] * (width - 1)
