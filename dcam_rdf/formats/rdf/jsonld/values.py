"""Names, strings, numbers and value objects as RDF terms. A fault in one costs only that value.

A function that gives None has found no term, and has told the graph of any fault.
"""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from dcam_rdf.errors import ParseError, quoted, shorten
from dcam_rdf.formats.rdf.jsonld.contexts import (
    BLANK_PREFIX,
    INHERITED,
    KEYWORDS,
    ActiveContext,
    TermDefinition,
    is_absolute,
)
from dcam_rdf.formats.rdf.jsonld.graphs import GatheredGraph, RawLiteral, RawNode, RawTerm
from dcam_rdf.formats.rdf.jsonld.tree import Entry, JsonArray, JsonNumber, JsonObject, members
from dcam_rdf.formats.rdf.quads import BASE_DIRECTION
from dcam_rdf.model.namespaces import RDF, XSD
from dcam_rdf.model.uris import resolve

_KEYWORDS_OF_VALUES = frozenset(["@value", "@type", "@language", "@direction", "@index"])
_LANG_STRING = f"{RDF}langString"
_JSON = f"{RDF}JSON"
_BOOLEAN = f"{XSD}boolean"
_DOUBLE = f"{XSD}double"
_INTEGER = f"{XSD}integer"

_NUMBER = re.compile(r"(-?)(\d+)(?:\.(\d+))?(?:[eE]([+-]?\d{1,18}))?")
# Beyond these, a number is written with an exponent.
_MOST_WHOLE_DIGITS = 21
_MOST_ZEROS_AFTER_POINT = 5


@dataclass(slots=True)
class ExpandedEntry:
    """An entry of an object, with the URI or keyword that its key stands for."""

    meaning: str
    key: str
    value: Any
    line: int
    context: ActiveContext


def reference(
    name: str, context: ActiveContext, graph: GatheredGraph, line: int, *, is_term: bool = False
) -> RawNode | None:
    """The node that a name stands for. Without a ``@base``, a relative name stays relative."""
    uri = context.expand(name, is_term=is_term)
    if uri is None or uri in KEYWORDS:
        why = "looks like a keyword" if name.startswith("@") else "is given no URI by the @context"
        remedy = "it is left out, with all that it holds"
        graph.leave_out(f"the name {quoted(name)} {why}", line, remedy, topic=f"a name that {why}")
        return None
    if context.base == INHERITED or is_absolute(uri):
        return uri
    if context.base is None:
        problem = f"the URI <{shorten(uri)}> is relative, and the @base is null"
        graph.repair("relative-uri", problem, "resolved all the same", line)
        return uri
    return resolve(uri, context.base)


def scalar(
    value: Any, term: TermDefinition, context: ActiveContext, graph: GatheredGraph, line: int
) -> RawTerm | None:
    """A string, number or boolean, read as the term of its key directs (section 5.3)."""
    datatype = None if term.type in KEYWORDS else term.type
    if datatype is not None or not isinstance(value, str):
        return _typed(value, datatype, graph, line)
    if term.type in ("@id", "@vocab"):
        return reference(value, context, graph, line, is_term=term.type == "@vocab")
    _leave_out_direction(term, context, graph, line)
    language = context.language if term.language == INHERITED else term.language
    return value, language, None


def language_map(entry: ExpandedEntry, graph: GatheredGraph) -> Iterator[tuple[RawLiteral, int]]:
    """Each string of a map whose keys are languages, with its line."""
    context = entry.context
    term = context.terms[entry.key]
    for tag, texts, opening_line in entry.value:
        language = None if context.expand(tag) == "@none" else tag
        for _, text, line in members(texts, opening_line):
            if isinstance(text, str):
                _leave_out_direction(term, context, graph, line)
                yield (text, language, None), line
            elif text is not None:
                graph.leave_out("a value in a map of languages must be a string", line)


def _leave_out_direction(
    term: TermDefinition, context: ActiveContext, graph: GatheredGraph, line: int
) -> None:
    direction = context.direction if term.direction == INHERITED else term.direction
    if direction:
        graph.leave_out(BASE_DIRECTION, line)


def value_object(
    entries: list[ExpandedEntry], type_context: ActiveContext, graph: GatheredGraph
) -> RawLiteral | None:
    """The literal of an object with a ``@value``. Its datatype is named in ``type_context``."""
    by_keyword = _by_keyword(entries, graph)
    if "@value" not in by_keyword:
        return None
    value = by_keyword["@value"].value
    line = by_keyword["@value"].line
    typing = by_keyword.get("@type")
    if typing and type_context.expand(typing.value) == "@json":
        return _canonical_json(value, line), None, _JSON
    if value is None:
        return None
    if type(value) is JsonObject or type(value) is JsonArray:
        graph.leave_out("a @value must be a string, a number, true, false or null", line)
        return None

    if "@direction" in by_keyword:
        graph.leave_out(BASE_DIRECTION, by_keyword["@direction"].line)
    if "@language" in by_keyword:
        language = by_keyword["@language"].value
        if not isinstance(value, str):
            graph.leave_out("only a string may have a @language", line, "the language is left out")
        elif typing is None:
            return value, language, None
        elif language:
            problem = "a value may not have both @type and @language"
            graph.leave_out(problem, typing.line, "the type is left out")
            return value, language, None
    datatype = _datatype(typing, type_context, graph) if typing else None
    return _typed(value, datatype, graph, line)


def _by_keyword(entries: list[ExpandedEntry], graph: GatheredGraph) -> dict[str, ExpandedEntry]:
    """The entries that a value object may have. The others are left out."""
    found: dict[str, ExpandedEntry] = {}
    for entry in entries:
        meaning = entry.meaning
        if meaning in found:
            problem = f"{meaning} stands twice in one value"
            graph.leave_out(problem, entry.line, "the second is left out")
        elif meaning not in _KEYWORDS_OF_VALUES:
            graph.leave_out(f"the key {quoted(entry.key)} may not stand beside @value", entry.line)
        elif meaning != "@value" and not isinstance(entry.value, str):
            graph.leave_out(f"the {meaning} of a value must be one string", entry.line)
        else:
            found[meaning] = entry
    return found


def _datatype(typing: ExpandedEntry, context: ActiveContext, graph: GatheredGraph) -> str | None:
    datatype = reference(typing.value, context, graph, typing.line, is_term=True)
    if datatype and datatype.startswith(BLANK_PREFIX):
        graph.leave_out("the @type of a value may not be a blank node", typing.line)
        return None
    return datatype


def _typed(
    value: str | bool | JsonNumber, datatype: str | None, graph: GatheredGraph, line: int
) -> RawLiteral:
    """A literal without a language. Numbers and booleans get their canonical text (section 8.6)."""
    if datatype == _LANG_STRING:
        problem = "a string of type rdf:langString has no language"
        graph.leave_out(problem, line, "the type is left out")
        datatype = None
    if isinstance(value, str):
        return value, None, datatype
    if isinstance(value, bool):
        return str(value).lower(), None, datatype or _BOOLEAN
    number = _digits_of(value.text, line)
    if number.is_integer() and datatype != _DOUBLE:
        return number.as_integer(), None, datatype or _INTEGER
    return number.as_double(), None, datatype or _DOUBLE


class _Digits(NamedTuple):
    """A number, exactly. -12.50 is ``("-", "125", 2)``, and 0.05 is ``("", "5", -1)``."""

    sign: str
    digits: str
    """The significant digits, or "0"."""
    point: int
    """How many places to the right of the start of the digits the decimal point stands."""

    def is_integer(self) -> bool:
        return len(self.digits) <= self.point <= _MOST_WHOLE_DIGITS

    def as_integer(self) -> str:
        if self.digits == "0":
            return "0"
        return self.sign + self.digits.ljust(self.point, "0")

    def as_double(self) -> str:
        fraction = self.digits[1:] or "0"
        return f"{self.sign}{self.digits[0]}.{fraction}E{self.point - 1}"

    def as_canonical_json(self) -> str:
        sign, digits, point = self
        if self.is_integer():
            return self.as_integer()
        if not -_MOST_ZEROS_AFTER_POINT <= point <= _MOST_WHOLE_DIGITS:
            mantissa = f"{digits[0]}.{digits[1:]}".removesuffix(".")
            return f"{sign}{mantissa}e{point - 1:+}"
        if point <= 0:
            zeros = "0" * -point
            return f"{sign}0.{zeros}{digits}"
        return f"{sign}{digits[:point]}.{digits[point:]}"


def _digits_of(number: str, line: int) -> _Digits:
    match = _NUMBER.fullmatch(number)
    if not match:
        raise ParseError(f"the number {shorten(number)} is out of range", line=line)
    sign, whole, fraction, exponent = match.groups("")
    digits = (whole + fraction).lstrip("0")
    if not digits:
        return _Digits(sign, "0", 1)
    point = len(digits) - len(fraction) + int(exponent or 0)
    return _Digits(sign, digits.rstrip("0"), point)


def _canonical_json(value: Any, line: int) -> str:
    """The one spelling that RFC 8785 gives a JSON value."""
    parts = []
    if type(value) is JsonObject:
        for key, member, member_line in sorted(value, key=_key_in_utf16):
            parts.append(f"{_canonical_json(key, line)}:{_canonical_json(member, member_line)}")
        return "{" + ",".join(parts) + "}"
    if type(value) is JsonArray:
        for _, member, member_line in value:
            parts.append(_canonical_json(member, member_line))
        return "[" + ",".join(parts) + "]"
    if type(value) is JsonNumber:
        # The RFC has a number rounded to a double. One that is too large for that stays exact.
        rounded = float(value.text)
        text = repr(rounded) if math.isfinite(rounded) else value.text
        return _digits_of(text, line).as_canonical_json()
    return json.dumps(value, ensure_ascii=False)


def _key_in_utf16(entry: Entry) -> bytes:
    key, _, _ = entry
    return key.encode("utf-16-be")
