"""Decompressing gzip, bzip2 and xz, by what the bytes say they are."""

from __future__ import annotations

import io
from importlib import import_module
from typing import IO, Any, cast

# Each suffix with the module that reads and writes it, and the bytes that such a file starts with.
COMPRESSIONS = {
    ".gz": ("gzip", b"\x1f\x8b"),
    ".bz2": ("bz2", b"BZh"),
    ".xz": ("lzma", b"\xfd7zXZ\x00"),
}
MAGIC = tuple(magic for _, magic in COMPRESSIONS.values())
ZIP_MAGIC = b"PK\x03\x04"
_BLOCK = 1 << 16


def decompressed(stream: IO[bytes]) -> IO[bytes]:
    """A seekable stream's content. Damage raises `OSError`, `EOFError` or `zlib.error`."""
    stream.seek(0)
    start = stream.read(6)
    stream.seek(0)
    for name, magic in COMPRESSIONS.values():
        if start.startswith(magic):
            module = import_module(name)
            if name == "gzip":
                return cast(IO[bytes], module.open(stream))
            return io.BufferedReader(_Streams(stream, module), _BLOCK)
    return stream


class _Streams(io.RawIOBase):
    """bzip2 or xz streams, one after another.

    Python's own readers take a damaged second stream for trailing garbage, and end without a word.
    """

    def __init__(self, stream: IO[bytes], module: Any) -> None:
        self._stream = stream
        self._new = getattr(module, "BZ2Decompressor", None) or module.LZMADecompressor
        self._fault = getattr(module, "LZMAError", OSError)
        self._decompressor = self._new()

    def readable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._stream.fileno()

    def readinto(self, buffer: Any) -> int:
        while True:
            data = b""
            if self._decompressor.eof:
                data = self._decompressor.unused_data
                while not (data := data.lstrip(b"\0")):  # xz allows padding between streams
                    if not (data := self._stream.read(_BLOCK)):
                        return 0
                self._decompressor = self._new()
            elif self._decompressor.needs_input and not (data := self._stream.read(_BLOCK)):
                raise EOFError("it ends before its end mark")
            try:
                output = self._decompressor.decompress(data, len(buffer))
            except self._fault as error:
                raise OSError(str(error)) from None
            if output:
                buffer[: len(output)] = output
                return len(output)
