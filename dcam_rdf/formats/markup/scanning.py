"""Finding tags and the ends of elements in XML that may be damaged, without parsing it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache

from dcam_rdf.io.sources import cut_after

NAME = rb"[A-Za-z_\x80-\xff][\w.:\-\x80-\xff]*+"
_ATTRIBUTES = rb"""(?:[\s/](?:[^<>"']|"[^"<]*+"|'[^'<]*+')*+)?"""
_OPENERS = rb"!--|!\[CDATA\[|\?"
CLOSERS = {b"<!--": b"-->", b"<![CDATA[": b"]]>", b"<?": b"?>"}
# A tag, with its slash if it is an end tag, and its name; or the opener of something else.
MARKUP = re.compile(rb"<(?:(/?)(%s)%s>|%s|!(?i:DOCTYPE))" % (NAME, _ATTRIBUTES, _OPENERS))
_START_TAG = re.compile(rb"<(%s)%s>" % (NAME, _ATTRIBUTES))
# How far to look for the end of something, past the place where it seems to have been left open.
_PATIENCE = 1 << 20


@lru_cache(256)
def _tags_named(name: bytes) -> re.Pattern[bytes]:
    return re.compile(rb"<(?:(/?)%s%s>|%s)" % (re.escape(name), _ATTRIBUTES, _OPENERS))


class Scanner:
    """``data`` is what has been read and not yet taken. Every position counts from its start."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = cut_after(b"<", chunks)  # no tag holds a second one, so each comes whole
        self.data, self.line = bytearray(), 1

    def take(self, end: int) -> bytes:
        taken = bytes(self.data[:end])
        del self.data[:end]
        self.line += taken.count(b"\n")
        return taken

    def read_on(self) -> bool:
        self.data += (chunk := next(self._chunks, b""))
        return bool(chunk)

    def search(
        self, pattern: re.Pattern[bytes], start: int = 0, limit: int | None = None
    ) -> re.Match[bytes] | None:
        """The next match. It is good until something is taken."""
        while not (match := pattern.search(self.data, start)):
            start = max(start, len(self.data) - 1)
            if (limit and start > limit) or not self.read_on():
                return None
        return None if limit and match.start() > limit else match

    def first_child(self, start: int) -> bytes | None:
        """The name in the next start tag."""
        tag = self.search(_START_TAG, start, start + _PATIENCE)
        return tag and bytes(tag[1])

    def section_end(self, opener: bytes, start: int, holder: bytes = b"") -> int | None:
        """The end of the comment, CDATA section or instruction whose content is at ``start``, in
        an element of any name or the one given. None if it was left open.

        One that was left open may seem to end with a later record's. Then it holds the start of
        such an element, and a second opener. No comment may hold that at all.
        """
        closer, holder_end = CLOSERS[opener], b"</" + holder
        stop = self.search(_either(closer, holder_end), start)
        if stop and stop[0] != closer:
            left = stop.end()
            stop = self.search(_either(closer), left, left + _PATIENCE * (1 if holder else 32))
        if stop is None:
            return None
        later = start if opener == b"<!--" else self.data.find(b"<" + holder, start, stop.end())
        return None if later > 0 and opener in self.data[later : stop.end()] else stop.end()

    def element_end(self, name: bytes, start: int, limit: int | None = None) -> tuple[int, bool]:
        """Where the element whose content is at ``start`` ends, and whether it is closed there.

        One that is left open ends where the next like it starts, else where the search does.
        """
        pattern, depth, position = _tags_named(name), 1, start
        sibling = last_end = None
        while match := self.search(pattern, position, limit):
            position = match.end()
            if match[1] is None:
                position = self.section_end(bytes(match[0]), position, name) or position
            elif match[1]:
                depth, last_end = depth - 1, last_end if sibling else position
                if not depth:
                    return position, True
            elif not match[0].endswith(b"/>"):
                depth += 1
                if not sibling and self._is_sibling(name, start, position):
                    sibling, limit = match.start(), position + _PATIENCE
        return sibling or last_end or len(self.data), False

    def _is_sibling(self, name: bytes, first: int, second: int) -> bool:
        """Whether two elements start alike. A payload's own ``record`` does not."""
        child = self.first_child(first)
        return child in (name, self.first_child(second))


@lru_cache(256)
def _either(*texts: bytes) -> re.Pattern[bytes]:
    return re.compile(b"|".join(map(re.escape, texts)))
