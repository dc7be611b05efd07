"""The cells of an XLSX workbook as text, row by row. All that we need of openpyxl is here.

Its own reader is not used: it keeps every shared string and something of every row in memory, and
it damages text that holds ``_x005F_``.
"""

from __future__ import annotations

import datetime
import re
from array import array
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeAlias

from dcam_rdf.errors import DcamError, InstallationError, TableError
from dcam_rdf.io import scratch
from dcam_rdf.io.limits import Limits
from dcam_rdf.io.sources import CHUNK, Source
from dcam_rdf.io.workbook_parts import Parts

_Row: TypeAlias = tuple[int, list[str]]

_ESCAPES = re.compile(r"(?:_x[0-9A-Fa-f]{4}_)+")
_EAST_ASIAN_DATES = (*range(27, 37), *range(50, 59))  # built-in formats that openpyxl lacks
_CELL_BYTES = 8
_FILLED_IN = {"year": "-01-01", "month": "-01"}  # for a date that was typed and is shown without


def sheets(
    source: Source, limits: Limits, hidden: list[str] | None = None
) -> Iterator[tuple[str, Iterator[_Row]]]:
    """Each visible sheet's title, and the number and cells of each of its rows that has any.
    ``hidden`` gains the titles of the others."""
    try:
        import openpyxl  # noqa: F401
    except ImportError as error:
        raise InstallationError.of("openpyxl", error) from None

    with _faults("this is not a workbook in XLSX format"):
        book = _Book(Parts(source, limits))
    if hidden is not None:
        hidden += book.hidden
    for title, part in book.sheets:
        yield title, book.rows(title, part)


@contextmanager
def _faults(problem: str) -> Iterator[None]:
    try:
        yield
    except DcamError:
        raise
    except Exception as error:  # zip, XML and each kind of cell have errors of their own
        raise TableError(f"{problem} ({error})") from None


class _Book:
    def __init__(self, parts: Parts) -> None:
        from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

        self._parts = parts
        main = dict(parts.related("").values()).get("officeDocument", "xl/workbook.xml")
        related = parts.related(main)
        self._epoch = WINDOWS_EPOCH
        self.sheets: list[tuple[str, str]] = []
        self.hidden: list[str] = []
        for name, given, _, parent in parts.elements(main):
            if name == "workbookPr" and given.get("date1904") in ("1", "true"):
                self._epoch = MAC_EPOCH
            elif parent == "sheets" and given.get("state", "visible") != "visible":
                self.hidden.append(_unescaped(given.get("name", "")))
            elif parent == "sheets":
                link = next((given[key] for key in given if key.endswith(":id")), None)
                if link and related[link][0] == "worksheet":
                    self.sheets.append((_unescaped(given["name"]), related[link][1]))
        by_kind = dict(related.values())
        if "worksheet" not in by_kind:
            raise ValueError("it has no sheet")
        if len({part for _, part in self.sheets}) < len(self.sheets):
            raise ValueError("two of its sheets are one part")
        self._formats = _formats(parts, by_kind["styles"]) if "styles" in by_kind else {}
        shared = by_kind.get("sharedStrings")
        self._strings = _Strings(_shared_strings(parts, shared) if shared else ())

    def rows(self, title: str, part: str) -> Iterator[_Row]:
        with _faults(f"the sheet {title} cannot be read"):
            for number, cells in _with_merges(self._stored_rows(part), self._parts, part):
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    self._parts.charge(_CELL_BYTES * len(cells) + sum(map(len, cells)))
                    yield number, cells

    def _stored_rows(self, part: str) -> Iterator[_Row]:
        from openpyxl.utils.cell import column_index_from_string

        number = column = 0
        cells: list[str] = []
        stored, formula, formulas = "", None, _Formulas()
        for name, given, text, parent in self._parts.elements(part):
            if name == "v" or (name == "t" and parent != "rPh"):
                stored += text
            elif name == "f" and parent == "c":
                formula = text, given.get("si")
            elif name == "c":
                place, kind = given.get("r"), given.get("t")
                letters = place and place.rstrip("0123456789")
                column = column_index_from_string(letters) if letters else column + 1
                text = self._text(stored, kind, given.get("s", "0")) if stored else ""
                if formula:
                    formulas.note(*formula, place)
                    if not stored and kind != "str":
                        text = formulas.text(*formula, place)
                if text:
                    cells += [""] * (column - len(cells))
                    cells[column - 1] = text
                stored, formula = "", None
            elif name == "row" and parent == "sheetData":
                number = int(float(given["r"])) if "r" in given else number + 1
                if cells:
                    yield number, cells
                cells, column = [], 0

    def _text(self, stored: str, kind: str | None, style: str) -> str:
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "b":
            return "FALSE" if stored.strip() in ("0", "false") else "TRUE"
        if kind == "d":
            return re.sub(r"T00:00:00(\.0+)?Z?$", "", stored)
        if kind not in (None, "n"):
            return _unescaped(stored)
        number = int(stored) if stored.lstrip("-").isdecimal() else float(stored)
        shown = self._formats.get(style, "")
        if shown in ("year", "month", "date", "duration"):
            from openpyxl.utils.datetime import from_excel

            with suppress(OverflowError, ValueError):  # no date, so the number stands
                moment = from_excel(number, self._epoch, timedelta=shown == "duration")
                if isinstance(moment, datetime.datetime):
                    day = moment.isoformat().removesuffix("T00:00:00")
                    return day.removesuffix(_FILLED_IN.get(shown, ""))
                return str(moment)
        return _padded(number, shown)


def _padded(number: float, zeros: str) -> str:
    """As the format of a code shows it (007, 005.10, 0378-5955), but never rounded."""
    whole, _, fraction = str(abs(number if number % 1 else int(number))).partition(".")
    before, _, after = zeros.partition(".")
    if "e" in whole + fraction or (fraction and not after):
        return str(number)
    whole, fraction = whole.zfill(before.count("0")), fraction.ljust(len(after), "0")
    if "-" in before and len(whole) == before.count("0"):
        whole = before.replace("0", "{}").format(*whole)
    return "-" * (number < 0) + whole + f".{fraction}" * bool(fraction)


def _unescaped(text: str) -> str:
    """``_x000D_`` is a UTF-16 code unit (ECMA-376, ST_Xstring). Half a pair stays as written."""

    def decoded(found: re.Match[str]) -> str:
        try:
            return bytes.fromhex(re.sub("[_x]", "", found[0])).decode("utf-16-be")
        except UnicodeError:
            return found[0]

    return _ESCAPES.sub(decoded, text) if "_x" in text else text


def _formats(parts: Parts, part: str) -> dict[str, str]:
    """The styles that bear on a number's text: a kind of date, "duration", or zeros that pad it."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format

    codes = {**BUILTIN_FORMATS, **dict.fromkeys(_EAST_ASIAN_DATES, "yyyy-mm-dd")}
    used = []
    for name, given, _, parent in parts.elements(part):
        if parent == "numFmts":
            codes[int(given["numFmtId"])] = given.get("formatCode", "")
        elif (name, parent) == ("xf", "cellXfs"):
            used.append(int(given.get("numFmtId", 0)))
    kinds = {}
    for key, code in codes.items():
        if is_date_format(code):
            kinds[key] = "duration" if is_timedelta_format(code) else _precision(code)
        elif zeros := re.fullmatch(r"(00+\.0+|0+(?:-0+)*)(;.*)?", re.sub(r'[\\"]', "", code)):
            kinds[key] = zeros[1]
    return {str(style): kinds[key] for style, key in enumerate(used) if key in kinds}


def _precision(code: str) -> str:
    letters = set(re.sub(r'\[.*?\]|".*?"|\\.', "", code.lower()))
    return "date" if letters & set("dhs") else "month" if "m" in letters else "year"


def _shared_strings(parts: Parts, part: str) -> Iterator[str]:
    runs = []
    for name, _, text, parent in parts.elements(part):
        if name == "t" and parent != "rPh":  # a phonetic guide is no part of the text
            runs.append(text)
        elif name == "si":
            yield _unescaped("".join(runs))
            runs.clear()


class _Strings:
    """The shared strings, which are nearly all of a workbook's text. Many go to a file."""

    def __init__(self, strings: Iterable[str]) -> None:
        self._bounds = array("Q", [0])
        self._stream = scratch.as_stream(scratch.spooled(self._chunks(strings))[0])

    def _chunks(self, strings: Iterable[str]) -> Iterator[bytes]:
        held = bytearray()
        for data in map(str.encode, strings):
            self._bounds.append(self._bounds[-1] + len(data))
            held += data
            if len(held) > CHUNK:
                yield bytes(held)
                held.clear()
        yield bytes(held)

    def __getitem__(self, index: int) -> str:
        if not 0 <= index < len(self._bounds) - 1:
            raise ValueError(f"there is no shared string {index}")
        start = self._stream.seek(self._bounds[index])
        return self._stream.read(self._bounds[index + 1] - start).decode()


class _Formulas:
    """Cells that share a formula give its text only once."""

    def __init__(self) -> None:
        self._shared: dict[str | None, tuple[str, str]] = {}

    def note(self, text: str, group: str | None, place: str | None) -> None:
        if text and group and place:
            self._shared[group] = f"={text}", place

    def text(self, text: str, group: str | None, place: str | None) -> str:
        if not text and group in self._shared:
            from openpyxl.formula.translate import Translator

            text = Translator(*self._shared[group]).translate_formula(place)[1:]
        return text[:-2] if text in ("TRUE()", "FALSE()") else f"={text}"


def _merged_ranges(parts: Parts, part: str) -> Iterator[tuple[int, int, int, int]]:
    """The top, bottom, left and right of each. They stand after the rows, so this takes a pass."""
    from openpyxl.utils.cell import range_boundaries

    if parts.mentions(part, b"mergeCell"):
        for name, given, _, _ in parts.elements(part):
            if name == "mergeCell":
                left, top, right, bottom = range_boundaries(given["ref"])
                if left and top and right and bottom:
                    yield top, bottom, left, right


def _with_merges(rows: Iterator[_Row], parts: Parts, part: str) -> Iterator[_Row]:
    """A merged cell counts for each of its rows, down to the last row that holds anything."""
    waiting = sorted(_merged_ranges(parts, part), reverse=True)
    active: list[tuple[int, int, int, str]] = []

    def filled(number: int, cells: list[str]) -> _Row:
        active[:] = [merge for merge in active if merge[0] >= number]
        for _, left, right, text in active:
            cells += [""] * (left - len(cells))
            width = min(right, len(cells)) - left + 1
            parts.charge(_CELL_BYTES * width)
            cells[left - 1 : right] = [text] + [""] * (width - 1)
        return number, cells

    previous = 0
    for number, cells in rows:
        if active:
            last = max((bottom for bottom, _, _, text in active if text), default=0)
            yield from (filled(n, []) for n in range(previous + 1, min(number, last + 1)))
        while waiting and waiting[-1][0] <= number:
            top, bottom, left, right = waiting.pop()
            text = cells[left - 1] if top == number and left <= len(cells) else ""
            active.append((bottom, left, right, text))
        yield filled(number, cells) if active else (number, cells)
        previous = number
