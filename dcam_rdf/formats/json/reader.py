"""Reading our own JSON and JSON Lines, version 1. ``dcam.schema.json`` describes them."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from rdflib import URIRef

from dcam_rdf.errors import DcamError, DcamWarning, ModelError, ParseError, quoted
from dcam_rdf.formats.json import syntax
from dcam_rdf.formats.json.writer import VERSION
from dcam_rdf.formats.reading import ItemOrSegment, Reading
from dcam_rdf.formats.records import Item, Record
from dcam_rdf.io.encodings import checked_utf8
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

_FIELDS: dict[str, dict[str, type]] = {
    "a record": {"dcam": int, "source": str, "descriptions": list},
    "a description": {"uri": str, "id": str, "statements": list},
    "a statement": {"property": str, "literal": dict, "value": dict},
    "a value": {"uri": str, "scheme": str, "strings": list, "ref": str},
    "a value string": {"text": str, "language": str, "datatype": str},
}
_RECORD = re.compile(rb'(?=\{"dcam":)')  # no string can hold these quotation marks bare
_KINDS = {int: "a whole number", str: "a string", list: "an array", dict: "an object"}


def read_json(reading: Reading) -> Iterator[Item]:
    yield _Reader(reading, reading.document.text(), 1).record()


def cut(reading: Reading) -> Iterator[ItemOrSegment]:
    number, found = 0, False
    for chunk in cut_after(b"\n", reading.document.chunks()):
        for line in chunk.removesuffix(b"\n").split(b"\n"):
            number += 1
            if line.strip():
                found = True
                # Files that were joined keep their byte-order marks.
                yield Line(line.removeprefix(codecs.BOM_UTF8), number)
    if not found:
        message = "the file has no lines, and so no records"
        yield DcamWarning(message, rule="no-records", source=reading.source.name)


class Line(NamedTuple):
    data: bytes
    line: int

    def read(self, reading: Reading) -> Iterator[Item]:
        try:
            yield _Reader(reading, checked_utf8(self.data, self.line), self.line).record()
        except DcamError as error:
            start = _RECORD.search(self.data, 1)
            if not start or reading.notices.strict:
                yield error.at(None, self.line)
                return
            reading.notices.take()  # They come again as each record is read by itself.
            problem = "a record starts in the middle of a line"
            reading.file_notices.repair("line-ends", problem, "it is read by itself", self.line)
            for data in filter(bytes.strip, _RECORD.split(self.data)):
                yield from Line(data.removesuffix(codecs.BOM_UTF8), self.line).read(reading)


class _Reader:
    def __init__(self, reading: Reading, text: str, first_line: int) -> None:
        self._reading = reading
        self._objects = syntax.Objects(text, first_line)
        self._document = syntax.loads(text, reading.limits, first_line, self._objects)
        self._current: object = self._document  # the object at fault, should anything fail

    def record(self) -> Record:
        document = self._document
        try:
            if isinstance(document, dict) and document.get("dcam") != VERSION:
                found = (
                    f"is {quoted(str(document['dcam']))}" if "dcam" in document else "is missing"
                )
                raise ParseError(f'the format version "dcam" {found}; this release reads {VERSION}')
            fields = self._fields(document, "a record")
            descriptions = [self._description(item) for item in fields.get("descriptions", ())]
            self._current = document
            return self._reading.record(DescriptionSet(descriptions), fields.get("source"))
        except (ModelError, ParseError) as error:
            raise error.at(None, self._objects.line(self._current)) from None

    def _fields(self, item: object, role: str) -> dict[str, Any]:
        if not isinstance(item, dict):
            raise ParseError(f"{role} must be a JSON object")
        self._current, kinds = item, _FIELDS[role]
        for key, value in item.items():
            if key not in kinds:
                raise ParseError(f"{role} has no field {quoted(key)}, only {', '.join(kinds)}")
            if type(value) is not kinds[key] and value is not None:
                raise ParseError(f'the "{key}" of {role} must be {_KINDS[kinds[key]]}')
        if None in item.values():
            return {key: value for key, value in item.items() if value is not None}
        return item

    def _line(self, needed: bool = False) -> int | None:
        wanted = needed or self._reading.lines is not None
        return self._objects.line(self._current) if wanted else None

    def _uri(self, text: str | None) -> URIRef | None:
        if text is None:
            return None
        known = self._reading.known_uris.get(text)
        return known or self._reading.uri(text, self._line(needed=bool(fault_of(text))))

    def _description(self, item: object) -> Description:
        fields = self._fields(item, "a description")
        uri = self._uri(fields.get("uri"))
        statements = [self._statement(part) for part in fields.get("statements", ())]
        self._current = item
        return Description(statements, uri=uri, id=fields.get("id"))

    def _statement(self, item: object) -> Statement:
        fields = self._fields(item, "a statement")
        property, line = self._uri(fields.get("property")), self._line()
        if property is None or len(fields) != 2:
            raise ParseError('a statement has a "property", and either a "literal" or a "value"')
        value = (
            self._value(fields["value"]) if "value" in fields else self._string(fields["literal"])
        )
        return self._reading.mark(unchecked.statement(property, value), line)

    def _value(self, item: object) -> NonLiteralValue:
        fields = self._fields(item, "a value")
        uri, scheme = self._uri(fields.get("uri")), self._uri(fields.get("scheme"))
        ref = checked_id(fields.get("ref"), "a value's ref")
        strings = tuple(map(self._string, fields.get("strings", ())))
        return unchecked.non_literal(uri, scheme, strings, ref)

    def _string(self, item: object) -> ValueString:
        fields = self._fields(item, "a value string")
        if "text" not in fields:
            raise ParseError('a value string must have a "text"')
        language, datatype = fields.get("language"), self._uri(fields.get("datatype"))
        line = self._line(needed=bool(language and not is_well_formed(language)))
        return self._reading.string(fields["text"], line, language, datatype)
