"""Finding tags and the ends of elements in XML that may be damaged, without parsing it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from xml.parsers import expat

from dcam_rdf.io.lines import count_line_ends
from dcam_rdf.io.sources import cut_after

NAME = rb"[A-Za-z_\x80-\xff][\w.:\-\x80-\xff]*+"
_ATTRIBUTES = rb"""(?:[\s/](?:[^<>"']|"[^"<]*+"|'[^'<]*+')*+)?"""
_SECTION_OPENERS = rb"!--|!\[CDATA\[|\?"
# A section is a comment, a CDATA section or a processing instruction. This is how each one ends.
CLOSERS = {b"<!--": b"-->", b"<![CDATA[": b"]]>", b"<?": b"?>"}
# A tag, with its slash if it is an end tag, and its name; or the opener of something else.
MARKUP = re.compile(rb"<(?:(/?)(%s)%s>|%s|!(?i:DOCTYPE))" % (NAME, _ATTRIBUTES, _SECTION_OPENERS))
_START_TAG = re.compile(rb"<(?P<name>%s)%s>" % (NAME, _ATTRIBUTES))
_END_AND_SIBLING = re.compile(rb"</(%s)\s*+>\s*+<\1[\s>]" % NAME)
# How far to look for the end of something, past the place where it seems to have been left open.
_PATIENCE = 1 << 20
# The same for a section in an element of unknown name, where any end tag is such a place.
_PATIENCE_WITHOUT_HOLDER = 32 * _PATIENCE


class Scanner:
    """Searches a text that comes in chunks, and reads no more of it than a search needs.

    ``data`` is what has been read and not yet taken. Every position counts from its start, which
    is on ``line``.
    """

    def __init__(self, chunks: Iterator[bytes]) -> None:
        # No tag holds a second "<", so a tag never loses more than its first byte to a cut.
        self._chunks = cut_after(b"<", chunks)
        self.data = bytearray()
        self.line = 1

    def take(self, end: int) -> bytes:
        """Remove the data up to a position, and return it."""
        taken = bytes(self.data[:end])
        del self.data[:end]
        self.line += count_line_ends(taken)
        return taken

    def read_on(self) -> bool:
        """Add the next chunk to the data. Returns whether there was one."""
        chunk = next(self._chunks, b"")
        self.data += chunk
        return bool(chunk)

    def search(
        self, pattern: re.Pattern[bytes], start: int = 0, limit: int | None = None
    ) -> re.Match[bytes] | None:
        """The next match that starts no later than ``limit``. It is good until data is taken."""
        match = pattern.search(self.data, start)
        while not match:
            start = max(start, len(self.data) - 1)
            if (limit and start > limit) or not self.read_on():
                return None
            match = pattern.search(self.data, start)
        if limit and match.start() > limit:
            return None
        return match

    def first_child(self, start: int) -> bytes | None:
        """The name in the next start tag."""
        tag = self.search(_START_TAG, start, start + _PATIENCE)
        return bytes(tag["name"]) if tag else None

    def section_end(self, opener: bytes, start: int, holder: bytes = b"") -> int | None:
        """The end of the section whose content is at ``start``, or None if it was left open.

        ``holder`` is the name of the element that the section stands in, if that is known.
        """
        closer = CLOSERS[opener]
        match = self.search(_any_of(closer, b"</" + holder), start)
        if match and match.group() != closer:
            # The holder seems to end first, but that end tag may be mere text in the section.
            patience = _PATIENCE if holder else _PATIENCE_WITHOUT_HOLDER
            match = self.search(_any_of(closer), match.end(), match.end() + patience)
        if match is None or self._ends_a_later_section(opener, holder, start, match.end()):
            return None
        return match.end()

    def _ends_a_later_section(self, opener: bytes, holder: bytes, start: int, end: int) -> bool:
        """Whether a section only seems to end here, with the closer of one in a later record.

        It then holds the start of an element like its holder, and after that a second opener. A
        comment may not hold a second opener anywhere. A processing instruction needs none, as it
        has no reason to hold the end of one record and the start of the next.
        """
        if opener == b"<?" and self._boundary_within(holder, start, end):
            return True
        later_start = start
        if opener != b"<!--":
            later_start = self.data.find(b"<" + holder, start, end)
        return later_start > 0 and opener in self.data[later_start:end]

    def _boundary_within(self, name: bytes, start: int, end: int) -> int | None:
        """Where, in this range, an element of this name ends that another of that name follows."""
        if not name:
            siblings = _END_AND_SIBLING.search(self.data, start, end)
            return siblings.end() if siblings else None
        end_tag = _end_tag(name).search(self.data, start, end)
        if end_tag and self.data.find(b"<" + name, end_tag.end(), end) >= 0:
            return end_tag.end()
        return None

    def element_end(self, name: bytes, start: int, limit: int | None = None) -> tuple[int, bool]:
        """Where the element whose content is at ``start`` ends, and whether it is closed there.

        Only the tags of this name are counted. In ``<r><a/> <r><a/></r>`` the count never comes
        back to zero, so the first element was left open. Such an element ends where its next
        sibling starts. Failing that it ends at the last end tag of its name, or with the data.

        A section may hold the end tag of this element and the start tag of the next. That is text
        if the whole is well-formed. Otherwise the section was left open, and that end tag counts.
        """
        pattern = _tags_and_sections(name)
        depth = 1
        position = start
        sibling_start = None
        last_end = None
        hidden_end = None
        while match := self.search(pattern, position, limit):
            position = match.end()
            if match["slash"] is None:  # It is no tag, but the opener of a section.
                content_start = position
                position = self.section_end(bytes(match.group()), position, name) or position
                hidden_end = hidden_end or self._boundary_within(name, content_start, position)
            elif match["slash"]:
                depth -= 1
                if depth == 0 and hidden_end and not self._is_well_formed(name, start, position):
                    return hidden_end, True
                if depth == 0:
                    return position, True
                last_end = position
            elif not match.group().endswith(b"/>"):
                depth += 1
                if not sibling_start and self._is_sibling(name, start, position):
                    sibling_start = match.start()
                    limit = position + _PATIENCE
        return sibling_start or last_end or len(self.data), False

    def _is_well_formed(self, name: bytes, start: int, end: int) -> bool:
        """Whether the tags match in the element whose content and end tag lie in this range."""
        without_references = self.data[start:end].replace(b"&", b" ")
        try:
            expat.ParserCreate().Parse(b"<%s>%s" % (name, without_references), True)
        except expat.ExpatError:
            return False
        return True

    def _is_sibling(self, name: bytes, first: int, second: int) -> bool:
        """Whether the second of two elements of one name is a sibling, and not part of the first.

        It is if both have the same first child, or if no start tag comes between theirs. So
        a ``record`` in the payload of a ``record`` is not taken for the next one.
        """
        child = self.first_child(first)
        return child in (name, self.first_child(second))


@lru_cache(256)
def _tags_and_sections(name: bytes) -> re.Pattern[bytes]:
    """A pattern for the start tags and end tags of one name, and for the openers of sections."""
    tag = rb"(?P<slash>/?)%s%s>" % (re.escape(name), _ATTRIBUTES)
    return re.compile(rb"<(?:%s|%s)" % (tag, _SECTION_OPENERS))


@lru_cache(256)
def _end_tag(name: bytes) -> re.Pattern[bytes]:
    return re.compile(rb"</%s\s*+>" % re.escape(name))


@lru_cache(256)
def _any_of(*texts: bytes) -> re.Pattern[bytes]:
    return re.compile(b"|".join(map(re.escape, texts)))
