"""What a sheet may hold beside its records: unread columns, and all that is not a cell's text."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterator
from typing import IO

from dcam_rdf.errors import quoted
from dcam_rdf.formats.markup.nodes import Node, nodes_in
from dcam_rdf.formats.opening import OpenSource
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.tables.columns import Column, Holds, is_read
from dcam_rdf.formats.tables.sheets import Sheet, column_file, sheets_in
from dcam_rdf.io.sources import Source
from dcam_rdf.sheets.rows import column_key

_PLAIN_PARTS = re.compile(
    r"\[Content_Types\]\.xml|_rels/\.rels|docProps/(app|core)\.xml|.*/|xl/("
    r"(workbook|styles|sharedStrings|theme/theme1|worksheets/sheet1)\.xml"
    r"|_rels/workbook\.xml\.rels|worksheets/_rels/sheet1\.xml\.rels)"
)
_PRINTED_ELEMENTS = {
    *("oddHeader", "evenHeader", "firstHeader"),
    *("oddFooter", "evenFooter", "firstFooter"),
}
_PLAIN_ELEMENTS_OF_A_SHEET = {
    *("worksheet", "sheetPr", "outlinePr", "pageSetUpPr", "dimension", "sheetViews", "sheetView"),
    *("pane", "selection", "sheetFormatPr", "cols", "col", "sheetData", "row", "c", "v", "is", "t"),
    *("printOptions", "pageMargins", "pageSetup", "phoneticPr", "ignoredErrors", "ignoredError"),
    *("autoFilter", "drawing", "headerFooter", *_PRINTED_ELEMENTS),
}
# LibreOffice prints the sheet's name and "Page 1" on any sheet. These codes and their fonts say so.
_PRINTING_CODE = re.compile(r'&"[^"]*"|&K[0-9A-Fa-f]{6}|&[0-9]+|[^\W\d]+ &P|&[A-Z]')
# In the other parts, these say something that no cell's text does: by a colour, for example.
_TELLING_ELEMENTS = {"fgColor", "strike", "rPr", "rPh"}
_TELLING_PROPERTIES = {"title", "subject", "description", "keywords"}
_LOCAL_NAME = re.compile(r"(?:.*(?:/main|/1\.1/|/core-properties))?(.*)")
_BYTES_TO_A_CHUNK = 1 << 16
# This qualifier means nothing in a record, so no warning names it. In DSpace it is another field.
_QUALIFIER_OTHER = re.compile(r"(?i)\.other(?![a-z])")


def beside_table(opened: OpenSource) -> str | None:
    reading = opened.reading
    if reading.document.is_zip:
        lacking = _beside_cells(reading.source)
        if lacking:
            return lacking
    for sheet in sheets_in(reading):
        if lacking := _unread_heading(sheet, reading) or _unread_cell(sheet):
            return lacking
    return None


def _unread_heading(sheet: Sheet, reading: Reading) -> str | None:
    for column in sheet.columns:
        is_dropped = column.holds is Holds.RESOURCE and reading.ignores_names
        if column.heading and (is_dropped or not is_read(column)):
            return f"the column {quoted(column.heading)}"
        if column.holds is Holds.DSPACE and _QUALIFIER_OTHER.search(column.heading):
            return f"the qualifier of {quoted(column.heading)}"
        has_unused_language = column.language and column.datatype
        if column.remark or has_unused_language or (column_file(reading) and _is_renamed(column)):
            return f"what the heading {quoted(column.heading)} says"
    return None


def _is_renamed(column: Column) -> bool:
    """Whether the heading says more than its property, as "Advisor" does for a contributor."""
    if not (column.property and column.heading):
        return False
    local_name = re.split("[/#]", column.property)[-1]
    return not column_key(column.heading).endswith(column_key(local_name))


def _unread_cell(sheet: Sheet) -> str | None:
    for row in sheet.rows:
        for position, cell in enumerate(row.cells):
            if not cell:
                continue
            if position >= len(sheet.columns) or not is_read(sheet.columns[position]):
                return f"the cell {quoted(cell)} in row {row.number}"
            if sheet.columns[position].holds is Holds.DSPACE and "::" in cell:
                return f"the authority or the confidence in row {row.number}"
    return None


def _beside_cells(source: Source) -> str | None:
    """What a workbook has beyond the text of one sheet: links, comments, formulas and so on."""
    with source.open() as stream, zipfile.ZipFile(stream) as workbook:
        for name in workbook.namelist():
            if not (_PLAIN_PARTS.fullmatch(name) or _is_empty_part(workbook, name)):
                return f"another sheet, a link, a comment or the like ({name})"
            if name.endswith(".xml") and "/theme/" not in name:
                with workbook.open(name) as part:
                    if element := _telling_element(part, is_sheet="/worksheets/" in name):
                        return f"a formula, a link, a colour or the like (<{element}> in {name})"
    return None


def _is_empty_part(workbook: zipfile.ZipFile, name: str) -> bool:
    """Google Sheets and LibreOffice save their lists of drawings and properties even if empty."""
    if not name.endswith(".xml"):
        return False
    with workbook.open(name) as part:
        return all(node.kind == "element" and node.depth == 0 for node in _nodes_of_part(part))


def _nodes_of_part(part: IO[bytes]) -> Iterator[Node]:
    return nodes_in(iter(lambda: part.read(_BYTES_TO_A_CHUNK), b""))


def _telling_element(part: IO[bytes], *, is_sheet: bool) -> str | None:
    last_name = ""
    printed_texts = []
    for node in _nodes_of_part(part):
        if node.kind == "element":
            last_name = _LOCAL_NAME.sub(r"\1", node.name, count=1)
        if is_sheet:
            is_hidden = node.attributes.get("hidden") in ("1", "true")
            if is_hidden or last_name not in _PLAIN_ELEMENTS_OF_A_SHEET:
                return last_name
        elif last_name in _TELLING_ELEMENTS:
            return last_name
        if last_name in _TELLING_PROPERTIES and node.kind == "text":
            return last_name
        if last_name in _PRINTED_ELEMENTS:
            printed_texts.append(node.text)
    has_own_words = _PRINTING_CODE.sub("", "".join(printed_texts)).strip()
    return "headerFooter" if has_own_words else None
