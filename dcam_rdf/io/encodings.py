"""Deciding which character encoding bytes are in. A guess is made only where it is plain."""

from __future__ import annotations

import codecs
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from dcam_rdf.errors import ParseError, quoted
from dcam_rdf.notices import Notices

_BOMS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_UNMARKED = [
    (re.compile(rb"(?:[\t-~]\0\0\0){2}"), "utf-32-le"),
    (re.compile(rb"(?:\0\0\0[\t-~]){2}"), "utf-32-be"),
    (re.compile(rb"(?:[\t-~]\0){2}"), "utf-16-le"),
    (re.compile(rb"(?:\0[\t-~]){2}"), "utf-16-be"),
]
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([^"']+)""")
_HTML_DECLARATION = re.compile(
    rb"""<!--.*?(?:-->|\Z)|<script.*?(?:</script|\Z)"""
    rb"""|<meta\b(?:(?=[^<>]*?http-equiv)[^<>]*?|(?:[^<>"']|"[^"]*"|'[^']*')*?\s)"""
    rb"""charset\s*=\s*["']?\s*([\w.:\-]+)""",
    re.I | re.S,
)
# The HTML standard reads these labels as wider encodings.
_AS_BROWSERS_READ = {
    "iso8859-1": "windows-1252",
    "iso8859-9": "windows-1254",
    "iso8859-11": "cp874",
    "tis-620": "cp874",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "shift_jis": "cp932",
    "euc_kr": "cp949",
}
_UTF8_CHARACTER = re.compile(
    rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}"
)
# Western text has accented letters one or two at a time; Cyrillic, Greek and CJK come in runs.
_RUN = re.compile(rb"[\x80-\x84\x86-\x9f\xa1-\xff]{4}")
_C1 = re.compile(rb"[\x80-\x9f]")
_ADVICE = "give the right one with --encoding"

Passes = Callable[[], Iterable[bytes]]


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark or the pattern of zero bytes shows."""
    for bom, name in _BOMS:
        if head.startswith(bom):
            return name
    if b"\0" in head[:2]:
        return next((name for pattern, name in _UNMARKED if pattern.match(head)), None)
    return None


def declared_encoding(head: bytes, *, html: bool) -> str | None:
    found = [match[1] for match in [_XML_DECLARATION.match(head)] if match]
    if html:
        found += filter(None, _HTML_DECLARATION.findall(head))
    label = found[0].decode("latin-1") if found else None
    return _AS_BROWSERS_READ.get(codec_name(label) or "", label) if html and label else label


def codec_name(label: str) -> str | None:
    """Python's name for a character encoding, if it knows one by this label."""
    try:
        plain = label.lower().removeprefix("x-").removesuffix("-i")
        name = codecs.lookup(
            plain.replace("windows-874", "cp874").replace("windows-31j", "cp932")
        ).name
        b"test".decode(name, "ignore")  # refuses the codecs that are not for text
    except (LookupError, ValueError):
        return None
    return None if "escape" in name or name in ("idna", "punycode") else name


def decoded(chunks: Iterable[bytes], encoding: str) -> Iterator[str]:
    """Decode, or raise a `ParseError` that has the line of the first byte that does not fit."""
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    try:
        for chunk in chunks:
            yield (text := decoder.decode(chunk))
            line += text.count("\n")
        yield decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        line += error.object[: error.start].decode(encoding, "ignore").count("\n")
        name = encoding.upper().removesuffix("-SIG")
        message = f"byte 0x{error.object[error.start]:02X} is not valid {name}"
        raise ParseError(message, line=line) from None
    except UnicodeError as error:
        raise ParseError(f"the text is not valid {encoding.upper()}: {error}", line=line) from None


def _fault(passes: Passes, encoding: str) -> ParseError | None:
    with suppress(UnicodeError):  # a quick pass first, which counts no lines
        deque(codecs.iterdecode(passes(), encoding), 0)
        return None
    try:
        for _ in decoded(passes(), encoding):
            pass
    except ParseError as error:
        return error
    return None


def choose(passes: Passes, certain: str | None, declared: str | None, notices: Notices) -> str:
    """The encoding in which the whole input decodes. ``certain`` is marked, or the user's word."""
    if certain:
        return _verified(passes, certain)
    encoding = codec_name(declared) if declared else "utf-8"
    utf8_fault = _fault(passes, "utf-8")
    if utf8_fault is None:
        if encoding == "utf-8":
            return encoding
        if all(chunk.isascii() for chunk in passes()):
            is_seven_bit = encoding and encoding.startswith(("iso2022", "utf-7", "hz"))
            return _verified(passes, encoding) if encoding and is_seven_bit else "utf-8"
        problem = f"the file declares the encoding {quoted(declared or '')} but is UTF-8"
        notices.repair("guessed-encoding", problem, "read as UTF-8", 1)
        return "utf-8"
    if encoding is None:
        raise ParseError(f"the encoding {quoted(declared or '')} is unknown; {_ADVICE}", line=1)
    if encoding == "iso8859-1" and any(map(_C1.search, passes())) and not _fault(passes, "cp1252"):
        problem = "the file declares ISO-8859-1 but uses the quotes or dashes of Windows-1252"
        notices.repair("guessed-encoding", problem, "read as Windows-1252", 1)
        return "cp1252"
    if encoding != "ascii" and not encoding.startswith("utf"):
        return _verified(passes, encoding)
    problem = utf8_fault.message
    if any(map(_UTF8_CHARACTER.search, passes())):
        doubt = "though other text in the file is; mend that byte, or give --encoding"
    elif any(map(_RUN.search, passes())) or _fault(passes, "cp1252"):
        doubt = f"and the encoding does not look like Windows-1252; {_ADVICE}"
    else:
        remedy = "the encoding is guessed to be Windows-1252 (--encoding gives another)"
        notices.repair("guessed-encoding", problem, remedy, utf8_fault.line)
        return "cp1252"
    raise ParseError(f"{problem}, {doubt}", line=utf8_fault.line)


def _verified(passes: Passes, encoding: str) -> str:
    if fault := _fault(passes, encoding):
        raise ParseError(
            f"{fault.message}; if that is not its encoding, {_ADVICE}", line=fault.line
        )
    return encoding
