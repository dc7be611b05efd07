"""A document as text that an XML parser can take, with every line where it was."""

from __future__ import annotations

import re
from collections.abc import Iterator

from dcam_rdf.io.decoding import Document
from dcam_rdf.io.lines import LineCounter, count_line_ends
from dcam_rdf.io.sources import cut_after
from dcam_rdf.notices import Notices

_DECLARATION = re.compile(rb"\s*+<\?xml\s[^<>]*?\?>")
# This makes an undeclared entity an error. Otherwise a parser that reads no external DTD skips it.
STANDALONE = b'<?xml version="1.0" standalone="yes"?>'

_FORBIDDEN_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r"))
_FORBIDDEN_CODES = frozenset([*_FORBIDDEN_CONTROLS, 0xFFFE, 0xFFFF])
# A vertical tab or a form feed separates words. What the other characters meant is not known.
_WORD_SEPARATORS = "\v\f"

# Few chunks hold a forbidden character, so each is first put to a quick test. One pass reduces it
# to its marks: its line ends, its control characters, and the bytes that are keys here. Only if
# such a byte is among the marks is the chunk searched for the sign that goes with it.
_SIGNS = {
    b"&": re.compile(rb"&#(?!10;|13;|x[9AaDd];)"),  # A character reference, but for common ones.
    b"[": re.compile(rb"\[(?<=<!\[)"),  # The start of a CDATA section.
    b"\xef": re.compile(rb"\xef\xbf"),  # The start of U+FFFE or U+FFFF.
}
_MARKS_BESIDE_CONTROLS = b"\n" + b"".join(_SIGNS)
_ALL_BUT_MARKS = bytes(set(range(256)) - set(_FORBIDDEN_CONTROLS + _MARKS_BESIDE_CONTROLS))

_CDATA_START = b"<![CDATA["
_CDATA_END = b"]]>"
_SUSPECT = re.compile(
    rb"<!\[CDATA\[|\]\]>|[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]"
    rb"|&#(?:x(?P<hexadecimal>[0-9A-Fa-f]{1,8})|(?P<decimal>[0-9]{1,8}));"
)


def xml_chunks(document: Document, notices: Notices) -> Iterator[bytes]:
    """The text without its declaration, and without the characters that XML forbids.

    The declaration goes because the text is UTF-8 by then, whatever encoding it names.
    """
    line = 1
    in_cdata = False
    for number, chunk in enumerate(cut_after(b">", document.chunks())):
        if number == 0:
            chunk = _with_declaration_replaced(chunk)
        marks = chunk.translate(None, _ALL_BUT_MARKS)
        if in_cdata or _is_suspect(chunk, marks):
            chunk, in_cdata = without_forbidden(chunk, line, in_cdata, notices)
        yield chunk
        line += count_line_ends(marks)


def _with_declaration_replaced(chunk: bytes) -> bytes:
    """Blank out the document's own declaration. One with a DTD gets `STANDALONE` instead."""
    declaration = _DECLARATION.match(chunk)
    if declaration:
        blanks = re.sub(rb"[^\n]", b" ", declaration.group())
        chunk = blanks + chunk[declaration.end() :]
    if b"<!DOCTYPE" in chunk:
        chunk = STANDALONE + chunk
    return chunk


def _is_suspect(chunk: bytes, marks: bytes) -> bool:
    if any(byte in marks and sign.search(chunk) for byte, sign in _SIGNS.items()):
        return True
    controls = marks.translate(None, _MARKS_BESIDE_CONTROLS)
    return bool(controls)


def without_forbidden(
    chunk: bytes, line: int, in_cdata: bool, notices: Notices
) -> tuple[bytes, bool]:
    """Replace each character that XML forbids, and each reference to one.

    Within a CDATA section a reference is mere text. So this is told whether the chunk starts in
    such a section, and returns with the new chunk whether it ends in one.
    """
    lines = LineCounter(chunk, line)

    def replacement(match: re.Match[bytes]) -> bytes:
        nonlocal in_cdata
        found = match.group()
        if found in (_CDATA_START, _CDATA_END):
            in_cdata = found == _CDATA_START
            return found
        code = _code_point(match)
        if code not in _FORBIDDEN_CODES or (in_cdata and found.startswith(b"&")):
            return found
        return _substitute_for(code, lines.line_at(match.start()), notices)

    repaired = _SUSPECT.sub(replacement, chunk)
    return repaired, in_cdata


def _code_point(match: re.Match[bytes]) -> int:
    if match["hexadecimal"]:
        return int(match["hexadecimal"], 16)
    if match["decimal"]:
        return int(match["decimal"])
    return ord(match.group().decode())


def _substitute_for(code: int, line: int, notices: Notices) -> bytes:
    problem = f"XML forbids the control character U+{code:04X}"
    if chr(code) in _WORD_SEPARATORS:
        notices.repair("forbidden-character", problem, "read as a space", line)
        return b" "
    notices.repair("forbidden-character", problem, "read as U+FFFD", line)
    return "\ufffd".encode()
