"""Counting lines, in text or in its bytes. By then every line ends with LF (see `decoding`)."""

from __future__ import annotations


def count_line_ends(text: str | bytes | bytearray, start: int = 0, end: int | None = None) -> int:
    """The number of line ends in the text, or between two offsets in it."""
    if isinstance(text, str):
        return text.count("\n", start, end)
    return text.count(b"\n", start, end)


def line_at(text: str | bytes | bytearray, offset: int, first_line: int = 1) -> int:
    """The line on which an offset lies, in a text that starts on ``first_line``."""
    return first_line + count_line_ends(text, 0, offset)


class LineCounter:
    """As `line_at`, for many offsets in rising order. Each part of the text is counted only once.

    >>> lines = LineCounter("a\\nb\\nc", first_line=10)
    >>> lines.line_at(0), lines.line_at(2), lines.last_line()
    (10, 11, 12)
    """

    def __init__(self, text: str | bytes, first_line: int = 1) -> None:
        self._text = text
        self._line = first_line
        self._counted_up_to = 0

    def line_at(self, offset: int) -> int:
        self._line += count_line_ends(self._text, self._counted_up_to, offset)
        self._counted_up_to = offset
        return self._line

    def last_line(self) -> int:
        """The line on which the text ends, and so the first line of whatever follows it."""
        return self.line_at(len(self._text))
