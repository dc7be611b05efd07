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
from dcam_rdf.formats.writing import Part, Writing
from dcam_rdf.model.rows import Rows, ValueRow
from dcam_rdf.model.sets import index_of

VERSION = 1
_REMEMBERED = 1000
_BATCH = 2000  # fragments to a piece of output


def write_json(writing: Writing) -> Part:
    """One statement to a line, so that line numbers and diffs mean something."""
    descriptions = _descriptions(
        index_of(writing.description_set).rows(), ",\n  ", "\n    ", ",\n    "
    )
    opening = f'{{"dcam": {VERSION}, "descriptions": [\n  '
    return writing.streamed(chain([opening], descriptions, ["\n]}\n"]))


def write_line(writing: Writing) -> Part:
    source = writing.record.source
    named = without_controls(f'"source": {encode_basestring(source)}, ') if source else ""
    descriptions = _descriptions(index_of(writing.description_set).rows(), ", ", "", ", ")
    opening = f'{{"dcam": {VERSION}, {named}"descriptions": ['
    # In one piece, so that no warning can land within the line where both go to one log.
    return writing.part(["".join([opening, *descriptions, "]}\n"])])


def join_lines(parts: Iterator[Part]) -> Iterator[str]:
    for part in parts:
        yield from part.body


def _descriptions(rows: Rows, between: str, indent: str, separator: str) -> Iterator[str]:
    literal, non_literal, string_end = _LITERAL, _NON_LITERAL, _STRING_END
    value_of, statement_end, opening = rows.value_of, "}" + separator, "{"
    out: list[str] = []
    for uri, identifier, pairs in rows.descriptions:
        out += (opening, '"uri": "', uri, '", ') if uri else (opening,)
        if identifier:
            out += '"id": ', encode_basestring(identifier), ", "
        out += '"statements": [', indent
        for property, term in pairs:
            if type(term) is tuple:
                text, language, datatype = term
                end = string_end[datatype or language]
                out += literal[property], encode_basestring(text), end, statement_end
            elif value := value_of(term):
                out += non_literal[property], _fields(value), "}", statement_end
            else:
                out += non_literal[property], '"uri": "', term, '"}', statement_end
        out[-1], opening = "}]}", between + "{"
        if len(out) > _BATCH:
            yield without_controls("".join(out))
            out.clear()
    yield without_controls("".join(out))


def _fields(value: ValueRow) -> str:
    uri, scheme, strings, ref = value
    fields = f', "uri": "{uri!s}"' if uri else ""
    if scheme:
        fields += f', "scheme": "{scheme!s}"'
    if strings:
        opening = ', "strings": ['
        for text, language, datatype in strings:
            end = _STRING_END[datatype or language]
            fields += f'{opening}{{"text": {encode_basestring(text)}{end}'
            opening = ", "
        fields += "]"
    if ref:
        fields += f', "ref": {encode_basestring(ref)}'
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
