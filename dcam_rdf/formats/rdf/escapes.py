"""Turtle's strings and their escapes, which N-Triples and DC-Text share."""

from __future__ import annotations

import re
from collections.abc import Iterator

from dcam_rdf.errors import ParseError
from dcam_rdf.io.sources import cut_after

# Here and in detection, `|(?!)` never matches. It makes early releases of Python 3.11 step back
# after the last, failed round of a possessive group, which they otherwise forget to do.
STRING = (
    r'"""(?:[^"\\]++|\\[\s\S]|"(?!"")|(?!))*+"""'
    r"|'''(?:[^'\\]++|\\[\s\S]|'(?!'')|(?!))*+'''"
    r'|"(?!"")(?:[^"\\\n\r]++|\\.)*+"'
    r"|'(?!'')(?:[^'\\\n\r]++|\\.)*+'"
)
_MEANINGS = dict(zip("tbnrf\"'\\", "\t\b\n\r\f\"'\\", strict=True))
_SPELLINGS = {meaning: f"\\{letter}" for letter, meaning in _MEANINGS.items()}
_ESCAPE = re.compile(r"\\(?:u([0-9A-Fa-f]{4})|U([0-9A-Fa-f]{8})|([\s\S]?))")
_SPECIAL = re.compile(r'["\\\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]')
# The tokens that end on their line; or else the opening of a long string that does not.
_UP_TO_LONG_STRING = re.compile(
    rb"|".join([rb'"""(?:[^\\\n]|\\.)*?"""', rb"'''(?:[^\\\n]|\\.)*?'''", rb"(\"\"\"|''')"])
    + rb"""|"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'|<[^<>\n]*+>|\\.|#[^\n]*+"""
)


def quote(text: str) -> str:
    if text.isprintable() and '"' not in text and "\\" not in text:
        return f'"{text}"'
    return f'"{_SPECIAL.sub(_spell, text)}"'


def _spell(match: re.Match[str]) -> str:
    return _SPELLINGS.get(match[0]) or f"\\u{ord(match[0]):04X}"


def unescape(text: str, line: int) -> str:
    def meaning(match: re.Match[str]) -> str:
        if match[3] in _MEANINGS:
            return _MEANINGS[match[3]]
        code = int(match[1] or match[2] or "-1", 16)
        if not 0 <= code <= 0x10FFFF or 0xD800 <= code <= 0xDFFF:
            at = line + text.count("\n", 0, match.start())
            raise ParseError(f"{match[0]} is not a valid escape", line=at)
        return chr(code)

    return _ESCAPE.sub(meaning, text) if "\\" in text else text


def first_long_string(chunks: Iterator[bytes]) -> int | None:
    """The line of the first string that goes on over a line end."""
    line = 1
    for chunk in cut_after(b"\n", chunks):
        if b'"""' in chunk or b"'''" in chunk:
            for token in _UP_TO_LONG_STRING.finditer(chunk):
                if token[1]:
                    return line + chunk.count(b"\n", 0, token.start())
        line += chunk.count(b"\n")
    return None
