"""Reading our own JSON and JSON Lines, version 1. ``dcam.schema.json`` describes them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from rdflib import URIRef

from dcam_rdf.errors import DcamError, DcamWarning, ModelError, ParseError, quoted
from dcam_rdf.formats.json import syntax
from dcam_rdf.formats.json.writer import VERSION
from dcam_rdf.formats.reading import ItemOrSegment, Reading
from dcam_rdf.formats.records import Item, Record
from dcam_rdf.io.encodings import UTF8_BYTE_ORDER_MARK, checked_utf8
from dcam_rdf.io.sources import cut_after
from dcam_rdf.model import (
    Description,
    DescriptionSet,
    NonLiteralValue,
    Statement,
    ValueString,
    unchecked,
)
from dcam_rdf.model.languages import is_well_formed
from dcam_rdf.model.uris import fault_of
from dcam_rdf.model.values import checked_id

# The fields that each kind of object may have. A field that is null counts as absent.
_FIELDS: dict[str, dict[str, type]] = {
    "a record": {"dcam": int, "source": str, "primary": int, "descriptions": list},
    "a description": {"uri": str, "id": str, "statements": list},
    "a statement": {"property": str, "literal": dict, "value": dict},
    "a value": {"uri": str, "scheme": str, "strings": list, "ref": str},
    "a value string": {"text": str, "language": str, "datatype": str},
}
_NAMES_OF_KINDS = {int: "a whole number", str: "a string", list: "an array", dict: "an object"}
_FIELDS_IN_STATEMENT = 2
# No string can hold these quotation marks without an escape, so this is never found inside one.
_RECORD_START = re.compile(rb'(?=\{"dcam":)')


def read_json(reading: Reading) -> Iterator[Item]:
    yield _JsonRecordReader(reading, reading.document.text(), first_line=1).record()


def no_leftover(opened: object) -> None:
    """The reader refuses or reports whatever it has no place for."""


def cut(reading: Reading) -> Iterator[ItemOrSegment]:
    """Cut JSON Lines into a segment for each line that is not empty."""
    number = 0
    is_empty = True
    for chunk in cut_after(b"\n", reading.document.chunks()):
        for line in chunk.removesuffix(b"\n").split(b"\n"):
            number += 1
            if line.strip():
                is_empty = False
                yield JsonLineSegment(line.removeprefix(UTF8_BYTE_ORDER_MARK), number)
    if is_empty:
        message = "the file has no lines, and so no records"
        yield DcamWarning(message, rule="no-records", source=reading.source.name)


class JsonLineSegment(NamedTuple):
    """A `Segment` that is one line of JSON Lines."""

    data: bytes
    line: int

    def read(self, reading: Reading) -> Iterator[Item]:
        try:
            text = checked_utf8(self.data, self.line)
            yield _JsonRecordReader(reading, text, self.line).record()
        except DcamError as error:
            has_later_record = _RECORD_START.search(self.data, 1)
            if has_later_record and not reading.notices.strict:
                yield from self._read_each_record(reading)
            else:
                yield error.at(None, self.line)

    def _read_each_record(self, reading: Reading) -> Iterator[Item]:
        """Read a line in which one record follows another, as when files have been joined."""
        reading.notices.take()  # They come again as each record is read by itself.
        problem = "a record starts in the middle of a line"
        reading.file_notices.repair("line-ends", problem, "it is read by itself", self.line)
        for data in _RECORD_START.split(self.data):
            if data.strip():
                segment = JsonLineSegment(data.removesuffix(UTF8_BYTE_ORDER_MARK), self.line)
                yield from segment.read(reading)


def _with_primary(description_set: DescriptionSet, position: int | None) -> DescriptionSet:
    if position is None:
        return description_set
    last = len(description_set) - 1
    if not 0 <= position <= last:
        raise ParseError(f'"primary" must be the position of a description, from 0 to {last}')
    return description_set.with_primary(description_set.descriptions[position])


class _JsonRecordReader:
    """Reads the JSON text of one record, with a method for each kind of object."""

    def __init__(self, reading: Reading, text: str, first_line: int) -> None:
        self._reading = reading
        self._objects = syntax.ObjectLines(text, first_line)
        self._document = syntax.loads(text, reading.limits, first_line, self._objects)
        self._current: object = self._document
        """The object that is being read, whose line is that of any fault."""

    def record(self) -> Record:
        try:
            self._check_version()
            fields = self._fields(self._document, "a record")
            descriptions = [self._description(part) for part in fields.get("descriptions", ())]
            self._current = self._document
            description_set = _with_primary(DescriptionSet(descriptions), fields.get("primary"))
            return self._reading.record(description_set, fields.get("source"))
        except (ModelError, ParseError) as error:
            raise error.at(None, self._objects.line_of(self._current)) from None

    def _check_version(self) -> None:
        document = self._document
        if not isinstance(document, dict) or document.get("dcam") == VERSION:
            return
        found = quoted(str(document["dcam"])) if "dcam" in document else "missing"
        raise ParseError(f'the format version "dcam" is {found}; this release reads {VERSION}')

    def _fields(self, written: object, role: str) -> dict[str, Any]:
        """Make an object the current one, and give its fields, checked."""
        if not isinstance(written, dict):
            raise ParseError(f"{role} must be a JSON object")
        self._current = written
        kinds = _FIELDS[role]
        for key, value in written.items():
            if key not in kinds:
                raise ParseError(f"{role} has no field {quoted(key)}, only {', '.join(kinds)}")
            if type(value) is not kinds[key] and value is not None:
                raise ParseError(f'the "{key}" of {role} must be {_NAMES_OF_KINDS[kinds[key]]}')
        if None in written.values():
            return {key: value for key, value in written.items() if value is not None}
        return written

    def _line(self, *, for_warning: bool = False) -> int | None:
        """The line of the current object, if it is needed. Finding it takes a scan of the text."""
        if for_warning or self._reading.lines is not None:
            return self._objects.line_of(self._current)
        return None

    def _uri(self, text: str | None) -> URIRef | None:
        if text is None:
            return None
        if known := self._reading.known_uris.get(text):
            return known
        line = self._line(for_warning=bool(fault_of(text)))
        return self._reading.uri(text, line)

    def _description(self, written: object) -> Description:
        fields = self._fields(written, "a description")
        uri = self._uri(fields.get("uri"))
        statements = [self._statement(part) for part in fields.get("statements", ())]
        self._current = written
        return Description(statements, uri=uri, id=fields.get("id"))

    def _statement(self, written: object) -> Statement:
        fields = self._fields(written, "a statement")
        property = self._uri(fields.get("property"))
        line = self._line()
        if property is None or len(fields) != _FIELDS_IN_STATEMENT:
            raise ParseError('a statement has a "property", and either a "literal" or a "value"')
        value: NonLiteralValue | ValueString
        if "value" in fields:
            value = self._value(fields["value"])
        else:
            value = self._string(fields["literal"])
        return self._reading.mark(unchecked.statement(property, value), line)

    def _value(self, written: object) -> NonLiteralValue:
        fields = self._fields(written, "a value")
        uri = self._uri(fields.get("uri"))
        scheme = self._uri(fields.get("scheme"))
        ref = checked_id(fields.get("ref"), "a value's ref")
        strings = tuple(map(self._string, fields.get("strings", ())))
        return unchecked.non_literal(uri, scheme, strings, ref)

    def _string(self, written: object) -> ValueString:
        fields = self._fields(written, "a value string")
        if "text" not in fields:
            raise ParseError('a value string must have a "text"')
        language = fields.get("language")
        datatype = self._uri(fields.get("datatype"))
        has_faulty_tag = not is_well_formed(language) if language else False
        line = self._line(for_warning=has_faulty_tag)
        return self._reading.string(fields["text"], line, language, datatype)
