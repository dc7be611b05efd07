"""An XLSX workbook of one sheet of text, as a stream of bytes (ECMA-376).

openpyxl's writer is not used: it stamps the time into the file, and cannot spell every character.
"""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, product
from string import ascii_uppercase
from typing import Any

from dcam_rdf.io import scratch
from dcam_rdf.io.sources import CHUNK

MOST_ROWS, MOST_COLUMNS, LONGEST_CELL = 1_048_576, 16_384, 32_767

_OOXML = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_OOXML}/spreadsheetml/2006/main"'
_KINDS = f"{_OOXML}/officeDocument/2006/relationships"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SHEET = "xl/worksheets/sheet1.xml"
_UNSPELLABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_NARROWEST, _WIDEST = 10, 60


def _links(**targets: str) -> str:
    links = "".join(
        f'<Relationship Id="{kind}" Type="{_KINDS}/{kind}" Target="{target}"/>'
        for kind, target in targets.items()
    )
    return f'<Relationships xmlns="{_OOXML}/package/2006/relationships">{links}</Relationships>'


def _part_type(name: str, kind: str) -> str:
    media_type = f"application/vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"
    return f'<Override PartName="/{name}" ContentType="{media_type}"/>'


def _text_style(font: int) -> str:
    """Number format 49 is text, so what is typed over a cell stays text too."""
    given = f'numFmtId="49" fontId="{font}" fillId="0" borderId="0" xfId="0"'
    return f'<xf {given} applyNumberFormat="1" applyFont="1"/>'


_FONT = '<sz val="11"/><name val="Calibri"/>'
_PARTS = {
    "[Content_Types].xml": f'<Types xmlns="{_OOXML}/package/2006/content-types">'
    '<Default Extension="rels" '
    'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    '<Default Extension="xml" ContentType="application/xml"/>'
    f"{_part_type('xl/workbook.xml', 'sheet.main')}{_part_type(_SHEET, 'worksheet')}"
    f"{_part_type('xl/styles.xml', 'styles')}</Types>",
    "_rels/.rels": _links(officeDocument="xl/workbook.xml"),
    "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_KINDS}">'
    "<bookViews><workbookView/></bookViews>"
    '<sheets><sheet name="Records" sheetId="1" r:id="worksheet"/></sheets></workbook>',
    "xl/_rels/workbook.xml.rels": _links(worksheet="worksheets/sheet1.xml", styles="styles.xml"),
    "xl/styles.xml": f"<styleSheet {_MAIN}>"
    f'<fonts count="2"><font>{_FONT}</font><font><b/>{_FONT}</font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    '<cellXfs count="3"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'
    f"{_text_style(0)}{_text_style(1)}</cellXfs>"
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
    "</styleSheet>",
}


class _Sink(io.RawIOBase):
    """Takes what the zip archive writes, until it is fetched."""

    def __init__(self) -> None:
        self._held = bytearray()

    def write(self, data: Any) -> int:
        self._held += data
        return len(data)

    def fetched(self) -> bytes:
        held, self._held = self._held, bytearray()
        return bytes(held)


def workbook(
    header: Sequence[str], rows: Iterable[Sequence[str]], lengths: Sequence[int]
) -> Iterator[bytes]:
    """``lengths`` are those of each column's longest text."""
    content, size = scratch.spooled(map(str.encode, _sheet(header, rows, lengths)))
    sink = _Sink()
    with zipfile.ZipFile(sink, "w") as archive, scratch.as_stream(content) as sheet:
        for name, text in _PARTS.items():
            archive.writestr(_member(name, 0), _DECLARATION + text)
        sheet.seek(0)
        with archive.open(_member(_SHEET, size), "w") as stream:
            while chunk := sheet.read(CHUNK):
                stream.write(chunk)
                yield sink.fetched()
    yield sink.fetched()


def _member(name: str, size: int) -> zipfile.ZipInfo:
    """The size decides on ZIP64, which not every spreadsheet program reads."""
    member = zipfile.ZipInfo(name)
    member.compress_type, member.file_size, member.create_system = zipfile.ZIP_DEFLATED, size, 0
    return member


def _sheet(
    header: Sequence[str], rows: Iterable[Sequence[str]], lengths: Sequence[int]
) -> Iterator[str]:
    spellings = ("".join(p) for n in count(1) for p in product(ascii_uppercase, repeat=n))
    letters = [next(spellings) for _ in header]
    yield (
        f'{_DECLARATION}<worksheet {_MAIN}><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        "</sheetView></sheetViews><cols>"
    )
    for n, (heading, length) in enumerate(zip(header, lengths, strict=True), 1):
        width = min(max(len(heading) + 3, length + 2, _NARROWEST), _WIDEST)
        yield f'<col min="{n}" max="{n}" width="{width}" style="1" customWidth="1"/>'
    yield "</cols><sheetData>"
    for number, row in enumerate(chain([header], rows), 1):
        opening = f'{number}" s="{1 if number > 1 else 2}" t="inlineStr"><is>'
        cells = "".join(
            f'<c r="{letter}{opening}<t xml:space="preserve">{_spelled(text)}</t></is></c>'
            for letter, text in zip(letters, row, strict=True)
            if text
        )
        yield f'<row r="{number}">{cells}</row>'
    yield "</sheetData></worksheet>"


def _spelled(text: str) -> str:
    text = _UNSPELLABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
