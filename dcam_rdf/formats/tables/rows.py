"""Making a record of each row."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from rdflib import URIRef

from dcam_rdf.errors import DcamError, EmptyError, ParseError, counted, quoted
from dcam_rdf.formats.flat import crosswalk
from dcam_rdf.formats.flat.fields import Fields
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.records import ROW, Item, Record
from dcam_rdf.formats.tables.cells import unescaped
from dcam_rdf.formats.tables.columns import Column, Holds
from dcam_rdf.formats.tables.headers import is_own
from dcam_rdf.io.rows import Row, cells_of
from dcam_rdf.model import NonLiteralValue, Value, ValueString, uris
from dcam_rdf.model.namespaces import expanded

REPEATED_HEADER = "a row that repeats the header is left out"
_AUTHORITY = re.compile(r"(?s)(.*?)::(.*)::(-?[0-9]+)")


class Layout(NamedTuple):
    headings: list[str]
    columns: list[Column]
    delimiter: str
    usual_length: int | None
    sheet: str
    """The title of any but a workbook's first sheet of records."""


class Rows(NamedTuple):
    """A `Piece` of a table."""

    layout: Layout
    rows: list[Row]

    @property
    def data(self) -> str:
        return "".join(chain.from_iterable(row.cells for row in self.rows))

    @property
    def line(self) -> int:
        return self.rows[0].number

    def read(self, reading: Reading) -> Iterator[Item]:
        reader, sheet = _Reader(self.layout, reading), self.layout.sheet
        for row in self.rows:
            try:
                if row.cells == self.layout.headings:
                    reading.file_notices.note("left-out", REPEATED_HEADER, row.number)
                else:
                    yield reader.record(row)
            except DcamError as error:
                error.message = f"in the sheet {quoted(sheet)}, " * bool(sheet) + error.message
                yield error.at(None, row.number)


def _joins(columns: list[Column]) -> dict[int, list[int]]:
    """For each column of a value that has several, a URI and its labels, the positions of all."""
    parts = {
        position: (column.property, column.vocabulary, column.number)
        for position, column in enumerate(columns)
        if column.holds in (Holds.URI, Holds.LABEL) and column.property and not column.separator
    }
    addresses = Counter(key for n, key in parts.items() if columns[n].holds is Holds.URI)
    seen: Counter[object] = Counter()
    values: dict[object, list[int]] = {}
    for position, key in parts.items():
        column = columns[position]
        if addresses[key] > 1:  # the headings are repeated, and pair up in order
            seen[key, column.holds, column.language] += 1
        values.setdefault((key, seen[key, column.holds, column.language]), []).append(position)
    return {n: positions for positions in values.values() if positions[1:] for n in positions}


class _Reader:
    def __init__(self, layout: Layout, reading: Reading) -> None:
        self._layout, self._reading, self._is_own = layout, reading, is_own(layout.headings)
        self._joins = _joins(layout.columns)
        self._plan = [(position, c, _is_text(c)) for position, c in enumerate(layout.columns)]
        self._resource = next((n for n, c, _ in self._plan if c.holds is Holds.RESOURCE), None)
        self._name = f"{reading.source.name}{ROW}"
        self._suffix = f"&sheet={layout.sheet}" if layout.sheet else ""
        self._line = 0

    def record(self, row: Row) -> Record:
        self._line = line = row.number
        reading, cells = self._reading, self._cells(row)
        fields, name = self._fields(cells), self._text_at(self._resource, cells)
        if fields.is_empty():
            raise EmptyError("the row has nothing in the columns that are read", line=line)
        if name and reading.base:
            name = reading.uri(name, line)
        described = fields.description_set(fields.resource_uri(name or None, line), {})
        if name:
            return reading.record(described, str(name), line)
        return reading.record(described, f"{self._name}{line}{self._suffix}")

    def _fields(self, cells: list[str]) -> Fields:
        fields, line = Fields(self._reading), self._line
        for (position, column, is_text), cell in zip(self._plan, cells, strict=False):
            if not cell:
                continue
            property, separator = column.property, column.separator
            is_list = separator and separator in cell
            texts = filter(None, map(str.strip, cell.split(separator))) if is_list else (cell,)
            if property is None:
                if not (column.heading or column.is_named):
                    self._unheaded(position)
            elif is_text and cell[0] != "'" and "::" not in cell:  # most cells need no objects
                for text in texts:
                    string = text, column.language, column.datatype and _datatype(text, column)
                    if column.vocabulary:
                        fields.add_in_scheme(property, column.vocabulary, string, line)
                    else:
                        fields.add_literal(property, string, line)
            else:
                for value in self._values(position, texts, cells):
                    fields.add(property, value, line)
        return fields

    def _cells(self, row: Row) -> list[str]:
        cells, width, delimiter = row.cells, len(self._layout.headings), self._layout.delimiter
        if row.fault:
            raise ParseError(row.fault)
        if len(cells) == 1 < width and delimiter:
            inner = cells_of(cells[0], delimiter)
            if inner and len(inner) == width:
                problem = "the whole row is quoted as one cell"
                self._reading.notices.repair("guessed", problem, "it is split", row.number)
                cells = inner
        if len(cells) != width:
            self._check_length(cells)
        self._reading.check_size(max(cells, key=len), row.number)
        return cells

    def _check_length(self, cells: list[str]) -> None:
        beyond = [n for n in range(len(self._plan), len(cells)) if cells[n]]
        for position in beyond:
            self._unheaded(position)
        usual = self._layout.usual_length
        if usual and len(cells) != usual and not beyond:
            message = f"the row has {counted(len(cells), 'cell')}, not {usual}, so a delimiter, a "
            message += "line break or a quotation mark may have shifted them"
            self._reading.notices.note("guessed", message, self._line)

    def _unheaded(self, position: int) -> None:
        problem = f"column {position + 1} has no heading"
        if self._layout.delimiter and position >= len(self._layout.headings):
            problem += ", so an unquoted delimiter may have shifted this row's cells"
        self._reading.notices.repair("left-out", problem, "its cell is left out", self._line)

    def _text(self, cell: str) -> str:
        return unescaped(cell) if self._is_own else cell

    def _text_at(self, position: int | None, cells: list[str]) -> str:
        return "" if position is None or position >= len(cells) else self._text(cells[position])

    def _string(self, text: str, column: Column) -> ValueString:
        return self._reading.string(text, self._line, column.language, column.datatype)

    def _uri(self, text: str) -> URIRef | None:
        reading = self._reading
        address = text if self._is_own and not uris.fault_of(text) else expanded(text)
        if not uris.fault_of(address) or re.match("(?i)https?://[^ ]+$", address):
            return reading.uri(address, self._line)
        problem = f"{quoted(text)} stands where a URI should"
        reading.notices.repair("invalid-uri", problem, "it is kept as text", self._line)
        return None

    def _value(self, text: str, column: Column) -> Value:
        if column.holds is Holds.DSPACE:
            return self._of_dspace(text, column)
        if column.holds in (Holds.URI, Holds.URI_AND_LABEL):
            address, _, label = (text, "", "") if column.holds is Holds.URI else text.partition(" ")
            if uri := self._uri(address):
                strings = [self._string(label.strip(), column)] if label else []
                return NonLiteralValue(uri, scheme=column.vocabulary, strings=strings)
        string = self._string(text, column)
        if column.vocabulary or column.holds is Holds.LABEL:
            return NonLiteralValue(scheme=column.vocabulary, strings=[string])
        return string

    def _of_dspace(self, text: str, column: Column) -> Value:
        uri, reading, line = None, self._reading, self._line
        if parts := _AUTHORITY.fullmatch(text):
            text = parts[1].strip()
            uri = crosswalk.value_uri(parts[2], parts[3], line, reading) if parts[2] else None
        scheme = column.vocabulary or column.datatype
        return crosswalk.value(text, column.language, scheme, uri, line, reading)

    def _values(self, position: int, texts: Iterable[str], cells: list[str]) -> list[Value]:
        """Those of one cell. A value of several cells is given with the first of them."""
        filled = [n for n in self._joins.get(position, ()) if n < len(cells) and cells[n]]
        if len(filled) > 1:
            return [self._joined(filled, cells)] if position == filled[0] else []
        return [self._value(self._text(text), self._layout.columns[position]) for text in texts]

    def _joined(self, positions: list[int], cells: list[str]) -> Value:
        columns, uri, strings = self._layout.columns, None, []
        for text, column in ((self._text(cells[n]), columns[n]) for n in positions):
            if not (column.holds is Holds.URI and (uri := self._uri(text))):
                strings.append(self._string(text, column))
        return NonLiteralValue(uri, scheme=columns[positions[0]].vocabulary, strings=strings)


def _is_text(column: Column) -> bool:
    """Its cells are strings, and nothing need be said of their language."""
    return column.holds in (Holds.TEXT, Holds.DSPACE) and not (column.language and column.datatype)


def _datatype(text: str, column: Column) -> URIRef | None:
    datatype = column.datatype
    is_sure = column.holds is Holds.TEXT or (datatype and crosswalk.fits(text, datatype))
    return datatype if is_sure else None
