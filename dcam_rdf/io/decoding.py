"""The one way in: a source's bytes as checked UTF-8 with LF line ends, as often as needed."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator

from dcam_rdf.errors import FormatError
from dcam_rdf.io import encodings
from dcam_rdf.io.compression import ZIP_MAGIC
from dcam_rdf.io.limits import Limits
from dcam_rdf.io.sources import CHUNK, Source, cut_after
from dcam_rdf.notices import Notices

_HEAD = 1 << 16
_BARE_LF = re.compile(rb"(?<!\r)\n")


class Document:
    """`head` can be looked at straight away; `decode` must come before `chunks`."""

    def __init__(self, source: Source, limits: Limits, encoding: str | None = None) -> None:
        self.source = source
        self.limits = limits
        self.first = next(source.chunks(limits), b"")
        if encoding and not encodings.codec_name(encoding):
            raise FormatError(f"'{encoding}' is not a known character encoding")
        given = "utf-8" if source.is_text else encoding and encodings.codec_name(encoding)
        self.encoding = encodings.marked_encoding(self.first) or given
        self.rewrites_line_ends = False
        self.is_zip = self.first.startswith(ZIP_MAGIC)
        start = self.first[:_HEAD].decode(self.encoding or "utf-8", "replace")
        self.head = start.lstrip("\ufeff")
        if "\r" in start:
            self.head = self.head.replace("\r\n", "\n").replace("\r", "\n")

    @property
    def is_all_head(self) -> bool:
        return len(self.first) <= _HEAD

    def roughly(self) -> Iterator[str]:
        """All the text as `head` has its start, to tell a format by."""
        for text in codecs.iterdecode(self._raw(), self.encoding or "utf-8", "replace"):
            yield text.lstrip("\ufeff").replace("\r", "\n")

    def decode(self, notices: Notices, *, markup: str | None = None) -> None:
        """Settle the encoding and the line ends. ``markup`` is "xml", "html", "table" or None.

        After `StrayBytes`, they are settled all the same, and those bytes stay invalid as UTF-8.
        """
        declared = None
        if markup:
            declared = encodings.declared_encoding(self.first[:_HEAD], html=markup == "html")
        try:
            self.encoding = encodings.choose(self._raw, self.encoding, declared, notices)
        except encodings.StrayBytes as error:
            self.encoding = error.encoding
            self._settle_line_ends(markup)
            raise
        self._settle_line_ends(markup)

    def _settle_line_ends(self, markup: str | None) -> None:
        if not any(b"\r" in chunk for chunk in self._utf8()):
            return
        # Outside markup, a CR among LF line ends is data. Only a file in which every line ends
        # with one has had its line ends converted.
        if markup or not any(map(_BARE_LF.search, cut_after(b"\n", self._utf8()))):
            self.rewrites_line_ends = True

    def _raw(self) -> Iterator[bytes]:
        return iter([self.first]) if len(self.first) < CHUNK else self.source.chunks(self.limits)

    def _utf8(self) -> Iterator[bytes]:
        if self.encoding == "utf-8":
            return self._raw()
        texts = codecs.iterdecode(self._raw(), self.encoding or "utf-8", "surrogateescape")
        return (text.encode(errors="surrogatepass") for text in texts)

    def chunks(self) -> Iterator[bytes]:
        if not self.rewrites_line_ends:
            yield from filter(None, self._utf8())
            return
        after_cr = False
        for chunk in filter(None, self._utf8()):
            rest = chunk.removeprefix(b"\n") if after_cr else chunk
            after_cr = chunk.endswith(b"\r")
            yield rest.replace(b"\r\n", b"\n").replace(b"\r", b"\n")

    def text(self) -> str:
        return b"".join(self.chunks()).decode()
