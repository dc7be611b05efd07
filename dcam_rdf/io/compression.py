"""Decompressing gzip, bzip2 and xz, by what the bytes say they are."""

from __future__ import annotations

import io
from importlib import import_module
from typing import IO, Any, NamedTuple, cast


class Compression(NamedTuple):
    """A way to compress a single file."""

    module: str
    """The module of the standard library that reads and writes it."""
    magic: bytes
    """The bytes that such a file starts with."""


COMPRESSIONS = {
    ".gz": Compression("gzip", b"\x1f\x8b"),
    ".bz2": Compression("bz2", b"BZh"),
    ".xz": Compression("lzma", b"\xfd7zXZ\x00"),
}
MAGIC = tuple(compression.magic for compression in COMPRESSIONS.values())
ZIP_MAGIC = b"PK\x03\x04"
_LONGEST_MAGIC = max(map(len, MAGIC))
_BLOCK = 1 << 16


def decompressed(stream: IO[bytes]) -> IO[bytes]:
    """A seekable stream's content. Damage raises `OSError`, `EOFError` or `zlib.error`."""
    stream.seek(0)
    start = stream.read(_LONGEST_MAGIC)
    stream.seek(0)
    for name, magic in COMPRESSIONS.values():
        if start.startswith(magic):
            module = import_module(name)
            if name == "gzip":
                return cast(IO[bytes], module.open(stream))
            return io.BufferedReader(_JoinedStreams(stream, module), _BLOCK)
    return stream


class _JoinedStreams(io.RawIOBase):
    """The content of a file that holds one or more bzip2 or xz streams, one after another.

    Python's own readers take a damaged second stream for trailing garbage, and end without a word.
    """

    def __init__(self, file: IO[bytes], module: Any) -> None:
        self._file = file
        self._new_decompressor = getattr(module, "BZ2Decompressor", None) or module.LZMADecompressor
        self._error_class = getattr(module, "LZMAError", OSError)
        self._decompressor = self._new_decompressor()

    def readable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._file.fileno()

    def readinto(self, buffer: Any) -> int:
        while True:
            if self._decompressor.eof:
                data = self._start_of_next_stream()
                if not data:
                    return 0
                self._decompressor = self._new_decompressor()
            else:
                data = self._more_of_this_stream()
            try:
                content = self._decompressor.decompress(data, len(buffer))
            except self._error_class as error:
                raise OSError(str(error)) from None
            if content:
                buffer[: len(content)] = content
                return len(content)

    def _start_of_next_stream(self) -> bytes:
        """Empty at the end of the file. xz allows zero bytes as padding between streams."""
        data: bytes = self._decompressor.unused_data.lstrip(b"\0")
        while not data:
            block = self._file.read(_BLOCK)
            if not block:
                break
            data = block.lstrip(b"\0")
        return data

    def _more_of_this_stream(self) -> bytes:
        """Empty while the decompressor still has input in hand."""
        if not self._decompressor.needs_input:
            return b""
        data = self._file.read(_BLOCK)
        if not data:
            raise EOFError("it ends before its end mark")
        return data
