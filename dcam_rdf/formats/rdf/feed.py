"""Handing text to pyoxigraph, which tells no line of a triple but reads only as far as it must."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from io import BytesIO


@dataclass(slots=True)
class Position:
    line: int = 0


class Feed:
    """A file object over chunks. ``by_line`` hands over one line at a time, so that `position` has
    the line on which a triple ends. Otherwise that stays 0."""

    def __init__(self, chunks: Iterator[bytes], *, by_line: bool) -> None:
        self.position = Position()
        parts = _lines(chunks, self.position) if by_line else _blocks(chunks)
        next(parts)
        self.read = parts.send  # far quicker than a method, and it may be called for every triple


def _blocks(chunks: Iterator[bytes]) -> Generator[bytes, int, None]:
    size = yield b""
    for chunk in chunks:
        size = yield from _in_parts(chunk, size)
    while True:
        yield b""


def _lines(chunks: Iterator[bytes], position: Position) -> Generator[bytes, int, None]:
    size, number = (yield b""), 1
    for chunk in filter(None, chunks):
        for position.line, line in enumerate(BytesIO(chunk), number):
            size = (yield line) if len(line) <= size else (yield from _in_parts(line, size))
        number = position.line + chunk.endswith(b"\n")
    while True:
        yield b""


def _in_parts(data: bytes, size: int) -> Generator[bytes, int, int]:
    """No part is longer than was last asked for. Returns the size that is asked for next."""
    buffer = BytesIO(data)
    while part := buffer.read(size):
        size = yield part
    return size
