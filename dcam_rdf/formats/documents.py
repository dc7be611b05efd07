"""The one way in: a source's bytes as checked UTF-8 with LF line ends, as often as needed."""

from __future__ import annotations

import re
from collections.abc import Iterator

from dcam_rdf.errors import FormatError
from dcam_rdf.formats import encodings
from dcam_rdf.formats.limits import Limits
from dcam_rdf.formats.sources import CHUNK, Source, cut_after
from dcam_rdf.notices import Notices

_HEAD = 1 << 16
_BARE_LF = re.compile(rb"(?<!\r)\n")
# The tokens that end on their line; or else the opening of a long string that does not.
_UP_TO_LONG_STRING = re.compile(
    rb"|".join([rb'"""(?:[^\\\n]|\\.)*?"""', rb"'''(?:[^\\\n]|\\.)*?'''", rb"(\"\"\"|''')"])
    + rb"""|"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'|<[^<>\n]*+>|\\.|#[^\n]*+"""
)


class Document:
    """`head` can be looked at straight away; `decode` must come before `chunks`."""

    def __init__(self, source: Source, limits: Limits, encoding: str | None = None) -> None:
        self.source = source
        self._limits = limits
        self._first = next(source.chunks(limits), b"")
        if encoding and not encodings.codec_name(encoding):
            raise FormatError(f"'{encoding}' is not a known character encoding")
        given = "utf-8" if source.is_text else encoding and encodings.codec_name(encoding)
        self._encoding = encodings.marked_encoding(self._first) or given
        self._rewrites_line_ends = False
        start = self._first[:_HEAD].decode(self._encoding or "utf-8", "replace")
        self.head = start.lstrip("\ufeff")
        if "\r" in start:
            self.head = self.head.replace("\r\n", "\n").replace("\r", "\n")

    def decode(self, notices: Notices, *, markup: str | None = None) -> None:
        """Settle the encoding and the line ends. ``markup`` is "xml", "html", "table" or None."""
        declared = None
        if markup:
            declared = encodings.declared_encoding(self._first[:_HEAD], html=markup == "html")
        self._encoding = encodings.choose(self._raw, self._encoding, declared, notices)
        if not any(b"\r" in chunk for chunk in self._utf8()):
            return
        # Outside markup, a CR among LF line ends is data. Only a file in which every line ends
        # with one has had its line ends converted.
        if markup or not any(map(_BARE_LF.search, cut_after(b"\n", self._utf8()))):
            self._rewrites_line_ends = True
            if not markup and (line := self._first_string_of_several_lines()):
                problem = "a string spans the CRLF or CR line ends of this file"
                notices.repair("line-ends", problem, "they are read as LF", line)

    def _first_string_of_several_lines(self) -> int | None:
        line = 1
        for chunk in cut_after(b"\n", self.chunks()):
            if b'"""' in chunk or b"'''" in chunk:
                for token in _UP_TO_LONG_STRING.finditer(chunk):
                    if token[1]:
                        return line + chunk.count(b"\n", 0, token.start())
            line += chunk.count(b"\n")
        return None

    def _raw(self) -> Iterator[bytes]:
        return iter([self._first]) if len(self._first) < CHUNK else self.source.chunks(self._limits)

    def _utf8(self) -> Iterator[bytes]:
        if self._encoding == "utf-8":
            return self._raw()
        texts = encodings.decoded(self._raw(), self._encoding or "utf-8")
        return (text.encode(errors="replace") for text in texts)

    def chunks(self) -> Iterator[bytes]:
        if not self._rewrites_line_ends:
            yield from filter(None, self._utf8())
            return
        after_cr = False
        for chunk in filter(None, self._utf8()):
            rest = chunk.removeprefix(b"\n") if after_cr else chunk
            after_cr = chunk.endswith(b"\r")
            yield rest.replace(b"\r\n", b"\n").replace(b"\r", b"\n")

    def text(self) -> str:
        return b"".join(self.chunks()).decode()
