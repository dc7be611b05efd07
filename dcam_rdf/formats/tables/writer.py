"""Writing a row for each record.

Each value has columns of its own, so the header is known only after the last record. There are
therefore two steps. First each record, perhaps in a worker, becomes a list of cells, each with a
key for its column. Then a joiner keeps those in a temporary file, and at the end puts the columns
in order and writes the table.
"""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple, TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import LossError, counted
from dcam_rdf.formats.flat.fitting import others_lost, scheme_of_string, without_needless_ids
from dcam_rdf.formats.tables.columns import RESOURCE, Column, Holds, heading_of
from dcam_rdf.formats.writing import Joiner, SerializedRecord, Writing
from dcam_rdf.io import scratch
from dcam_rdf.io.encodings import UTF8_BYTE_ORDER_MARK
from dcam_rdf.model import Value, ValueString
from dcam_rdf.option_names import option
from dcam_rdf.sheets import workbook_writer
from dcam_rdf.sheets.cells import escaped, line_of
from dcam_rdf.sheets.term_cells import name_of
from dcam_rdf.sheets.workbook_writer import LONGEST_CELL, MOST_COLUMNS, MOST_ROWS

# A key names a column by its property, what to sort it by and its heading, with tabs between them.
# It is text because the body of a serialized record is.
_ColumnKey: TypeAlias = str
_RESOURCE_KEY = f"\t\t{RESOURCE}"
_ROWS_STORED_AT_ONCE = 100


def write_text(writing: Writing) -> SerializedRecord:
    """Serialize a record for CSV or TSV."""
    return writing.serialized(_cells(writing, is_workbook=False))


def write_workbook(writing: Writing) -> SerializedRecord:
    """Serialize a record for XLSX."""
    return writing.serialized(_cells(writing, is_workbook=True))


def _cells(writing: Writing, *, is_workbook: bool) -> Iterator[str]:
    """For each cell of a record's row, the key of its column and then its text."""
    record = without_needless_ids(writing.description_set)
    main = record.primary if len(record) > 1 else record.descriptions[0]
    if main.uri:
        yield _RESOURCE_KEY
        yield escaped(str(main.uri))

    last_number_and_kind: dict[URIRef, tuple[int, str]] = {}
    for statement in main.statements:
        property = statement.property
        value = statement.value
        texts = [escaped(text, is_typed=is_workbook) for text in _texts(value)]
        if not texts or (is_workbook and any(map(_is_too_long_for_workbook, texts))):
            reason = "is longer than a cell" if texts else "has no URI and no string"
            writing.lose(main, statement, f"the whole statement, as its value {reason}")
            continue
        if not isinstance(value, ValueString) and value.ref:
            lost = "the link from this value to its description or its other uses"
            writing.lose(main, statement, lost)

        # Columns are sorted by number and then by kind. So a value can share the number of the one
        # before it if its kind sorts later, and the two still read back in the same order.
        kind, columns = _kind_and_columns(property, _form_of(value))
        number, last_kind = last_number_and_kind.get(property, (1, ""))
        if kind <= last_kind:
            number += 1
        last_number_and_kind[property] = (number, kind)
        for (column, repeat), text in zip(columns, texts, strict=True):
            yield _column_key(column, number, kind, repeat)
            yield text
    others_lost(writing, record, main)


def _texts(value: Value) -> list[str]:
    """The value's URI, if it has one, and then its strings."""
    if isinstance(value, ValueString):
        return [value.text]
    texts = [string.text for string in value.strings]
    if value.uri:
        return [str(value.uri), *texts]
    return texts


def _is_too_long_for_workbook(text: str) -> bool:
    utf16_units = len(text.encode("utf-16-le")) // 2
    return utf16_units > LONGEST_CELL


class _ValueForm(NamedTuple):
    """All that a value's columns depend on."""

    strings: tuple[tuple[str | None, URIRef | None], ...]
    """The language and the datatype of each string."""
    is_literal: bool = True
    has_uri: bool = False
    scheme: URIRef | None = None


def _form_of(value: Value) -> _ValueForm:
    if isinstance(value, ValueString):
        only_string = (value.language, scheme_of_string(value))
        return _ValueForm((only_string,))
    strings = tuple((string.language, scheme_of_string(string)) for string in value.strings)
    return _ValueForm(strings, is_literal=False, has_uri=bool(value.uri), scheme=value.scheme)


@lru_cache(4096)
def _kind_and_columns(property: URIRef, form: _ValueForm) -> tuple[str, list[tuple[Column, int]]]:
    """The value's kind, and the column of each of its texts with how often it has come before.

    The kind is a text to sort by. Its first letter puts a value that is one column of plain text
    before a value that has columns for a URI or labels.
    """
    scheme = form.scheme or ""
    labels = [
        Column("", property, Holds.LABEL, language=tag, vocabulary=form.scheme, datatype=datatype)
        for tag, datatype in form.strings
    ]
    if form.is_literal or (form.scheme and not form.has_uri and len(labels) == 1):
        (label,) = labels
        kind = f"a{scheme} {label.language or ''} {label.datatype or ''}"
        return kind, [(label._replace(holds=Holds.TEXT), 0)]

    columns = []
    if form.has_uri:
        columns.append((Column("", property, Holds.URI, vocabulary=form.scheme), 0))
    seen: Counter[Column] = Counter()
    for label in labels:
        columns.append((label, seen[label]))
        seen[label] += 1
    return f"b{scheme}", columns


@lru_cache(4096)
def _column_key(column: Column, number: int, kind: str, repeat: int) -> _ColumnKey:
    assert column.property
    heading = heading_of(column._replace(number=number))
    # A value's URI comes before its labels. The numbers are padded, so that they sort as text.
    rank = 1 if column.holds is Holds.LABEL else 0
    order = f"{number:09} {kind} {rank} {repeat:09}"
    return f"{name_of(column.property)}\t{order}\t{heading}"


def _property_in(key: _ColumnKey) -> str:
    property, _, _ = key.partition("\t")
    return property


def _heading_in(key: _ColumnKey) -> str:
    _, _, heading = key.rpartition("\t")
    return heading


class _SpooledTable:
    """All the rows, under the header that they turn out to need."""

    def __init__(self) -> None:
        self.count = 0
        # Each column's slot is its number in the order in which the columns turned up.
        self._slots: dict[_ColumnKey, int] = {_RESOURCE_KEY: 0}
        self._longest: Counter[int] = Counter()
        self._unstored: list[list[tuple[int, str]]] = []
        self._spool = scratch.Spool()

    def add(self, record: SerializedRecord) -> None:
        row = []
        body = iter(record.body)
        for key in body:
            text = next(body)
            slot = self._slots.setdefault(key, len(self._slots))
            row.append((slot, text))
            if len(text) > self._longest[slot]:
                self._longest[slot] = len(text)
        self.count += 1
        self._unstored.append(row)
        if len(self._unstored) == _ROWS_STORED_AT_ONCE:
            self._store()

    def _store(self) -> None:
        self._spool.write(json.dumps(self._unstored).encode() + b"\n")
        self._unstored = []

    def _keys_in_order(self) -> list[_ColumnKey]:
        """Properties stand in the order in which they turned up, each with all its columns."""
        by_property: dict[str, list[_ColumnKey]] = {}
        for key in self._slots:
            by_property.setdefault(_property_in(key), []).append(key)
        ordered = []
        for keys in by_property.values():
            ordered += sorted(keys)
        return ordered

    def header(self) -> list[str]:
        return [_heading_in(key) for key in self._keys_in_order()]

    def lengths(self) -> list[int]:
        """The length of the longest text in each column."""
        return [self._longest[self._slots[key]] for key in self._keys_in_order()]

    def rows(self) -> Iterator[list[str]]:
        """The cells of each row, in the order of the header. They can be read only once."""
        self._store()
        keys = self._keys_in_order()
        positions = {self._slots[key]: position for position, key in enumerate(keys)}
        content, _ = self._spool.finish()
        with scratch.as_stream(content) as stream:
            stream.seek(0)
            for line in stream:
                for stored in json.loads(line):
                    cells = [""] * len(positions)
                    for slot, text in stored:
                        cells[positions[slot]] = text
                    yield cells


class _TableJoiner(Joiner):
    """A joiner that gives nothing until the end, when the header is known."""

    def __init__(self, *, scope: str = "", allow_loss: bool = False) -> None:
        super().__init__(scope=scope, allow_loss=allow_loss)
        self._table = _SpooledTable()

    def add(self, record: SerializedRecord) -> tuple[()]:
        self._table.add(record)
        return ()


class CsvJoiner(_TableJoiner):
    """Joins records into CSV. Without any record, there is no header either."""

    delimiter = ","

    def end(self) -> Iterator[str | bytes]:
        if not self._table.count:
            return
        yield UTF8_BYTE_ORDER_MARK
        yield line_of(self._table.header(), self.delimiter)
        for cells in self._table.rows():
            yield line_of(cells, self.delimiter)


class TsvJoiner(CsvJoiner):
    """Joins records into TSV, which is quoted as CSV is."""

    delimiter = "\t"


class WorkbookJoiner(_TableJoiner):
    """Joins records into an XLSX workbook, as far as one sheet can hold them."""

    def end(self) -> Iterator[bytes]:
        header = self._table.header()
        self._account_for_losses(header)
        rows = (cells[:MOST_COLUMNS] for cells in islice(self._table.rows(), MOST_ROWS - 1))
        lengths = self._table.lengths()
        yield from workbook_writer.workbook(header[:MOST_COLUMNS], rows, lengths[:MOST_COLUMNS])

    def _account_for_losses(self, header: list[str]) -> None:
        losses = []
        surplus_rows = self._table.count + 1 - MOST_ROWS
        if surplus_rows > 0:
            lost = f"the last {counted(surplus_rows, 'record')}"
            losses.append(f"{lost}, as a sheet has {MOST_ROWS:,} rows")
        surplus_columns = len(header) - MOST_COLUMNS
        if surplus_columns > 0:
            lost = f"{counted(surplus_columns, 'column')} from {header[MOST_COLUMNS]} on"
            losses.append(f"{lost}, as a sheet has {MOST_COLUMNS:,}")
        if losses and not self.allow_loss:
            advice = f"{option('allow_loss')} writes the rest; csv has no such limit"
            raise LossError(f"xlsx cannot hold all of this table ({advice}):", losses=losses)
        for loss in losses:
            self.notices.note("loss", f"lost in xlsx: {loss}")
