"""Writing our own JSON and JSON Lines, version 1. ``dcam.schema.json`` describes them.

The text is put together from fragments. To build dicts for `json.dumps` would make a conversion 1.3
times as slow. Only users' text and ids are escaped, since a valid URI or language tag holds
no character that JSON forbids.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain
from json.encoder import encode_basestring
from typing import Any, NamedTuple

from rdflib import URIRef

from dcam_rdf.formats.json.syntax import without_controls
from dcam_rdf.formats.writing import SerializedRecord, Writing
from dcam_rdf.mapping.compact import AnyValue, descriptions_of, statements_of, strings_of
from dcam_rdf.mapping.stated_primary import rule_finds_stated_primary
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.sets import primary_position

VERSION = 1
_MOST_CACHED_FRAGMENTS = 1000
_FRAGMENTS_TO_A_PIECE = 2000


class _Spacing(NamedTuple):
    between_descriptions: str
    before_statements: str
    between_statements: str


# With one statement to a line, line numbers and diffs mean something.
_STATEMENT_TO_A_LINE = _Spacing(",\n  ", "\n    ", ",\n    ")
_ALL_ON_ONE_LINE = _Spacing(", ", "", ", ")


def write_json(writing: Writing) -> SerializedRecord:
    primary_field = _primary_field(writing.description_set)
    opening = f'{{"dcam": {VERSION}, {primary_field}"descriptions": [\n  '
    descriptions = _descriptions(writing.description_set, _STATEMENT_TO_A_LINE)
    return writing.streamed(chain([opening], descriptions, ["\n]}\n"]))


def write_line(writing: Writing) -> SerializedRecord:
    source = writing.record.source
    source_field = f'"source": {without_controls(encode_basestring(source))}, ' if source else ""
    primary_field = _primary_field(writing.description_set)
    opening = f'{{"dcam": {VERSION}, {source_field}{primary_field}"descriptions": ['
    descriptions = _descriptions(writing.description_set, _ALL_ON_ONE_LINE)
    # It is one piece, so that no warning can land within the line where both go to one log.
    return writing.serialized(["".join([opening, *descriptions, "]}\n"])])


def _primary_field(description_set: DescriptionSet) -> str:
    """The position of a stated primary description, if a reader would take another for it."""
    position = primary_position(description_set)
    if position is None or rule_finds_stated_primary(description_set, position):
        return ""
    return f'"primary": {position}, '


def _descriptions(description_set: DescriptionSet, spacing: _Spacing) -> Iterator[str]:
    """The members of the array "descriptions", in a few large pieces."""
    statement_end = "}" + spacing.between_statements
    description_start = "{"
    fragments: list[str] = []
    for description in descriptions_of(description_set):
        fragments.append(description_start)
        if description.uri:
            fragments += '"uri": "', description.uri, '", '
        if description.id:
            fragments += '"id": ', encode_basestring(description.id), ", "
        fragments += '"statements": [', spacing.before_statements

        for (property, value), _ in statements_of(description):
            if isinstance(value, tuple):  # It is a literal. This loop is too hot for `is_literal`.
                text, language, datatype = value
                string_end = _STRING_END[datatype or language]
                fragments += (
                    _LITERAL_START[property],
                    encode_basestring(text),
                    string_end,
                    statement_end,
                )
            else:
                fragments.append(_VALUE_START[property])
                _add_fields_of_value(value, fragments)
                fragments.append(statement_end)

        fragments[-1] = "}]}"  # The last statement's end closes the description too.
        description_start = spacing.between_descriptions + "{"
        if len(fragments) > _FRAGMENTS_TO_A_PIECE:
            yield _joined(fragments)
            fragments.clear()
    yield _joined(fragments)


def _add_fields_of_value(value: AnyValue, fragments: list[str]) -> None:
    """Add the fields that a non-literal value has, and its closing brace."""
    comma = ""
    if value.uri:
        fragments += '"uri": "', value.uri, '"'
        comma = ", "
    if value.scheme:
        fragments += comma, '"scheme": "', value.scheme, '"'
        comma = ", "
    if value.strings:
        fragments += comma, '"strings": ['
        for (text, language, datatype), _ in strings_of(value):
            fragments += (
                '{"text": ',
                encode_basestring(text),
                _STRING_END[datatype or language],
                ", ",
            )
        fragments[-1] = "]"  # It takes the place of the last comma.
        comma = ", "
    if value.ref:
        fragments += comma, '"ref": ', encode_basestring(value.ref)
    fragments.append("}")


def _joined(fragments: list[str]) -> str:
    """Text that can steer no terminal, and in which no reader takes a string for several lines."""
    return without_controls("".join(fragments))


class _FragmentCache(dict[Any, str]):
    """The text that goes with each property, language or datatype, of which there are few."""

    def __init__(self, spell: Callable[[Any], str]) -> None:
        self._spell = spell

    def __missing__(self, key: Any) -> str:
        if len(self) > _MOST_CACHED_FRAGMENTS:
            self.clear()
        fragment = self._spell(key)
        self[key] = fragment
        return fragment


def _string_end(datatype_or_language: str | None) -> str:
    if not datatype_or_language:
        return "}"
    field = "datatype" if isinstance(datatype_or_language, URIRef) else "language"
    return f', "{field}": "{datatype_or_language}"}}'


_LITERAL_START = _FragmentCache(lambda uri: f'{{"property": "{uri}", "literal": {{"text": ')
_VALUE_START = _FragmentCache(lambda uri: f'{{"property": "{uri}", "value": {{')
_STRING_END = _FragmentCache(_string_end)
