"""A JSON text as a tree that knows the line of each value, and keeps keys that stand twice.

The tree is made of *entries*, each of which is ``(key, value, line)``. An object is a tuple of
entries, and an array is a list of entries whose keys are empty. The document is an entry too:

>>> parse('{"a":\\n[true]}', Limits())
('', (('a', [('', True, 2)], 2),), 1)

A large document has millions of entries, so these are built-in types and not classes of our own.
"""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from typing import Any, TypeAlias

from dcam_rdf.errors import ParseError, quoted
from dcam_rdf.formats.json import syntax
from dcam_rdf.io.limits import Limits

Entry: TypeAlias = tuple[str, Any, int]
Entries: TypeAlias = tuple[Entry, ...]

# The kind of a value is asked for as in ``type(value) is JsonObject``.
JsonObject = tuple  # type: ignore[type-arg]
JsonArray = list

# A token is a string, a bracket or a bare word, with the key before it if there is one.
_STRING = r'"((?:[^"\\]++|\\.)*+)"'
_TOKEN = re.compile(rf"(?:{_STRING}\s*+:\s*+)?(?:{_STRING}|([\[\]{{}}]|[\w.+\-]++))[\s,]*+")
_STRING_GROUP = 2
_OTHER_GROUP = 3
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_CONSTANTS = {"true": True, "false": False, "null": None}


@dataclass(frozen=True, slots=True)
class JsonNumber:
    """A number as it is written, since a float would round it."""

    text: str


def parse(text: str, limits: Limits) -> Entry:
    """The tree of a JSON text. Python's parser checks it first, so the tokens can be trusted."""
    syntax.check(text, limits)
    entries: list[Entry] = []
    # For each bracket that is open: its key, its line, and the entries among which it stands.
    open_brackets: list[tuple[str, int, list[Entry]]] = []
    known_keys: dict[str | None, str] = {None: ""}
    line = 1
    counted_up_to = 0
    for token in _TOKEN.finditer(text):
        written_key, string, other = token.groups()
        start = token.start(_OTHER_GROUP if string is None else _STRING_GROUP)
        line += text.count("\n", counted_up_to, start)  # This loop is too hot for a `LineCounter`.
        counted_up_to = start

        key = known_keys.get(written_key)
        if key is None:
            key = _unescaped(written_key, line)
            known_keys[written_key] = key

        if string is not None:
            if "\\" in string:
                string = _unescaped(string, line)
            entries.append((key, string, line))
        elif other in "{[":
            open_brackets.append((key, line, entries))
            entries = []
        elif other in "}]":
            value = JsonObject(entries) if other == "}" else entries
            key, opening_line, entries = open_brackets.pop()
            entries.append((key, value, opening_line))
        else:
            entries.append((key, _number_or_constant(other, line), line))
    return entries[0]


def _unescaped(written: str, line: int) -> str:
    text: str = json.loads(f'"{written}"')
    if _SURROGATE.search(text):
        raise ParseError(f"{quoted(written)} holds half of a surrogate pair", line=line)
    return text


def _number_or_constant(word: str, line: int) -> JsonNumber | bool | None:
    if word[-1].isdigit():
        return JsonNumber(word)
    if word in _CONSTANTS:
        return _CONSTANTS[word]
    # Python's parser lets NaN and Infinity through.
    raise ParseError(f"not valid JSON: {word} is no JSON number", line=line)


def plain(value: Any) -> Any:
    """A value as dicts, lists and floats."""
    if type(value) is JsonObject:
        return {key: plain(member) for key, member, _ in value}
    if type(value) is JsonArray:
        return [plain(member) for _, member, _ in value]
    if type(value) is JsonNumber:
        return float(value.text)
    return value


def members(value: Any, line: int) -> list[Entry]:
    """The entries of an array, or any other value as the only one."""
    if type(value) is JsonArray:
        return value
    return [("", value, line)]
