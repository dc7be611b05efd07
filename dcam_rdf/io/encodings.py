"""Deciding which character encoding bytes are in. A guess is made only where it is plain."""

from __future__ import annotations

import codecs
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from dcam_rdf.errors import ParseError, quoted
from dcam_rdf.notices import Notices

# The byte-order mark is no part of a text, and readers drop it wherever files may have been joined.
# A table that we write starts with it, since Excel otherwise takes UTF-8 for a legacy encoding.
BYTE_ORDER_MARK = "\ufeff"
UTF8_BYTE_ORDER_MARK = codecs.BOM_UTF8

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
_MISFIT = re.compile(r"[\udc80-\udcff]")  # a byte that "surrogateescape" could not decode
_ESCAPED = re.compile(rb"\xed[\xb2\xb3][\x80-\xbf]")  # the same, as `Document` passes it on
# Western text has accented letters one or two at a time; Cyrillic, Greek and CJK come in runs.
_RUN = re.compile(r"[\udc80-\udc84\udc86-\udc9f\udca1-\udcff]{4}")
_FEW = 3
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


class StrayBytes(ParseError):
    """A few bytes do not fit an ``encoding`` that the rest is plainly in."""

    encoding = "utf-8"


def checked_utf8(data: bytes, line: int) -> str:
    """A piece of a document that may have stray bytes, as text."""
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        byte = data[error.start]
        if escaped := _ESCAPED.match(data, error.start):
            byte = ord(escaped[0].decode(errors="surrogatepass")) & 0xFF
        message = (
            f"byte 0x{byte:02X} is not valid in the encoding of the other text; mend that byte"
        )
        raise ParseError(message, line=line + data.count(b"\n", 0, error.start)) from None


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
    problem, line = utf8_fault.message, utf8_fault.line
    fitting, stray, has_runs = _census(passes, "utf-8")
    if fitting and (stray <= max(fitting, _FEW) or not has_runs):
        advice = "though other text in the file is; mend that byte, or give --encoding"
        raise StrayBytes(f"{problem}, {advice}", line=line)
    if fitting or has_runs or _fault(passes, "cp1252"):
        doubt = f"the file seems to be in another encoding, and not Windows-1252; {_ADVICE}"
        raise (StrayBytes if stray <= _FEW else ParseError)(f"{problem}: {doubt}", line=line)
    remedy = "the encoding is guessed to be Windows-1252 (--encoding gives another)"
    notices.repair("guessed-encoding", problem, remedy, line)
    return "cp1252"


def _census(passes: Passes, encoding: str) -> tuple[int, int, bool]:
    """How many characters beyond ASCII fit, how many bytes do not, and whether in runs."""
    fitting = stray = runs = 0
    for text in codecs.iterdecode(passes(), encoding, "surrogateescape"):
        if not text.isascii():
            misfits = len(_MISFIT.findall(text))
            stray += misfits
            fitting += len(text) - len(text.encode("ascii", "ignore")) - misfits
            runs += bool(misfits and _RUN.search(text))
    return fitting, stray, bool(runs)


def _verified(passes: Passes, encoding: str) -> str:
    if not (fault := _fault(passes, encoding)):
        return encoding
    message = f"{fault.message}; if that is not its encoding, {_ADVICE}"
    with suppress(UnicodeError):  # not every encoding can step over a byte
        fitting, stray, _ = _census(passes, encoding)
        if stray <= max(_FEW, fitting // 1000) and not encoding.startswith(("utf-16", "utf-32")):
            error = StrayBytes(message, line=fault.line)
            error.encoding = encoding
            raise error
    raise ParseError(message, line=fault.line)
