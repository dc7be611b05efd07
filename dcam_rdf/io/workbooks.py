"""The cells of an XLSX workbook as text, row by row. All that we need of openpyxl is here.

Its own reader is not used: it keeps every shared string and something of every row in memory, and
it damages text that holds ``_x005F_``.

A sheet (ECMA-376) is a list of ``<row>`` elements, with a ``<c>`` for each cell that is not empty::

    <c r="A2" t="s"><v>7</v></c>              This is shared string number 7.
    <c r="B2" s="3"><v>7734</v></c>           This is a number, which style 3 may show as a date.
    <c r="C2"><f>B2+1</f><v>7735</v></c>      This is a formula, with its last result.
"""

from __future__ import annotations

import datetime
import re
from array import array
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from dcam_rdf.errors import DcamError, InstallationError, TableError
from dcam_rdf.io import scratch
from dcam_rdf.io.limits import Limits
from dcam_rdf.io.sources import CHUNK, Source
from dcam_rdf.io.workbook_parts import Relationship, WorkbookArchive

# A row's number and its cells.
_NumberedRow: TypeAlias = tuple[int, list[str]]

_ESCAPES = re.compile(r"(?:_x[0-9A-Fa-f]{4}_)+")
_MIDNIGHT = re.compile(r"T00:00:00(\.0+)?Z?$")
# These built-in formats are dates, and openpyxl lacks them.
_EAST_ASIAN_DATES = (*range(27, 37), *range(50, 59))
# A format of zeros, such as 000, 000.00 or 0000-0000, with any sections for other signs.
_PADDING_FORMAT = re.compile(r"(?P<zeros>00+\.0+|0+(?:-0+)*)(;.*)?")
_FORMAT_QUOTING = re.compile(r'[\\"]')
# What a format has in brackets, in quotes or after a backslash is no part of a date.
_FORMAT_LITERALS = re.compile(r'\[.*?\]|".*?"|\\.')
# Each cell counts for this much against the limit on expansion, even if it is empty.
_CELL_BYTES = 8


def sheets(
    source: Source, limits: Limits, hidden: list[str] | None = None
) -> Iterator[tuple[str, Iterator[_NumberedRow]]]:
    """Each visible sheet's title, and the number and cells of each of its rows that has any.

    The titles of the other sheets are added to ``hidden``.
    """
    try:
        import openpyxl  # noqa: F401
    except ImportError as error:
        raise InstallationError.of("openpyxl", error) from None

    with _as_table_error("this is not a workbook in XLSX format"):
        book = _Book(WorkbookArchive(source, limits))
    if hidden is not None:
        hidden += book.hidden_titles
    for title, part in book.sheets:
        yield title, book.rows(title, part)


@contextmanager
def _as_table_error(problem: str) -> Iterator[None]:
    try:
        yield
    except DcamError:
        raise
    except Exception as error:  # Zip, XML and each kind of cell have errors of their own.
        raise TableError(f"{problem} ({error})") from None


class _Book:
    """A workbook's list of sheets, and what they share: strings, formats and the epoch of dates."""

    def __init__(self, archive: WorkbookArchive) -> None:
        from openpyxl.utils.datetime import WINDOWS_EPOCH

        self._archive = archive
        self._epoch = WINDOWS_EPOCH
        self.sheets: list[tuple[str, str]] = []
        """The title and the part of each visible sheet."""
        self.hidden_titles: list[str] = []

        main_part = _by_kind(archive.relationships("")).get("officeDocument", "xl/workbook.xml")
        relationships = archive.relationships(main_part)
        self._read_main_part(main_part, relationships)
        parts = _by_kind(relationships)
        if "worksheet" not in parts:
            raise ValueError("it has no sheet")
        if len({part for _, part in self.sheets}) < len(self.sheets):
            raise ValueError("two of its sheets are one part")

        self._formats = _number_formats(archive, parts["styles"]) if "styles" in parts else {}
        strings_part = parts.get("sharedStrings")
        self._strings = _SharedStrings(_strings_in(archive, strings_part) if strings_part else ())

    def _read_main_part(self, part: str, relationships: dict[str, Relationship]) -> None:
        from openpyxl.utils.datetime import MAC_EPOCH

        for name, attributes, _, parent in self._archive.elements(part):
            if name == "workbookPr" and attributes.get("date1904") in ("1", "true"):
                self._epoch = MAC_EPOCH
            elif parent == "sheets":
                self._add_sheet(attributes, relationships)

    def _add_sheet(
        self, attributes: dict[str, str], relationships: dict[str, Relationship]
    ) -> None:
        if attributes.get("state", "visible") != "visible":
            self.hidden_titles.append(_unescaped(attributes.get("name", "")))
            return
        link = next((value for name, value in attributes.items() if name.endswith(":id")), None)
        if link and relationships[link].kind == "worksheet":
            self.sheets.append((_unescaped(attributes["name"]), relationships[link].part))

    def rows(self, title: str, part: str) -> Iterator[_NumberedRow]:
        """The rows of a sheet that hold anything, without the empty cells at their ends."""
        with _as_table_error(f"the sheet {title} cannot be read"):
            merged_cells = _MergedCells(self._archive, part)
            for number, cells in merged_cells.fill(self._stored_rows(part)):
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    self._archive.charge(_CELL_BYTES * len(cells) + sum(map(len, cells)))
                    yield number, cells

    def _stored_rows(self, part: str) -> Iterator[_NumberedRow]:
        """Elements come as they end: a value before its cell, and the cells before their row."""
        from openpyxl.utils.cell import column_index_from_string

        formulas = _SharedFormulas()
        number = 0
        column = 0
        cells: list[str] = []
        stored = ""
        formula = None
        for name, attributes, text, parent in self._archive.elements(part):
            # The text in <rPh> is a phonetic guide, and no part of the cell.
            if name == "v" or (name == "t" and parent != "rPh"):
                stored += text
            elif name == "c":
                letters = attributes.get("r", "").rstrip("0123456789")
                column = column_index_from_string(letters) if letters else column + 1
                cell = self._stored_text(stored, attributes) if stored else ""
                if formula:
                    cell = formulas.cell_text(formula, attributes, cell if stored else None)
                if cell:
                    cells += [""] * (column - len(cells))
                    cells[column - 1] = cell
                stored = ""
                formula = None
            elif name == "f" and parent == "c":
                formula = _Formula(text, attributes.get("si"))
            elif name == "row" and parent == "sheetData":
                number = int(float(attributes["r"])) if "r" in attributes else number + 1
                if cells:
                    yield number, cells
                cells = []
                column = 0

    def _stored_text(self, stored: str, attributes: dict[str, str]) -> str:
        """The text of a cell: a shared string, a boolean, an ISO date, a number or its own text."""
        cell_type = attributes.get("t", "n")
        if cell_type == "s":
            return self._strings[int(stored)]
        if cell_type == "b":
            return "FALSE" if stored.strip() in ("0", "false") else "TRUE"
        if cell_type == "d":
            return _MIDNIGHT.sub("", stored)
        if cell_type != "n":
            return _unescaped(stored)
        number = int(stored) if stored.lstrip("-").isdecimal() else float(stored)
        number_format = self._formats.get(attributes.get("s", "0"), "")
        if isinstance(number_format, str):
            return _padded(number, number_format)
        try:
            return _as_time(number, number_format, self._epoch)
        except (OverflowError, ValueError):  # No date has this number, so the number stands.
            return _padded(number, "")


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


class _TimeFormat(Enum):
    """What a format shows of a number that stands for a time."""

    YEAR = auto()
    MONTH = auto()
    DATE = auto()
    DURATION = auto()


# A spreadsheet fills these in when only a year or a month is typed, and shows the date without.
_FILLED_IN = {_TimeFormat.YEAR: "-01-01", _TimeFormat.MONTH: "-01"}


def _number_formats(archive: WorkbookArchive, part: str) -> dict[str, _TimeFormat | str]:
    """For each style that bears on a number's text, its kind of time or the zeros that pad it."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    codes = {**BUILTIN_FORMATS, **dict.fromkeys(_EAST_ASIAN_DATES, "yyyy-mm-dd")}
    format_id_of_each_style = []
    for name, attributes, _, parent in archive.elements(part):
        if parent == "numFmts":
            codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
        elif name == "xf" and parent == "cellXfs":
            format_id_of_each_style.append(int(attributes.get("numFmtId", 0)))

    by_id = {format_id: _number_format(code) for format_id, code in codes.items()}
    by_style = {}
    for style, format_id in enumerate(format_id_of_each_style):
        if number_format := by_id.get(format_id):
            by_style[str(style)] = number_format
    return by_style


def _number_format(code: str) -> _TimeFormat | str | None:
    from openpyxl.styles.numbers import is_date_format, is_timedelta_format

    if not is_date_format(code):
        padding = _PADDING_FORMAT.fullmatch(_FORMAT_QUOTING.sub("", code))
        return padding["zeros"] if padding else None
    if is_timedelta_format(code):
        return _TimeFormat.DURATION
    letters = set(_FORMAT_LITERALS.sub("", code.lower()))
    if letters & set("dhs"):
        return _TimeFormat.DATE
    return _TimeFormat.MONTH if "m" in letters else _TimeFormat.YEAR


def _as_time(number: float, time_format: _TimeFormat, epoch: datetime.datetime) -> str:
    from openpyxl.utils.datetime import from_excel

    moment = from_excel(number, epoch, timedelta=time_format is _TimeFormat.DURATION)
    if not isinstance(moment, datetime.datetime):
        return str(moment)
    date = moment.isoformat().removesuffix("T00:00:00")
    return date.removesuffix(_FILLED_IN.get(time_format, ""))


def _padded(number: float, zeros: str) -> str:
    """A number as a format of zeros shows it (007, 005.10, 0378-5955), but never rounded."""
    digits = str(abs(number if number % 1 else int(number)))
    whole, _, fraction = digits.partition(".")
    whole_zeros, _, fraction_zeros = zeros.partition(".")
    if "e" in digits or (fraction and not fraction_zeros):
        return str(number)

    places = whole_zeros.count("0")
    text = whole.zfill(places)
    if "-" in whole_zeros and len(text) == places:
        text = whole_zeros.replace("0", "{}").format(*text)
    fraction = fraction.ljust(len(fraction_zeros), "0")
    if fraction:
        text += f".{fraction}"
    return f"-{text}" if number < 0 else text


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


class _Formula(NamedTuple):
    """The formula of one cell."""

    text: str
    """It has no equals sign, and is empty if an earlier cell of its group gave it."""
    group: str | None


class _SharedFormulas:
    """The formulas of one sheet. Of the cells that share one, only the first has its text."""

    def __init__(self) -> None:
        # For each group, this has the formula and the reference of the cell that gave it.
        self._by_group: dict[str | None, tuple[str, str]] = {}

    def cell_text(self, formula: _Formula, attributes: dict[str, str], result: str | None) -> str:
        """The text of a cell with a formula: its result if one is stored, or else the formula."""
        reference = attributes.get("r")
        if formula.text and formula.group and reference:
            self._by_group[formula.group] = f"={formula.text}", reference
        if result is not None:
            return result
        if attributes.get("t") == "str":  # The result is an empty string.
            return ""

        text = formula.text
        if not text and formula.group in self._by_group:
            from openpyxl.formula.translate import Translator

            shared, origin = self._by_group[formula.group]
            text = Translator(shared, origin).translate_formula(reference).removeprefix("=")
        if text in ("TRUE()", "FALSE()"):
            return text.removesuffix("()")
        return f"={text}"


class _MergedRange(NamedTuple):
    """The rows and columns of a merged cell, which count from 1 and include both ends."""

    top: int
    bottom: int
    left: int
    right: int
    text: str = ""


class _MergedCells:
    """Repeats the text of a merged cell in each of its rows, in its leftmost column.

    A range waits until the rows reach its top, where it takes its text from the top left cell. It
    is then open until they pass its bottom. So if A2:A4 is merged, rows 3 and 4 get the text of
    A2. That goes no further down than the last row that holds anything.
    """

    def __init__(self, archive: WorkbookArchive, part: str) -> None:
        self._archive = archive
        self._waiting = sorted(_merged_ranges(archive, part), reverse=True)
        self._open: list[_MergedRange] = []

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

    def _open_range(self, merged: _MergedRange, number: int, cells: list[str]) -> None:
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


def _merged_ranges(archive: WorkbookArchive, part: str) -> Iterator[_MergedRange]:
    """They stand after the rows, so finding them takes a pass of its own."""
    from openpyxl.utils.cell import range_boundaries

    if not archive.mentions(part, b"mergeCell"):
        return
    for name, attributes, _, _ in archive.elements(part):
        if name == "mergeCell":
            left, top, right, bottom = range_boundaries(attributes["ref"])
            if left and top and right and bottom:
                yield _MergedRange(top, bottom, left, right)
