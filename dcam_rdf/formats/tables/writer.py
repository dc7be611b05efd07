"""Writing a row for each record. The header is known last, so the rows wait in a temporary file."""

from __future__ import annotations

import codecs
import json
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from rdflib import URIRef

from dcam_rdf.errors import LossError, counted
from dcam_rdf.formats.flat.fitting import others_lost
from dcam_rdf.formats.tables.cells import escaped, line_of
from dcam_rdf.formats.tables.columns import RESOURCE, Column, Holds, heading_of, name_of
from dcam_rdf.formats.writing import Joiner, SerializedRecord, Writing
from dcam_rdf.io import scratch, workbook_writer
from dcam_rdf.io.workbook_writer import LONGEST_CELL, MOST_COLUMNS, MOST_ROWS
from dcam_rdf.model import Value, ValueString
from dcam_rdf.operations.canonical import canonical

# A cell's column, as text that can travel: the property, what to sort by, and the heading.
_Place = str
_RESOURCE = f"\t\t{RESOURCE}"
_ROWS_STORED_AT_ONCE = 100


def write_text(writing: Writing) -> SerializedRecord:
    return writing.serialized(_cells(writing, is_workbook=False))


def write_workbook(writing: Writing) -> SerializedRecord:
    return writing.serialized(_cells(writing, is_workbook=True))


def _cells(writing: Writing, *, is_workbook: bool) -> Iterator[str]:
    """Each cell's place, and then its text."""
    record = writing.description_set
    if len(record) > 1 or any(
        getattr(s.value, "ref", None) for s in record.descriptions[0].statements
    ):
        record = canonical(record)  # which drops the ids that link nothing
    main = record.primary if len(record) > 1 else record.descriptions[0]
    if main.uri:
        yield from (_RESOURCE, escaped(str(main.uri)))
    latest: dict[URIRef, tuple[int, str]] = {}
    for statement in main.statements:
        property, value = statement.property, statement.value
        texts = [escaped(text, is_typed=is_workbook) for text in _texts(value)]
        if not _fits(texts, is_workbook):
            what = "is longer than a cell" if texts else "has no URI and no string"
            writing.lose(main, statement, f"the whole statement, as its value {what}")
            continue
        if not isinstance(value, ValueString) and value.ref:
            writing.lose(
                main, statement, "the link from this value to its description or its other uses"
            )
        # Values that differ in kind share a number, where their columns keep them in order.
        kind, columns = _columns(property, _form_of(value))
        number, before = latest.get(property, (1, ""))
        number += kind <= before
        latest[property] = number, kind
        for (column, repeat), text in zip(columns, texts, strict=True):
            yield from (_place(column, number, kind, repeat), text)
    others_lost(writing, record, main)


def _texts(value: Value) -> list[str]:
    if isinstance(value, ValueString):
        return [value.text]
    return [*([str(value.uri)] if value.uri else []), *(string.text for string in value.strings)]


def _fits(texts: list[str], is_workbook: bool) -> bool:
    units = (len(text.encode("utf-16-le")) // 2 for text in texts)
    return bool(texts) and not (is_workbook and max(units) > LONGEST_CELL)


class _Form(NamedTuple):
    """All that a value's columns depend on."""

    strings: tuple[tuple[str | None, URIRef | None], ...]
    is_literal: bool = True
    has_uri: bool = False
    scheme: URIRef | None = None


def _form_of(value: Value) -> _Form:
    if isinstance(value, ValueString):
        return _Form(((value.language, value.datatype),))
    strings = tuple((string.language, string.datatype) for string in value.strings)
    return _Form(strings, False, bool(value.uri), value.scheme)


@lru_cache(4096)
def _columns(property: URIRef, form: _Form) -> tuple[str, list[tuple[Column, int]]]:
    """The value's kind, and the column of each of its texts with how often it has come before."""
    bare = Column("", property, Holds.LABEL, vocabulary=form.scheme)
    labels = [bare._replace(language=tag, datatype=datatype) for tag, datatype in form.strings]
    if form.is_literal or (form.scheme and not form.has_uri and len(labels) == 1):
        (only,) = labels
        kind = f"a{form.scheme or ''} {only.language or ''} {only.datatype or ''}"
        return kind, [(only._replace(holds=Holds.TEXT), 0)]
    seen: Counter[Column] = Counter()
    columns = [(bare._replace(holds=Holds.URI), 0)] if form.has_uri else []
    for label in labels:
        columns.append((label, seen[label]))
        seen[label] += 1
    return f"b{form.scheme or ''}", columns


@lru_cache(4096)
def _place(column: Column, number: int, kind: str, repeat: int) -> _Place:
    assert column.property
    heading = heading_of(column._replace(number=number))
    order = f"{number:09} {kind} {column.holds is Holds.LABEL:d} {repeat:09}"
    return f"{name_of(column.property)}\t{order}\t{heading}"


class _Table:
    """All the rows, under the header that they turn out to need."""

    def __init__(self) -> None:
        self.count = 0
        # Each column's slot is its number in the order in which the columns turned up.
        self._slots: dict[_Place, int] = {_RESOURCE: 0}
        self._longest: Counter[int] = Counter()
        self._unstored: list[list[tuple[int, str]]] = []
        self._spool = scratch.Spool()

    def add(self, record: SerializedRecord) -> None:
        row = []
        body = iter(record.body)
        for place in body:
            text = next(body)
            slot = self._slots.setdefault(place, len(self._slots))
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

    def _places_in_order(self) -> list[_Place]:
        """Properties stand in the order in which they turned up, each with all its columns."""
        by_property: dict[str, list[_Place]] = {}
        for place in self._slots:
            property = place.partition("\t")[0]
            by_property.setdefault(property, []).append(place)
        ordered = []
        for places in by_property.values():
            ordered += sorted(places)
        return ordered

    def header(self) -> list[str]:
        return [place.rpartition("\t")[2] for place in self._places_in_order()]

    def lengths(self) -> list[int]:
        """That of the longest text in each column."""
        return [self._longest[self._slots[place]] for place in self._places_in_order()]

    def rows(self) -> Iterator[list[str]]:
        self._store()
        places = self._places_in_order()
        positions = {self._slots[place]: position for position, place in enumerate(places)}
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
    """Gives nothing until the end, when the header is known."""

    def __init__(self, *, scope: str = "", allow_loss: bool = False) -> None:
        super().__init__(scope=scope, allow_loss=allow_loss)
        self._table = _Table()

    def add(self, record: SerializedRecord) -> tuple[()]:
        self._table.add(record)
        return ()


class CsvJoiner(_TableJoiner):
    delimiter = ","

    def end(self) -> Iterator[str | bytes]:
        if not self._table.count:
            return
        yield codecs.BOM_UTF8  # Without it, Excel takes UTF-8 for a legacy encoding.
        yield line_of(self._table.header(), self.delimiter)
        for cells in self._table.rows():
            yield line_of(cells, self.delimiter)


class TsvJoiner(CsvJoiner):
    delimiter = "\t"


class WorkbookJoiner(_TableJoiner):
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
            advice = "--allow-loss or allow_loss=True writes the rest; csv has no such limit"
            raise LossError(f"xlsx cannot hold all of this table ({advice}):", losses=losses)
        for loss in losses:
            self.notices.note("loss", f"lost in xlsx: {loss}")
