"""Deciding which character encoding bytes are in. A guess is made only where it is plain.

`choose` tries these in turn, each against the whole input:

1. The encoding that a byte-order mark shows, or that the user gave. Nothing overrules it.
2. UTF-8, even if the file declares another encoding.
3. The legacy encoding that the file declares.
4. Windows-1252, as a guess, if nothing in the file is UTF-8 and it looks like Western text.

Where only a few bytes do not fit, the error is a `StrayBytesError`. A reader that takes each record
by itself can go on from that, and lose only the records that hold those bytes.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from dcam_rdf.errors import ParseError, quoted
from dcam_rdf.io.lines import count_line_ends, line_at
from dcam_rdf.notices import Notices
from dcam_rdf.option_names import option

# The byte-order mark is no part of a text, and readers drop it wherever files may have been joined.
# A table that we write starts with it, since Excel otherwise takes UTF-8 for a legacy encoding.
BYTE_ORDER_MARK = "\ufeff"
UTF8_BYTE_ORDER_MARK = codecs.BOM_UTF8

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (UTF8_BYTE_ORDER_MARK, "utf-8-sig"),
]
# Without a mark, the zero bytes of two ASCII characters show the encoding.
_ZERO_PATTERNS = [
    (re.compile(rb"(?:[\t-~]\0\0\0){2}"), "utf-32-le"),
    (re.compile(rb"(?:\0\0\0[\t-~]){2}"), "utf-32-be"),
    (re.compile(rb"(?:[\t-~]\0){2}"), "utf-16-le"),
    (re.compile(rb"(?:\0[\t-~]){2}"), "utf-16-be"),
]
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([^"']+)""")
# Comments and scripts match too, with an empty group, so that a <meta> in them is passed over.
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
_SEVEN_BIT_ENCODINGS = ("iso2022", "utf-7", "hz")

# "surrogateescape" turns each byte that it cannot decode into one of these characters.
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")
# This is such a character in the UTF-8 that `Document` passes on.
_ENCODED_STRAY_BYTE = re.compile(rb"\xed[\xb2\xb3][\x80-\xbf]")
# Western text has accented letters one or two at a time; Cyrillic, Greek and CJK come in runs.
_RUN_OF_STRAY_BYTES = re.compile(r"[\udc80-\udc84\udc86-\udc9f\udca1-\udcff]{4}")
# Text in an encoding of two bytes to a character is UTF-8 here and there by chance. Such characters
# then stand in one word with stray bytes.
_STRAY = r"[\udc80-\udcff]"
_FITTING = r"[^\x00-\x7f\udc80-\udcff]"
_MIXED_RUN = re.compile(
    f"{_STRAY}{_STRAY}{_FITTING}|{_STRAY}{_FITTING}+{_STRAY}|{_FITTING}{_STRAY}{_STRAY}"
)
# These are control characters in ISO-8859-1, and quotes and dashes in Windows-1252.
_C1_BYTE = re.compile(rb"[\x80-\x9f]")
_FEW_BYTES = 3
_CHARACTERS_TO_A_STRAY_BYTE = 1000

# A function that gives all the bytes of the input, anew at each call.
ReadChunks: TypeAlias = Callable[[], Iterable[bytes]]


class StrayBytesError(ParseError):
    """A few bytes do not fit an ``encoding`` that the rest is plainly in."""

    encoding = "utf-8"


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark or the pattern of zero bytes shows."""
    for mark, name in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return name
    if b"\0" in head[:2]:
        for pattern, name in _ZERO_PATTERNS:
            if pattern.match(head):
                return name
    return None


def declared_encoding(head: bytes, *, html: bool) -> str | None:
    """The label in an XML declaration or, for HTML, in a ``<meta>`` element."""
    declaration = _XML_DECLARATION.match(head)
    if declaration:
        label = declaration[1].decode("latin-1")
    elif html:
        labels = filter(None, _HTML_DECLARATION.findall(head))
        label = next(labels, b"").decode("latin-1")
    else:
        return None
    if not label:
        return None
    if html:
        return _AS_BROWSERS_READ.get(codec_name(label) or "", label)
    return label


def codec_name(label: str) -> str | None:
    """Python's name for a character encoding, if it knows one by this label."""
    plain = label.lower().removeprefix("x-").removesuffix("-i")
    plain = plain.replace("windows-874", "cp874").replace("windows-31j", "cp932")
    try:
        name = codecs.lookup(plain).name
        b"test".decode(name, "ignore")  # This refuses the codecs that are not for text.
    except (LookupError, ValueError):
        return None
    if "escape" in name or name in ("idna", "punycode"):
        return None
    return name


def choose(
    read_chunks: ReadChunks, certain: str | None, declared: str | None, notices: Notices
) -> str:
    """The encoding in which the whole input decodes, by the rules at the top of this module.

    ``certain`` is the encoding that is marked or that the user gave, and ``declared`` is the label
    that the file has in its markup.
    """
    if certain:
        return _verified(read_chunks, certain)

    utf8_fault = _first_fault(read_chunks, "utf-8")
    if utf8_fault is None:
        return _choose_for_valid_utf8(read_chunks, declared, notices)

    if declared:
        encoding = codec_name(declared)
        if encoding is None:
            raise ParseError(f"the encoding {quoted(declared)} is unknown; {_advice()}", line=1)
        if encoding != "ascii" and not encoding.startswith("utf"):
            return _choose_as_declared(read_chunks, encoding, notices)

    return _guess_windows_1252(read_chunks, utf8_fault, notices)


def _choose_for_valid_utf8(read_chunks: ReadChunks, declared: str | None, notices: Notices) -> str:
    """UTF-8, unless the bytes are all ASCII and the file declares an encoding of seven bits."""
    if not declared:
        return "utf-8"
    encoding = codec_name(declared)
    if encoding == "utf-8":
        return "utf-8"
    if not all(chunk.isascii() for chunk in read_chunks()):
        problem = f"the file declares the encoding {quoted(declared)} but is UTF-8"
        notices.repair("guessed-encoding", problem, "read as UTF-8", 1)
        return "utf-8"
    if encoding and encoding.startswith(_SEVEN_BIT_ENCODINGS):
        return _verified(read_chunks, encoding)
    return "utf-8"


def _choose_as_declared(read_chunks: ReadChunks, encoding: str, notices: Notices) -> str:
    """The declared encoding, unless that is ISO-8859-1 and the text is Windows-1252."""
    if encoding == "iso8859-1":
        has_c1_bytes = any(_C1_BYTE.search(chunk) for chunk in read_chunks())
        if has_c1_bytes and _fits(read_chunks, "cp1252"):
            problem = "the file declares ISO-8859-1 but uses the quotes or dashes of Windows-1252"
            notices.repair("guessed-encoding", problem, "read as Windows-1252", 1)
            return "cp1252"
    return _verified(read_chunks, encoding)


def _guess_windows_1252(read_chunks: ReadChunks, utf8_fault: ParseError, notices: Notices) -> str:
    """Take a file that should be UTF-8, and is not, for Windows-1252. Any doubt is an error."""
    problem = utf8_fault.message
    line = utf8_fault.line
    census = _take_census(read_chunks, "utf-8")
    has_some_utf8 = census.fitting_characters > 0
    is_mostly_utf8 = census.stray_bytes <= max(census.fitting_characters, _FEW_BYTES)
    doubt = f"the file seems to be in another encoding, and not Windows-1252; {_advice()}"

    if census.has_mixed_runs and census.stray_bytes >= census.fitting_characters / 2:
        raise ParseError(f"{problem}: {doubt}", line=line)

    if has_some_utf8 and (is_mostly_utf8 or not census.has_runs):
        advice = f"though other text in the file is; mend that byte, or give {option('encoding')}"
        raise StrayBytesError(f"{problem}, {advice}", line=line)

    if has_some_utf8 or census.has_runs or not _fits(read_chunks, "cp1252"):
        if census.stray_bytes <= _FEW_BYTES:
            raise StrayBytesError(f"{problem}: {doubt}", line=line)
        raise ParseError(f"{problem}: {doubt}", line=line)

    remedy = f"the encoding is guessed to be Windows-1252 ({option('encoding')} gives another)"
    notices.repair("guessed-encoding", problem, remedy, line)
    return "cp1252"


def _verified(read_chunks: ReadChunks, encoding: str) -> str:
    """The same encoding, if the whole input is in it. Otherwise this raises an error."""
    fault = _first_fault(read_chunks, encoding)
    if fault is None:
        return encoding
    message = f"{fault.message}; if that is not its encoding, {_advice()}"
    if _has_few_stray_bytes(read_chunks, encoding):
        error = StrayBytesError(message, line=fault.line)
        error.encoding = encoding
        raise error
    raise ParseError(message, line=fault.line)


def _has_few_stray_bytes(read_chunks: ReadChunks, encoding: str) -> bool:
    try:
        census = _take_census(read_chunks, encoding)
    except UnicodeError:  # Not every encoding can step over a byte.
        return False
    if encoding.startswith(("utf-16", "utf-32")):
        return False
    tolerated = max(_FEW_BYTES, census.fitting_characters // _CHARACTERS_TO_A_STRAY_BYTE)
    return census.stray_bytes <= tolerated


class _Census(NamedTuple):
    """How well some bytes fit an encoding."""

    fitting_characters: int
    """Only those beyond ASCII are counted."""
    stray_bytes: int
    has_runs: bool
    """Several stray bytes stand side by side somewhere."""
    has_mixed_runs: bool
    """Several stray bytes stand beside fitting characters beyond ASCII somewhere."""


def _take_census(read_chunks: ReadChunks, encoding: str) -> _Census:
    fitting_characters = 0
    stray_bytes = 0
    has_runs = False
    has_mixed_runs = False
    for text in codecs.iterdecode(read_chunks(), encoding, "surrogateescape"):
        if text.isascii():
            continue
        beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
        stray = len(_STRAY_BYTE.findall(text))
        stray_bytes += stray
        fitting_characters += beyond_ascii - stray
        if stray and _RUN_OF_STRAY_BYTES.search(text):
            has_runs = True
        if stray and _MIXED_RUN.search(text):
            has_mixed_runs = True
    return _Census(fitting_characters, stray_bytes, has_runs, has_mixed_runs)


def is_utf8(read_chunks: ReadChunks) -> bool:
    return _fits(read_chunks, "utf-8")


def _fits(read_chunks: ReadChunks, encoding: str) -> bool:
    return _first_fault(read_chunks, encoding) is None


def _first_fault(read_chunks: ReadChunks, encoding: str) -> ParseError | None:
    """The error for the first byte that does not fit. Lines are counted only if there is one."""
    with suppress(UnicodeError):
        for _ in codecs.iterdecode(read_chunks(), encoding):
            pass
        return None
    try:
        for _ in decoded(read_chunks(), encoding):
            pass
    except ParseError as error:
        return error
    return None


def decoded(chunks: Iterable[bytes], encoding: str) -> Iterator[str]:
    """Decode, or raise a `ParseError` that has the line of the first byte that does not fit."""
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    try:
        for chunk in chunks:
            text = decoder.decode(chunk)
            yield text
            line += count_line_ends(text)
        yield decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        text_before = error.object[: error.start].decode(encoding, "ignore")
        line += count_line_ends(text_before)
        name = encoding.upper().removesuffix("-SIG")
        message = f"byte 0x{error.object[error.start]:02X} is not valid {name}"
        raise ParseError(message, line=line) from None
    except UnicodeError as error:
        raise ParseError(f"the text is not valid {encoding.upper()}: {error}", line=line) from None


def checked_utf8(data: bytes, line: int) -> str:
    """Decode a part of a document, which starts on ``line``. A stray byte is a `ParseError`."""
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        byte = _original_byte(data, error.start)
        problem = f"byte 0x{byte:02X} is not valid in the encoding of the other text"
        advice = f"mend that byte, or give the file's encoding with {option('encoding')}"
        line = line_at(data, error.start, line)
        raise ParseError(f"{problem}; {advice}", line=line) from None


def _original_byte(data: bytes, offset: int) -> int:
    """The stray byte at an offset, as the file had it before it was turned into UTF-8."""
    encoded = _ENCODED_STRAY_BYTE.match(data, offset)
    if encoded:
        surrogate = encoded[0].decode(errors="surrogatepass")
        return ord(surrogate) & 0xFF
    return data[offset]


def _advice() -> str:
    return f"give the right one with {option('encoding')}"
