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

from dcam_rdf.errors import DcamWarning, LossError, counted
from dcam_rdf.formats.flat import others_lost
from dcam_rdf.formats.tables.cells import escaped, line_of
from dcam_rdf.formats.tables.columns import RESOURCE, Column, Holds, heading_of, name_of
from dcam_rdf.formats.writing import Part, Writing
from dcam_rdf.io import scratch, workbook_writer
from dcam_rdf.io.workbook_writer import LONGEST_CELL, MOST_COLUMNS, MOST_ROWS
from dcam_rdf.mapping.mapper import canonical
from dcam_rdf.model import Value, ValueString
from dcam_rdf.notices import warn

# A cell's column, as text that can travel: the property, what to sort by, and the heading.
_Place = str
_RESOURCE = f"\t\t{RESOURCE}"


def write_text(writing: Writing) -> Part:
    return writing.part(_cells(writing, is_workbook=False))


def write_workbook(writing: Writing) -> Part:
    return writing.part(_cells(writing, is_workbook=True))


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

    def __init__(self, parts: Iterator[Part]) -> None:
        self._slots: dict[_Place, int] = {_RESOURCE: 0}
        self._lengths: Counter[int] = Counter()
        self.count, self.may_lose = 0, True
        self._spool = scratch.as_stream(scratch.spooled(self._stored(parts))[0])
        properties: dict[str, int] = {}
        for place in self._slots:
            properties.setdefault(place.partition("\t")[0], len(properties))
        places = sorted(self._slots, key=lambda p: (properties[p.partition("\t")[0]], p))
        self._order = [self._slots[place] for place in places]
        self.header = [place.rpartition("\t")[2] for place in places]
        self.lengths = [self._lengths[slot] for slot in self._order]

    def _stored(self, parts: Iterator[Part]) -> Iterator[bytes]:
        slots, lengths = self._slots, self._lengths
        while some := list(islice(parts, 100)):
            rows = []
            for part in some:
                body = iter(part.body)
                row = [(slots.setdefault(place, len(slots)), next(body)) for place in body]
                for slot, text in row:
                    if len(text) > lengths[slot]:
                        lengths[slot] = len(text)
                rows.append(row)
                self.may_lose = part.may_lose
            self.count += len(rows)
            yield json.dumps(rows).encode() + b"\n"

    def rows(self) -> Iterator[list[str]]:
        positions = {slot: position for position, slot in enumerate(self._order)}
        with self._spool as spool:
            spool.seek(0)
            for stored in (row for line in spool for row in json.loads(line)):
                cells = [""] * len(positions)
                for slot, text in stored:
                    cells[positions[slot]] = text
                yield cells


def _join_text(parts: Iterator[Part], delimiter: str) -> Iterator[str | bytes]:
    table = _Table(parts)
    if table.count:
        yield codecs.BOM_UTF8  # without it, Excel takes UTF-8 for a legacy encoding
        yield line_of(table.header, delimiter)
        yield from (line_of(cells, delimiter) for cells in table.rows())


def join_csv(parts: Iterator[Part]) -> Iterator[str | bytes]:
    return _join_text(parts, ",")


def join_tsv(parts: Iterator[Part]) -> Iterator[str | bytes]:
    return _join_text(parts, "\t")


def join_workbook(parts: Iterator[Part]) -> Iterator[bytes]:
    table, losses = _Table(parts), []
    if (rows := table.count + 1 - MOST_ROWS) > 0:
        losses.append(f"the last {counted(rows, 'record')}, as a sheet has {MOST_ROWS:,} rows")
    if (columns := len(table.header) - MOST_COLUMNS) > 0:
        lost = f"{counted(columns, 'column')} from {table.header[MOST_COLUMNS]} on"
        losses.append(f"{lost}, as a sheet has {MOST_COLUMNS:,}")
    if losses and not table.may_lose:
        advice = "--allow-loss or allow_loss=True writes the rest; csv has no such limit"
        raise LossError(f"xlsx cannot hold all of this table ({advice}):", losses=losses)
    warn(DcamWarning(f"lost in xlsx: {loss}", rule="loss") for loss in losses)
    kept = (cells[:MOST_COLUMNS] for cells in islice(table.rows(), MOST_ROWS - 1))
    yield from workbook_writer.workbook(
        table.header[:MOST_COLUMNS], kept, table.lengths[:MOST_COLUMNS]
    )
