"""JSON as text: parsing with clear errors and a bound on depth, and finding lines."""

from __future__ import annotations

import json
import re
from itertools import accumulate
from typing import Any

from dcam_rdf.errors import ParseError, quoted
from dcam_rdf.io.limits import Limits, exceeded

STRING = r'"(?:[^"\\]++|\\[\s\S])*+"?'
_STRINGS = re.compile(STRING)
_TOKENS = re.compile(rf"{STRING}|[\[\]{{}}]")
_BRACKETS = re.compile(r"[\[\]{}]")
_STEPS = {"[": 1, "{": 1, "]": -1, "}": -1}
_CONTROLS = re.compile(r"[\x7f-\x9f\u2028\u2029\ud800-\udfff]")
_DEPTH_CEILING = 250  # Python's JSON parser works by recursion, as does our walk over JSON-LD


def check_depth(text: str, limits: Limits, first_line: int = 1) -> None:
    limit = min(limits.depth, _DEPTH_CEILING)
    brackets = _BRACKETS.findall(_STRINGS.sub("", text))
    if max(accumulate(map(_STEPS.__getitem__, brackets)), default=0) <= limit:
        return
    depth = 0
    for token in _TOKENS.finditer(text):
        depth += _STEPS.get(token[0], 0)
        if depth > limit:
            line = first_line + text.count("\n", 0, token.start())
            raise exceeded("depth", limits.depth, line, ceiling=_DEPTH_CEILING)


class Objects:
    """Numbers the objects of one JSON text as they are parsed, so that their lines can be found."""

    def __init__(self, text: str, first_line: int) -> None:
        self._text, self._first_line = text, first_line
        self._made: list[dict[str, Any]] = []
        self._lines: dict[int, int] = {}

    def make(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        self._made.append(made := dict(pairs))
        if len(made) < len(pairs):
            seen: set[str] = set()
            key = next(key for key, _ in pairs if key in seen or seen.add(key))  # type: ignore[func-returns-value]
            raise ParseError(f"the key {quoted(key)} stands twice", line=self.line(made))
        return made

    def line(self, made: object) -> int:
        """The line on which an object opens. Objects are made in the order in which they close."""
        if not self._lines:
            opened, closed, line, counted = [], [], self._first_line, 0
            for token in _TOKENS.finditer(self._text):
                if token[0] == "{":
                    line += self._text.count("\n", counted, token.start())
                    counted = token.start()
                    opened.append(line)
                elif token[0] == "}" and opened:
                    closed.append(opened.pop())
            self._lines = dict(zip(map(id, self._made), closed, strict=False))
        return self._lines.get(id(made), self._first_line)


def loads(text: str, limits: Limits, first_line: int = 1, objects: Objects | None = None) -> Any:
    check_depth(text, limits, first_line)
    try:
        return json.loads(text, object_pairs_hook=objects.make if objects else None)
    except ValueError as error:
        raise _explained(error, first_line) from None


def check(text: str, limits: Limits) -> None:
    """Refuse what is not JSON, without keeping what is."""
    check_depth(text, limits)
    try:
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
    return _CONTROLS.sub(lambda match: f"\\u{ord(match[0]):04x}", text)
