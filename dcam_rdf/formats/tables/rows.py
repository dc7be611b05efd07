"""Making a record of each row.

Most cells hold one value, or several with a separator between them. A value may also take several
cells: one with its URI, and others with its labels.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from rdflib import URIRef

from dcam_rdf.errors import DcamError, EmptyError, ParseError, counted, quoted
from dcam_rdf.formats.flat import dspace_fields
from dcam_rdf.formats.flat.fields import Fields
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.records import ROW, Item, Record
from dcam_rdf.formats.tables.columns import Column, Holds, without_padding
from dcam_rdf.formats.tables.headers import is_own
from dcam_rdf.model import NonLiteralValue, Value, ValueString, uris
from dcam_rdf.model.namespaces import expanded
from dcam_rdf.sheets.cells import unescaped
from dcam_rdf.sheets.rows import Row, cells_of
from dcam_rdf.sheets.term_cells import pieces_of
from dcam_rdf.values.identifiers import label_in

REPEATED_HEADER = "a row that repeats the header is left out"
# The authority and the confidence are the last two parts, since "::" also divides the levels of a
# subject. Only the keys that DSpace itself makes up have that mark within them. A confidence runs
# from -1 to 600, so a last level such as 1900 is none.
DSPACE_AUTHORITY = re.compile(
    r"(?s)(?P<text>.*?)"
    r"::(?P<authority>(?:virtual::|will be [a-z]+::[\w\-]+::)?(?:(?!::).)*)"
    r"::(?P<confidence>-1|[0-5]?[0-9]{1,2}|600)"
)
_CHECK_MARKS = "check for a stray mark on the first of them"
_WEB_ADDRESS = re.compile("(?i)https?://[^ ]+$")


class SheetLayout(NamedTuple):
    """All that must be known of a sheet to read any of its rows."""

    headings: list[str]
    columns: list[Column]
    delimiter: str
    """It is empty for a workbook."""
    usual_length: int | None
    """How many cells a row should have. It is None if rows drop their empty last cells."""
    title: str
    """It is empty except for a workbook's second and later sheets of records."""


def in_sheet(title: str) -> str:
    """The start of a message that must say which sheet it is about."""
    return f"in the sheet {quoted(title)}, "


class RowSegment(NamedTuple):
    """A `Segment` of a table: some rows, with the layout of their sheet."""

    layout: SheetLayout
    rows: list[Row]

    @property
    def data(self) -> str:
        return "".join(chain.from_iterable(row.cells for row in self.rows))

    @property
    def line(self) -> int:
        return self.rows[0].number

    def read(self, reading: Reading) -> Iterator[Item]:
        reader = RowReader(self.layout, reading)
        for row in self.rows:
            try:
                if row.cells == self.layout.headings:
                    reading.file_notices.note("left-out", REPEATED_HEADER, row.number)
                else:
                    yield reader.record(row)
            except DcamError as error:
                if self.layout.title:
                    error.message = in_sheet(self.layout.title) + error.message
                yield error.at(None, row.number)


class RowReader:
    """Makes records of the rows of one sheet."""

    def __init__(self, layout: SheetLayout, reading: Reading) -> None:
        self._layout = layout
        self._reading = reading
        self._is_own = is_own(layout.headings)
        self._joined_positions = _joined_positions(layout.columns)
        self._resource_position = _resource_position(layout.columns)
        # This is worked out once, to save doing so for each cell.
        self._plan = [
            (position, column, _holds_plain_text(column))
            for position, column in enumerate(layout.columns)
        ]
        self._labelled_columns = []
        for position, column in enumerate(layout.columns):
            label = label_in(column.heading)
            if label:
                self._labelled_columns.append((position, column, label))
        self._sheet_suffix = f"&sheet={layout.title}" if layout.title else ""
        self._line = 0
        """The number of the row that is being read, which messages give as its line."""

    def record(self, row: Row) -> Record:
        reading = self._reading
        line = row.number
        self._line = line
        reading.start_line = line
        cells = self._checked_cells(row)
        fields = self._fields(cells)
        if fields.is_empty():
            raise EmptyError("the row has nothing in the columns that are read", line=line)

        self._keep_labels(cells)
        self._keep_padded_cells(row)
        name = self._resource_name(cells)
        if name and reading.base:
            name = reading.uri(name, line)
        uri = fields.resource_uri(name or None, line)
        description_set = fields.description_set(uri, {})
        if name:
            return reading.record(description_set, str(name), line)
        return reading.record(description_set, self.identifier(row))

    def identifier(self, row: Row) -> str:
        """What the row's record is called: by its resource, or else by its place."""
        place = f"{self._reading.source.name}{ROW}{row.number}{self._sheet_suffix}"
        return self._resource_name(row.cells) or place

    def _checked_cells(self, row: Row) -> list[str]:
        if row.fault:
            raise ParseError(row.fault)
        if row.doubt:
            self._reading.notices.repair("guessed", row.doubt, _CHECK_MARKS, row.number)
        cells = row.cells
        if len(cells) == 1:
            cells = self._split_if_whole_row(cells[0])
        if len(cells) != len(self._layout.headings):
            self._check_length(cells)
        self._reading.check_size(max(cells, key=len), self._line)
        return cells

    def _split_if_whole_row(self, cell: str) -> list[str]:
        """The cells within a row's only cell, if there is one for each heading."""
        width = len(self._layout.headings)
        if width <= 1 or not self._layout.delimiter:
            return [cell]
        cells = cells_of(cell, self._layout.delimiter)
        if not cells or len(cells) != width:
            return [cell]
        problem = "the whole row is quoted as one cell"
        self._reading.notices.repair("guessed", problem, "it is split", self._line)
        return cells

    def _check_length(self, cells: list[str]) -> None:
        beyond_columns = range(len(self._layout.columns), len(cells))
        surplus = [position for position in beyond_columns if cells[position]]
        for position in surplus:
            self._report_no_heading(position)
        usual = self._layout.usual_length
        if usual is None and beyond_columns:
            usual = len(self._layout.columns)
        if usual and len(cells) != usual and not surplus:
            message = (
                f"the row has {counted(len(cells), 'cell')}, not {usual}, so a delimiter, a "
                "line break or a quotation mark may have shifted them"
            )
            self._reading.notices.note("guessed", message, self._line)

    def _report_no_heading(self, position: int) -> None:
        problem = f"column {position + 1} has no heading"
        if self._layout.delimiter and position >= len(self._layout.headings):
            problem += ", so an unquoted delimiter may have shifted this row's cells"
        self._reading.notices.repair("left-out", problem, "its cell is left out", self._line)

    def _keep_labels(self, cells: list[str]) -> None:
        """Tell lint which values stand under a heading such as ``dc.identifier.issn``."""
        lines = self._reading.lines
        if lines is None:
            return
        for position, column, label in self._labelled_columns:
            if column.property and position < len(cells):
                cell = cells[position]
                texts = pieces_of(cell, column.separator) if column.separator else [cell]
                for text in texts:
                    lines.add_label(column.property, text, label)

    def _keep_padded_cells(self, row: Row) -> None:
        lines = self._reading.lines
        if lines is None:
            return
        for column, cell in zip(self._layout.columns, row.stored_cells or row.cells, strict=False):
            may_be_padded = row.stored_cells or "||" in cell
            is_value = may_be_padded and cell.strip()
            if is_value and column.property and without_padding(cell, column) != cell:
                lines.padded_cells += ((column.property, cell),)

    def _resource_name(self, cells: list[str]) -> str:
        position = self._resource_position
        if position is None or position >= len(cells):
            return ""
        return self._unescaped(cells[position])

    def _unescaped(self, cell: str) -> str:
        return unescaped(cell) if self._is_own else cell

    def _fields(self, cells: list[str]) -> Fields:
        """The values in a row. This loop runs for each cell, so the usual case makes no objects."""
        fields = Fields(self._reading)
        line = self._line
        for (position, column, holds_plain_text), cell in zip(self._plan, cells, strict=False):
            if not cell:
                continue
            property = column.property
            if property is None:
                if not (column.heading or column.is_named):
                    self._report_no_heading(position)
                continue

            separator = column.separator
            texts = pieces_of(cell, separator) if separator and separator in cell else (cell,)
            # An apostrophe may be an escape, and "::" may bring in one of DSpace's authorities.
            if not holds_plain_text or cell[0] == "'" or "::" in cell:
                for value in self._values(position, texts, cells):
                    fields.add(property, value, line)
                continue

            for text in texts:
                datatype = _datatype_for(text, column) if column.datatype else None
                string = (text, column.language, datatype)
                if column.vocabulary:
                    fields.add_in_scheme(property, column.vocabulary, string, line)
                else:
                    fields.add_literal(property, string, line)
        return fields

    def _values(self, position: int, texts: Iterable[str], cells: list[str]) -> list[Value]:
        """The values of one cell. A value of several cells is given with the first of them."""
        filled = self.positions_of_value(position, cells)
        if len(filled) <= 1:
            column = self._layout.columns[position]
            return [self.value(self._unescaped(text), column) for text in texts]
        if position == filled[0]:
            return [self._joined_value(filled, cells)]
        return []

    def positions_of_value(self, position: int, cells: list[str]) -> list[int]:
        """The filled cells that make one value with this one. Most columns have none such."""
        joined = self._joined_positions.get(position, ())
        return [other for other in joined if other < len(cells) and cells[other]]

    def _joined_value(self, positions: list[int], cells: list[str]) -> Value:
        columns = self._layout.columns
        uri = None
        strings = []
        for position in positions:
            column = columns[position]
            text = self._unescaped(cells[position])
            if column.holds is Holds.URI:
                uri = self._uri(text)
                if uri:
                    continue
            strings.append(self._string(text, column))
        vocabulary = columns[positions[0]].vocabulary
        return NonLiteralValue(uri, scheme=vocabulary, strings=strings)

    def value(self, text: str, column: Column) -> Value:
        """The value that one text of a cell stands for, if no other cell has a part of it."""
        if column.holds is Holds.DSPACE:
            return self._dspace_value(text, column)
        if column.holds in (Holds.URI, Holds.URI_AND_LABEL):
            value = self._value_with_uri(text, column)
            if value is not None:
                return value
        string = self._string(text, column)
        if column.vocabulary or column.holds is Holds.LABEL:
            return NonLiteralValue(scheme=column.vocabulary, strings=[string])
        return string

    def _value_with_uri(self, text: str, column: Column) -> Value | None:
        """None if the text does not start with a URI after all."""
        address = text
        label = ""
        if column.holds is Holds.URI_AND_LABEL:
            address, _, label = text.partition(" ")
        uri = self._uri(address)
        if not uri:
            return None
        strings = [self._string(label.strip(), column)] if label else []
        return NonLiteralValue(uri, scheme=column.vocabulary, strings=strings)

    def _dspace_value(self, text: str, column: Column) -> Value:
        uri = None
        parts = DSPACE_AUTHORITY.fullmatch(text)
        if parts:
            text = parts["text"].strip()
            authority = parts["authority"]
            if authority:
                uri = dspace_fields.value_uri(
                    authority, parts["confidence"], column.heading, self._line, self._reading
                )
        scheme = column.vocabulary or column.datatype
        return dspace_fields.value(
            text, column.language, scheme, uri, column.heading, self._line, self._reading
        )

    def _string(self, text: str, column: Column) -> ValueString:
        return self._reading.string(text, self._line, column.language, column.datatype)

    def _uri(self, text: str) -> URIRef | None:
        """The URI in a cell, or None with a warning. Only a web address is worth repairing."""
        is_exact = self._is_own and not uris.fault_of(text)
        address = text if is_exact else expanded(text)
        if not uris.fault_of(address) or _WEB_ADDRESS.match(address):
            return self._reading.uri(address, self._line)
        problem = f"{quoted(text)} stands where a URI should"
        self._reading.notices.repair("invalid-uri", problem, "it is kept as text", self._line)
        return None


def _holds_plain_text(column: Column) -> bool:
    """Whether its cells are strings, with no conflict between a language and a datatype."""
    return column.holds in (Holds.TEXT, Holds.DSPACE) and not (column.language and column.datatype)


def _datatype_for(text: str, column: Column) -> URIRef | None:
    """In one of DSpace's fields, only a text that fits the column's datatype gets it."""
    datatype = column.datatype
    if column.holds is Holds.TEXT or (datatype and dspace_fields.fits(text, datatype)):
        return datatype
    return None


def _resource_position(columns: list[Column]) -> int | None:
    for position, column in enumerate(columns):
        if column.holds is Holds.RESOURCE:
            return position
    return None


def _joined_positions(columns: list[Column]) -> dict[int, list[int]]:
    """For each column that shares its value with others, the positions of them all.

    A URI and labels are one value if they have the same property, vocabulary and number. Where
    several URIs have those in common, the headings are repeated, and pair up in order: the second
    URI goes with the second label in each language.
    """
    groups: dict[object, list[int]] = {}
    for position, column in enumerate(columns):
        if column.holds in (Holds.URI, Holds.LABEL) and column.property and not column.separator:
            key = (column.property, column.vocabulary, column.number)
            groups.setdefault(key, []).append(position)

    joined = {}
    for group in groups.values():
        for positions in _paired_up(group, columns):
            if len(positions) > 1:
                joined.update(dict.fromkeys(positions, positions))
    return joined


def _paired_up(group: list[int], columns: list[Column]) -> list[list[int]]:
    """The positions of each value, in a group of columns that may hold several."""
    uri_positions = [position for position in group if columns[position].holds is Holds.URI]
    if len(uri_positions) <= 1:
        return [group]
    seen: Counter[object] = Counter()
    by_turn: dict[int, list[int]] = {}
    for position in group:
        kind = (columns[position].holds, columns[position].language)
        seen[kind] += 1
        by_turn.setdefault(seen[kind], []).append(position)
    return list(by_turn.values())
