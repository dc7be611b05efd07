"""Turtle's strings and their escapes, which N-Triples and DC-Text share."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator

from dcam_rdf.errors import ParseError
from dcam_rdf.io.lines import count_line_ends, line_at
from dcam_rdf.io.sources import cut_after

# Here and in detection, `|(?!)` never matches. It makes early releases of Python 3.11 step back
# after the last, failed round of a possessive group, which they otherwise forget to do.
STRING = (
    r'"""(?:[^"\\]++|\\[\s\S]|"(?!"")|(?!))*+"""'
    r"|'''(?:[^'\\]++|\\[\s\S]|'(?!'')|(?!))*+'''"
    r'|"(?!"")(?:[^"\\\n\r]++|\\.)*+"'
    r"|'(?!'')(?:[^'\\\n\r]++|\\.)*+'"
)
_CHARACTER_OF_ESCAPE = {
    r"\t": "\t",
    r"\b": "\b",
    r"\n": "\n",
    r"\r": "\r",
    r"\f": "\f",
    r"\"": '"',
    r"\'": "'",
    r"\\": "\\",
}
_ESCAPE_OF_CHARACTER = {character: escape for escape, character in _CHARACTER_OF_ESCAPE.items()}
_ESCAPE = re.compile(r"\\(?:u(?P<short>[0-9A-Fa-f]{4})|U(?P<long>[0-9A-Fa-f]{8})|[\s\S]?)")
_NEEDS_ESCAPE = re.compile(r'["\\\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]')
# A quotation mark could help to end a long string only before another one, or at the very end.
_STAYS_IN_LONG_STRING = r'\n|"[^"]'
_NEEDS_ESCAPE_IN_LONG_STRING = re.compile(f"(?!{_STAYS_IN_LONG_STRING}){_NEEDS_ESCAPE.pattern}")
_SURROGATES = range(0xD800, 0xE000)
# All but the named one are tokens that end on their line, and whose quotation marks open nothing.
_UP_TO_LONG_STRING = re.compile(
    b"|".join(
        [
            rb'"""(?:[^\\\n]|\\.)*?"""',
            rb"'''(?:[^\\\n]|\\.)*?'''",
            rb"(?P<opening>\"\"\"|''')",
            rb'"(?:[^"\\\n]|\\.)*+"',
            rb"'(?:[^'\\\n]|\\.)*+'",
            rb"<[^<>\n]*+>",
            rb"\\.",
            rb"#[^\n]*+",
        ]
    )
)


def quote(text: str) -> str:
    """The text in double quotation marks, on one line."""
    if text.isprintable() and '"' not in text and "\\" not in text:
        return f'"{text}"'
    return f'"{_NEEDS_ESCAPE.sub(_escaped, text)}"'


def long_quote(text: str) -> str:
    """The text in triple quotation marks, on as many lines as it has. A CR is escaped."""
    return f'"""{_NEEDS_ESCAPE_IN_LONG_STRING.sub(_escaped, text)}"""'


def _escaped(match: re.Match[str]) -> str:
    character = match[0]
    return _ESCAPE_OF_CHARACTER.get(character) or f"\\u{ord(character):04X}"


def unescape(text: str, first_line: int) -> str:
    """What the text between a string's quotation marks stands for."""
    if "\\" not in text:
        return text

    def character_of(match: re.Match[str]) -> str:
        escape = match[0]
        if escape in _CHARACTER_OF_ESCAPE:
            return _CHARACTER_OF_ESCAPE[escape]
        if digits := match["short"] or match["long"]:
            code = int(digits, 16)
            if code <= sys.maxunicode and code not in _SURROGATES:
                return chr(code)
        line = line_at(text, match.start(), first_line)
        raise ParseError(f"{escape} is not a valid escape", line=line)

    return _ESCAPE.sub(character_of, text)


def unescape_uri(text: str, line: int) -> str:
    """As `unescape`, but in a URI without a Unicode escape, a backslash is left to the repairs."""
    if "\\u" in text or "\\U" in text:
        return unescape(text, line)
    return text


def first_long_string(chunks: Iterator[bytes]) -> int | None:
    """The line of the first string that goes on over a line end."""
    first_line = 1
    for chunk in cut_after(b"\n", chunks):
        if b'"""' in chunk or b"'''" in chunk:
            for token in _UP_TO_LONG_STRING.finditer(chunk):
                if token["opening"]:
                    return line_at(chunk, token.start(), first_line)
        first_line += count_line_ends(chunk)
    return None
