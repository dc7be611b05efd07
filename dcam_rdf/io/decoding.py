"""The one way in: a source's bytes as checked UTF-8 with LF line ends, as often as needed."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator

from dcam_rdf.errors import FormatError
from dcam_rdf.io import encodings
from dcam_rdf.io.compression import ZIP_MAGIC
from dcam_rdf.io.encodings import BYTE_ORDER_MARK
from dcam_rdf.io.limits import Limits
from dcam_rdf.io.sources import CHUNK, Source, cut_after
from dcam_rdf.notices import Notices

_HEAD_BYTES = 1 << 16
_BARE_LF = re.compile(rb"(?<!\r)\n")
_BARE_CR = re.compile(rb"\r(?!\r?\n|\Z)")
_MARK_OR_CR = re.compile(rb'["\r]')
# The first row of a table. The group is its line end.
_FIRST_ROW = re.compile(rb'(?:"[^"]*+"|[^\r\n])*+(\r\n?|\n)')


class Document:
    """The text of a source.

    `head` can be looked at straight away, to tell the format. Then `decode` settles the encoding,
    and after that `chunks` and `text` give the whole.
    """

    def __init__(self, source: Source, limits: Limits, encoding: str | None = None) -> None:
        self.source = source
        self.limits = limits
        self.first = next(source.chunks(limits), b"")
        """The first chunk of the source's bytes."""
        given = _given_encoding(source, encoding)
        self.encoding = encodings.marked_encoding(self.first) or given
        """Until `decode`, this is None unless the bytes or the user leave no doubt."""
        self.rewrites_line_ends = False
        self.is_zip = self.first.startswith(ZIP_MAGIC)
        start = self.first[:_HEAD_BYTES].decode(self.encoding or "utf-8", "replace")
        self.head = start.lstrip(BYTE_ORDER_MARK)
        """The start of the text, with U+FFFD for any byte that does not fit."""
        if "\r" in self.head:
            self.head = self.head.replace("\r\n", "\n").replace("\r", "\n")

    @property
    def is_all_head(self) -> bool:
        """Whether `head` is the whole text."""
        return len(self.first) <= _HEAD_BYTES

    def roughly(self) -> Iterator[str]:
        """All the text, decoded as loosely as `head` is. It serves only to tell the format."""
        for text in codecs.iterdecode(self.raw_chunks(), self.encoding or "utf-8", "replace"):
            yield text.lstrip(BYTE_ORDER_MARK).replace("\r", "\n")

    def decode(self, notices: Notices, *, markup: str | None = None) -> None:
        """Settle the encoding and the line ends. ``markup`` is "xml", "html", "table" or None.

        They are settled even if this raises `StrayBytesError`. The stray bytes then stay invalid
        in the UTF-8 that `chunks` gives.
        """
        declared = None
        if markup:
            declared = encodings.declared_encoding(self.first[:_HEAD_BYTES], html=markup == "html")
        try:
            self.encoding = encodings.choose(self.raw_chunks, self.encoding, declared, notices)
        except encodings.StrayBytesError as error:
            self.encoding = error.encoding
            self._settle_line_ends(markup)
            raise
        self._settle_line_ends(markup)

    def _settle_line_ends(self, markup: str | None) -> None:
        if not any(b"\r" in chunk for chunk in self._utf8_chunks()):
            return
        # Outside markup, a CR among LF line ends is data. Only a file in which every line ends
        # with one has had its line ends converted.
        if markup or not self._has_bare_line_feed():
            self.rewrites_line_ends = True

    def _has_bare_line_feed(self) -> bool:
        return any(_BARE_LF.search(lines) for lines in cut_after(b"\n", self._utf8_chunks()))

    def line_of_cr_in_cell(self) -> int | None:
        """The first line on which a table has a CR that is not the way in which its rows end.

        Such a CR is data, but `chunks` turns it into LF as it does any other.
        """
        if not self.rewrites_line_ends:
            return None
        first_row = _FIRST_ROW.match(next(self._utf8_chunks(), b""))
        if not first_row or first_row[1] == b"\r":
            return None
        ends_with_lf = first_row[1] == b"\n"
        is_quoted = False
        line = 1
        for lines in cut_after(b"\n", self._utf8_chunks()):
            # Where rows end with LF, a CR LF is data too if it is within quotation marks.
            pattern = _MARK_OR_CR if ends_with_lf else _BARE_CR
            for found in pattern.finditer(lines):
                if found[0] == b'"':
                    is_quoted = not is_quoted
                elif is_quoted or _BARE_CR.match(lines, found.start()):
                    return line + lines.count(b"\n", 0, found.start())
            line += lines.count(b"\n")
        return None

    def raw_chunks(self) -> Iterator[bytes]:
        """The bytes as the source has them."""
        if len(self.first) < CHUNK:
            return iter([self.first])
        return self.source.chunks(self.limits)

    def _utf8_chunks(self) -> Iterator[bytes]:
        if self.encoding == "utf-8":
            return self.raw_chunks()
        texts = codecs.iterdecode(self.raw_chunks(), self.encoding or "utf-8", "surrogateescape")
        return (text.encode(errors="surrogatepass") for text in texts)

    def chunks(self) -> Iterator[bytes]:
        """The text as UTF-8. A chunk may end in the middle of a line or of a character."""
        chunks = filter(None, self._utf8_chunks())
        if not self.rewrites_line_ends:
            yield from chunks
            return
        is_after_cr = False
        for chunk in chunks:
            # A CR LF may be split between two chunks, and its CR has then ended the line already.
            rest = chunk.removeprefix(b"\n") if is_after_cr else chunk
            is_after_cr = chunk.endswith(b"\r")
            yield rest.replace(b"\r\n", b"\n").replace(b"\r", b"\n")

    def text(self) -> str:
        return b"".join(self.chunks()).decode()


def _given_encoding(source: Source, label: str | None) -> str | None:
    """The encoding that the caller has given, by naming it or by passing a `str`."""
    encoding = None
    if label:
        encoding = encodings.codec_name(label)
        if not encoding:
            raise FormatError(f"'{label}' is not a known character encoding")
    return "utf-8" if source.is_text else encoding
