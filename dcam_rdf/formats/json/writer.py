"""Writing our own JSON and JSON Lines, version 1. ``dcam.schema.json`` describes them.

A valid URI or language tag holds no character that JSON must escape.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain
from json.encoder import encode_basestring
from typing import Any

from rdflib import URIRef

from dcam_rdf.formats.json.syntax import without_controls
from dcam_rdf.formats.writing import SerializedRecord, Writing
from dcam_rdf.mapping.compact import AnyValue, descriptions_of, statements_of, strings_of
from dcam_rdf.mapping.triples import is_literal
from dcam_rdf.model import DescriptionSet

VERSION = 1
_REMEMBERED = 1000
_BATCH = 2000  # fragments to a piece of output


def write_json(writing: Writing) -> SerializedRecord:
    """One statement to a line, so that line numbers and diffs mean something."""
    descriptions = _descriptions(writing.description_set, ",\n  ", "\n    ", ",\n    ")
    opening = f'{{"dcam": {VERSION}, "descriptions": [\n  '
    return writing.streamed(chain([opening], descriptions, ["\n]}\n"]))


def write_line(writing: Writing) -> SerializedRecord:
    source = writing.record.source
    named = without_controls(f'"source": {encode_basestring(source)}, ') if source else ""
    descriptions = _descriptions(writing.description_set, ", ", "", ", ")
    opening = f'{{"dcam": {VERSION}, {named}"descriptions": ['
    # In one piece, so that no warning can land within the line where both go to one log.
    return writing.serialized(["".join([opening, *descriptions, "]}\n"])])


def _descriptions(
    description_set: DescriptionSet, between: str, indent: str, separator: str
) -> Iterator[str]:
    literal, non_literal, string_end = _LITERAL, _NON_LITERAL, _STRING_END
    statement_end = "}" + separator
    opening = "{"
    out: list[str] = []
    for description in descriptions_of(description_set):
        uri = description.uri
        out += (opening, '"uri": "', uri, '", ') if uri else (opening,)
        if description.id:
            out += '"id": ', encode_basestring(description.id), ", "
        out += '"statements": [', indent
        for property, value, _ in statements_of(description):
            if is_literal(value):
                text, language, datatype = value
                end = string_end[datatype or language]
                out += literal[property], encode_basestring(text), end, statement_end
            else:
                out += non_literal[property], _fields(value), "}", statement_end
        out[-1], opening = "}]}", between + "{"
        if len(out) > _BATCH:
            yield without_controls("".join(out))
            out.clear()
    yield without_controls("".join(out))


def _fields(value: AnyValue) -> str:
    fields = f', "uri": "{value.uri!s}"' if value.uri else ""
    if value.scheme:
        fields += f', "scheme": "{value.scheme!s}"'
    if value.strings:
        opening = ', "strings": ['
        for (text, language, datatype), _ in strings_of(value):
            end = _STRING_END[datatype or language]
            fields += f'{opening}{{"text": {encode_basestring(text)}{end}'
            opening = ", "
        fields += "]"
    if value.ref:
        fields += f', "ref": {encode_basestring(value.ref)}'
    return fields[2:]


def _string_end(kind: str | None) -> str:
    field = "datatype" if isinstance(kind, URIRef) else "language"
    return f', "{field}": "{kind}"}}' if kind else "}"


class _Fragments(dict[Any, str]):
    """The text that goes with each property, language or datatype, of which there are few."""

    def __init__(self, spell: Callable[[Any], str]) -> None:
        self._spell = spell

    def __missing__(self, key: Any) -> str:
        if len(self) > _REMEMBERED:
            self.clear()
        text = self[key] = self._spell(key)
        return text


_LITERAL = _Fragments(lambda uri: f'{{"property": "{uri}", "literal": {{"text": ')
_NON_LITERAL = _Fragments(lambda uri: f'{{"property": "{uri}", "value": {{')
_STRING_END = _Fragments(_string_end)
