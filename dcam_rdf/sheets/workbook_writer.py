"""An XLSX workbook of text, as a stream of bytes (ECMA-376).

openpyxl's writer is not used: it stamps the time into the file, and cannot spell every character.
"""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from itertools import count, islice
from typing import Any, NamedTuple

from dcam_rdf.io import scratch
from dcam_rdf.io.sources import CHUNK
from dcam_rdf.sheets.column_letters import letters_of

# These are Excel's limits. The length of a cell is in UTF-16 code units.
MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384
LONGEST_CELL = 32_767

_OOXML = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_OOXML}/spreadsheetml/2006/main"'
_KINDS = f"{_OOXML}/officeDocument/2006/relationships"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_NOT_IN_XML = r"\x00-\x08\x0b-\x1f\ufffe\uffff"
# Those characters are escaped, and so is an underscore that would seem to start an escape. The
# standard's escapes have four digits, but LibreOffice takes shorter ones too, such as _x1_.
_UNSPELLABLE = re.compile(rf"[{_NOT_IN_XML}]|_(?=[xX][0-9A-Fa-f]{{1,4}}[_{_NOT_IN_XML}])")

# The widths of columns are in characters.
_NARROWEST = 10
_WIDEST = 60
_WIDTH_IN_A_COPY = 20
_HEADING_MARGIN = 3
_TEXT_MARGIN = 2

# These are positions in the lists of xl/styles.xml, below.
_PLAIN_FONT = 0
_BOLD_FONT = 1
_TEXT_STYLE = 1
_HEADING_STYLE = 2


class SheetTab(NamedTuple):
    """How a workbook lists one of its sheets."""

    title: str
    is_hidden: bool = False


def _link(kind: str, target: str, link_id: str = "") -> str:
    """A relationship. Without an id of its own, its kind serves as one."""
    return f'<Relationship Id="{link_id or kind}" Type="{_KINDS}/{kind}" Target="{target}"/>'


def _links(*links: str) -> str:
    """A part that lists relationships."""
    namespace = f"{_OOXML}/package/2006/relationships"
    return f'<Relationships xmlns="{namespace}">{"".join(links)}</Relationships>'


def _part_type(name: str, kind: str) -> str:
    media_type = f"application/vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"
    return f'<Override PartName="/{name}" ContentType="{media_type}"/>'


def _text_style(font: int) -> str:
    """Number format 49 is text, so what is typed over a cell stays text too."""
    given = f'numFmtId="49" fontId="{font}" fillId="0" borderId="0" xfId="0"'
    return f'<xf {given} applyNumberFormat="1" applyFont="1"/>'


_FONT = '<sz val="11"/><name val="Calibri"/>'
_STYLES = (
    f"<styleSheet {_MAIN}>"
    f'<fonts count="2"><font>{_FONT}</font><font><b/>{_FONT}</font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    '<cellXfs count="3"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'
    f"{_text_style(_PLAIN_FONT)}{_text_style(_BOLD_FONT)}</cellXfs>"
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
    "</styleSheet>"
)


def _sheet_part(number: int) -> str:
    return f"worksheets/sheet{number}.xml"


def _other_parts(tabs: Sequence[SheetTab]) -> dict[str, str]:
    """The XML of every part but the sheets, by its name."""
    types = []
    links = []
    listed = []
    for number, (title, is_hidden) in enumerate(tabs, 1):
        link_id = "worksheet" if number == 1 else f"worksheet{number}"
        types.append(_part_type(f"xl/{_sheet_part(number)}", "worksheet"))
        links.append(_link("worksheet", _sheet_part(number), link_id))
        name = _escaped(title).replace('"', "&quot;")
        state = ' state="hidden"' if is_hidden else ""
        listed.append(f'<sheet name="{name}" sheetId="{number}"{state} r:id="{link_id}"/>')
    first_visible = [tab.is_hidden for tab in tabs].index(False)
    active = f' activeTab="{first_visible}"' if first_visible else ""
    return {
        "[Content_Types].xml": f'<Types xmlns="{_OOXML}/package/2006/content-types">'
        '<Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="xml" ContentType="application/xml"/>'
        f"{_part_type('xl/workbook.xml', 'sheet.main')}{''.join(types)}"
        f"{_part_type('xl/styles.xml', 'styles')}</Types>",
        "_rels/.rels": _links(_link("officeDocument", "xl/workbook.xml")),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_KINDS}">'
        f"<bookViews><workbookView{active}/></bookViews>"
        f"<sheets>{''.join(listed)}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _links(*links, _link("styles", "styles.xml")),
        "xl/styles.xml": _STYLES,
    }


class _ZipBuffer(io.RawIOBase):
    """Holds what the zip archive writes, until it is taken."""

    def __init__(self) -> None:
        self._held = bytearray()

    def write(self, data: Any) -> int:
        self._held += data
        return len(data)

    def take(self) -> bytes:
        data = bytes(self._held)
        self._held.clear()
        return data


def workbook(
    header: Sequence[str], rows: Iterable[Sequence[str]], lengths: Sequence[int]
) -> Iterator[bytes]:
    """The bytes of a file with one table. ``lengths`` are those of each column's longest text."""
    return _archive([(SheetTab("Records"), _sheet(header, rows, lengths))])


def workbook_as_laid_out(
    sheets: Iterable[tuple[SheetTab, Iterable[tuple[int, Sequence[str]]]]],
) -> Iterator[bytes]:
    """The bytes of a file with several sheets, each given by the numbers and cells of its rows."""
    return _archive((tab, _sheet_as_laid_out(rows)) for tab, rows in sheets)


def _archive(sheets: Iterable[tuple[SheetTab, Iterable[str]]]) -> Iterator[bytes]:
    """The bytes of the file, from the XML of each sheet. That must wait until its size is known."""
    with ExitStack() as stack:
        tabs = []
        waiting = []
        for tab, markup in sheets:
            content, size = scratch.spooled(map(str.encode, markup))
            tabs.append(tab)
            waiting.append((stack.enter_context(scratch.as_stream(content)), size))

        buffer = _ZipBuffer()
        archive = stack.enter_context(zipfile.ZipFile(buffer, "w"))
        for name, text in _other_parts(tabs).items():
            archive.writestr(_member(name, 0), _DECLARATION + text)
        for number, (sheet, size) in enumerate(waiting, 1):
            sheet.seek(0)
            with archive.open(_member(f"xl/{_sheet_part(number)}", size), "w") as stream:
                while chunk := sheet.read(CHUNK):
                    stream.write(chunk)
                    yield buffer.take()
    yield buffer.take()


def _member(name: str, size: int) -> zipfile.ZipInfo:
    member = zipfile.ZipInfo(name)
    member.compress_type = zipfile.ZIP_DEFLATED
    # The size decides on ZIP64, which not every spreadsheet program reads.
    member.file_size = size
    # By default this differs between Windows and other systems.
    member.create_system = 0
    return member


def _sheet(
    header: Sequence[str], rows: Iterable[Sequence[str]], lengths: Sequence[int]
) -> Iterator[str]:
    """The XML of the sheet, whose header stays in view when it is scrolled."""
    yield (
        f'{_DECLARATION}<worksheet {_MAIN}><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        "</sheetView></sheetViews><cols>"
    )
    for number, (heading, length) in enumerate(zip(header, lengths, strict=True), 1):
        yield _column(number, heading, length)
    yield "</cols><sheetData>"
    letters = list(islice(map(letters_of, count(1)), len(header)))
    yield _row(1, header, letters, _HEADING_STYLE)
    for number, cells in enumerate(rows, 2):
        yield _row(number, cells, letters, _TEXT_STYLE)
    yield "</sheetData></worksheet>"


def _sheet_as_laid_out(rows: Iterable[tuple[int, Sequence[str]]]) -> Iterator[str]:
    """The XML of a sheet in which no row is known to be the header."""
    sizes = f'defaultColWidth="{_WIDTH_IN_A_COPY}" defaultRowHeight="15"'
    yield f"{_DECLARATION}<worksheet {_MAIN}><sheetFormatPr {sizes}/><sheetData>"
    letters: list[str] = []
    further_letters = map(letters_of, count(1))
    for number, cells in rows:
        while len(letters) < len(cells):
            letters.append(next(further_letters))
        yield _row(number, cells, letters[: len(cells)], _TEXT_STYLE)
    yield "</sheetData></worksheet>"


def _column(number: int, heading: str, length: int) -> str:
    wanted = max(len(heading) + _HEADING_MARGIN, length + _TEXT_MARGIN, _NARROWEST)
    width = min(wanted, _WIDEST)
    span = f'min="{number}" max="{number}"'
    return f'<col {span} width="{width}" style="{_TEXT_STYLE}" customWidth="1"/>'


def _row(number: int, cells: Sequence[str], letters: list[str], style: int) -> str:
    # What follows the column's letter is the same for each cell of the row.
    after_letter = f'{number}" s="{style}" t="inlineStr"><is><t xml:space="preserve">'
    markup = "".join(
        f'<c r="{letter}{after_letter}{_escaped(text)}</t></is></c>'
        for letter, text in zip(letters, cells, strict=True)
        if text
    )
    return f'<row r="{number}">{markup}</row>'


def _escaped(text: str) -> str:
    text = _UNSPELLABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
