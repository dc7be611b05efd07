"""A document as text that an XML parser can take, with every line where it was."""

from __future__ import annotations

import re
from collections.abc import Iterator

from dcam_rdf.io.decoding import Document
from dcam_rdf.io.sources import cut_after
from dcam_rdf.notices import Notices

_DECLARATION = re.compile(rb"\s*+<\?xml\s[^<>]*?\?>")
# Makes an undeclared entity an error. Otherwise a parser that reads no external DTD skips it.
STANDALONE = b'<?xml version="1.0" standalone="yes"?>'
_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r"))
# One pass boils a chunk down to its line ends, control characters and the bytes of these signs.
_SIGNS = {
    b"&": re.compile(rb"&#(?!10;|13;|x[9AaDd];)"),
    b"[": re.compile(rb"\[(?<=<!\[)"),
    b"\xef": re.compile(rb"\xef\xbf"),
}
_UNREMARKABLE = bytes(set(range(256)) - set(_CONTROLS + b"\n" + b"".join(_SIGNS)))
_SUSPECT = re.compile(
    rb"<!\[CDATA\[|\]\]>|[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]"
    rb"|&#(?:x([0-9A-Fa-f]{1,8})|([0-9]{1,8}));"
)


def xml_chunks(document: Document, notices: Notices) -> Iterator[bytes]:
    """The text without its declaration, whose encoding no longer holds, and without the
    characters that XML forbids."""
    line, in_cdata = 1, False
    for number, chunk in enumerate(cut_after(b">", document.chunks())):
        if number == 0:
            if match := _DECLARATION.match(chunk):
                chunk = re.sub(rb"[^\n]", b" ", match[0]) + chunk[match.end() :]
            if b"<!DOCTYPE" in chunk:
                chunk = STANDALONE + chunk
        marks = chunk.translate(None, _UNREMARKABLE)
        if in_cdata or _is_suspect(chunk, marks):
            chunk, in_cdata = without_forbidden(chunk, line, in_cdata, notices)
        yield chunk
        line += marks.count(b"\n")


def _is_suspect(chunk: bytes, marks: bytes) -> bool:
    if any(byte in marks and sign.search(chunk) for byte, sign in _SIGNS.items()):
        return True
    return bool(marks.translate(None, b"\n&[\xef"))


def without_forbidden(
    chunk: bytes, line: int, in_cdata: bool, notices: Notices
) -> tuple[bytes, bool]:
    counted = 0

    def replacement(match: re.Match[bytes]) -> bytes:
        nonlocal in_cdata, line, counted
        found = match[0]
        if found[:1] in b"<]":
            in_cdata = found[:1] == b"<"
            return found
        if not match.lastindex:
            code = ord(found.decode())
        else:
            code = int(match[1], 16) if match[1] else int(match[2])
            forbidden = (code < 32 and code in _CONTROLS) or code in (0xFFFE, 0xFFFF)
            if in_cdata or not forbidden:
                return found
        line, counted = line + chunk.count(b"\n", counted, match.start()), match.start()
        # A vertical tab or form feed separates words; what the others meant is not known.
        new, name = (" ", "a space") if code in (0x0B, 0x0C) else ("\ufffd", "U+FFFD")
        problem = f"XML forbids the control character U+{code:04X}"
        notices.repair("forbidden-character", problem, f"read as {name}", line)
        return new.encode()

    return _SUSPECT.sub(replacement, chunk), in_cdata
