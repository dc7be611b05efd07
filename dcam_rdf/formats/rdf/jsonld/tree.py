"""A JSON text as a tree that knows the line of each value, and keeps keys that stand twice."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from typing import Any, TypeAlias

from dcam_rdf.errors import ParseError, quoted
from dcam_rdf.formats.json import syntax
from dcam_rdf.io.limits import Limits

# A key, its value and the value's line. An object is a tuple of entries, and an array is a list
# of entries whose keys are empty.
Entry: TypeAlias = tuple[str, Any, int]

_STRING = r'"((?:[^"\\]++|\\.)*+)"'
_TOKEN = re.compile(rf"(?:{_STRING}\s*+:\s*+)?(?:{_STRING}|([\[\]{{}}]|[\w.+\-]++))[\s,]*+")
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_CONSTANTS = {"true": True, "false": False, "null": None}


@dataclass(frozen=True, slots=True)
class Number:
    """As it is written, since a float would round it."""

    text: str


def parse(text: str, limits: Limits) -> Entry:
    syntax.check(text, limits)
    entries: list[Entry] = []
    around: list[tuple[str, int, list[Entry]]] = []
    keys: dict[str | None, str] = {None: ""}
    line, counted = 1, 0
    value: Any
    for token in _TOKEN.finditer(text):
        spelled, string, other = token.groups()
        start = token.start(3 if string is None else 2)
        line, counted = line + text.count("\n", counted, start), start
        if (key := keys.get(spelled)) is None:
            key = keys[spelled] = _unescaped(spelled, line)
        if string is not None:
            entries.append((key, _unescaped(string, line) if "\\" in string else string, line))
        elif other in "{[":
            around.append((key, line, entries))
            entries = []
        elif other in "}]":
            value = tuple(entries) if other == "}" else entries
            key, opened, entries = around.pop()
            entries.append((key, value, opened))
        elif other[-1].isdigit():
            entries.append((key, Number(other), line))
        elif other in _CONSTANTS:
            entries.append((key, _CONSTANTS[other], line))
        else:
            raise ParseError(f"not valid JSON: {other} is no JSON number", line=line)
    return entries[0]


def _unescaped(spelled: str, line: int) -> str:
    text: str = json.loads(f'"{spelled}"')
    if _SURROGATE.search(text):
        raise ParseError(f"{quoted(spelled)} holds half of a surrogate pair", line=line)
    return text


def plain(value: Any) -> Any:
    """A value as dicts, lists and floats."""
    if type(value) is tuple:
        return {key: plain(item) for key, item, _ in value}
    if type(value) is list:
        return [plain(item) for _, item, _ in value]
    return float(value.text) if type(value) is Number else value


def members(value: Any, line: int) -> list[Entry]:
    """The entries of an array, or any other value as the only one."""
    return value if type(value) is list else [("", value, line)]
