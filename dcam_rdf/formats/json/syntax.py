"""JSON as text: parsing with clear errors and a bound on depth, and finding lines."""

from __future__ import annotations

import json
import re
from itertools import accumulate
from typing import Any

from dcam_rdf.errors import ParseError, quoted
from dcam_rdf.io.limits import Limits, exceeded
from dcam_rdf.io.lines import line_at

STRING = r'"(?:[^"\\]++|\\[\s\S])*+"?'
_STRINGS = re.compile(STRING)
_STRINGS_AND_BRACKETS = re.compile(rf"{STRING}|[\[\]{{}}]")
_BRACKETS = re.compile(r"[\[\]{}]")
_CHANGE_OF_DEPTH = {"[": 1, "{": 1, "]": -1, "}": -1}
_CONTROLS = re.compile(r"[\x7f-\x9f\u2028\u2029\ud800-\udfff]")
_DEPTH_CEILING = 250  # Python's JSON parser works by recursion, as does our walk over JSON-LD.


def check_depth(text: str, limits: Limits, first_line: int = 1) -> None:
    """Refuse a text that nests too deeply. Only if it does is it scanned for the line."""
    limit = min(limits.depth, _DEPTH_CEILING)
    brackets = _BRACKETS.findall(_STRINGS.sub("", text))
    depths = accumulate(map(_CHANGE_OF_DEPTH.__getitem__, brackets))
    if max(depths, default=0) <= limit:
        return
    depth = 0
    for token in _STRINGS_AND_BRACKETS.finditer(text):
        depth += _CHANGE_OF_DEPTH.get(token[0], 0)
        if depth > limit:
            line = line_at(text, token.start(), first_line)
            raise exceeded("depth", limits.depth, line, ceiling=_DEPTH_CEILING)


class ObjectLines:
    """Makes the objects of one JSON text for the parser, and finds their lines when it is asked.

    Python's parser tells no positions, but it makes objects in the order in which they close. So
    the third object that it makes is the one that ends at the third closing brace.
    """

    def __init__(self, text: str, first_line: int) -> None:
        self._text = text
        self._first_line = first_line
        self._objects: list[dict[str, Any]] = []
        self._line_by_id: dict[int, int] = {}

    def make_object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        made = dict(pairs)
        self._objects.append(made)
        if len(made) < len(pairs):
            self._refuse_repeated_key(pairs, self.line_of(made))
        return made

    def _refuse_repeated_key(self, pairs: list[tuple[str, Any]], line: int) -> None:
        seen = set()
        for key, _ in pairs:
            if key in seen:
                raise ParseError(f"the key {quoted(key)} stands twice", line=line)
            seen.add(key)

    def line_of(self, made: object) -> int:
        """The line on which an object opens. For anything else it is the first line."""
        if not self._line_by_id:
            ids = map(id, self._objects)
            self._line_by_id = dict(zip(ids, self._opening_lines(), strict=False))
        return self._line_by_id.get(id(made), self._first_line)

    def _opening_lines(self) -> list[int]:
        """The line on which each object opens, in the order in which they close."""
        still_open = []
        closed = []
        line = self._first_line
        counted_up_to = 0
        for token in _STRINGS_AND_BRACKETS.finditer(self._text):
            if token[0] == "{":
                start = token.start()
                line += self._text.count("\n", counted_up_to, start)  # Too hot for a `LineCounter`.
                counted_up_to = start
                still_open.append(line)
            elif token[0] == "}" and still_open:
                closed.append(still_open.pop())
        return closed


def loads(
    text: str, limits: Limits, first_line: int = 1, objects: ObjectLines | None = None
) -> Any:
    """Parse a JSON text. With ``objects``, a key that stands twice is refused."""
    check_depth(text, limits, first_line)
    try:
        return json.loads(text, object_pairs_hook=objects.make_object if objects else None)
    except ValueError as error:
        raise _explained(error, first_line) from None


def check(text: str, limits: Limits) -> None:
    """Refuse what is not JSON, without keeping what is."""
    check_depth(text, limits)
    try:
        # `len` is a quick way to drop each object, and to let a whole number be of any length.
        json.loads(text, object_pairs_hook=len, parse_int=len)
    except ValueError as error:
        raise _explained(error, 1) from None


def _explained(error: ValueError, first_line: int) -> ParseError:
    if not isinstance(error, json.JSONDecodeError):
        return ParseError("not valid JSON: a number is too long", line=first_line)
    line = first_line + error.lineno - 1
    return ParseError(f"not valid JSON: {error.msg}", line=line, column=error.colno)


def without_controls(text: str) -> str:
    """JSON text with escapes for the control characters and line ends that JSON allows raw."""
    if text.isascii() and "\x7f" not in text:
        return text  # This is far quicker to tell than it is to search the text.
    return _CONTROLS.sub(lambda match: f"\\u{ord(match[0]):04x}", text)
