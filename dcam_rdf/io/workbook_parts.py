"""An XLSX file as a zip archive of XML parts, each read as a stream within the limits."""

from __future__ import annotations

import posixpath
import zipfile
from collections.abc import Iterator
from typing import NoReturn, TypeAlias
from urllib.parse import unquote
from xml.parsers import expat

from dcam_rdf.io import scratch
from dcam_rdf.io.limits import Limits, exceeded
from dcam_rdf.io.sources import Source

# An element that has ended: its name, attributes and text, and its parent's name.
Element: TypeAlias = tuple[str, dict[str, str], str, str]

_CHUNK = 1 << 15


class Parts:
    def __init__(self, source: Source, limits: Limits) -> None:
        content, _ = scratch.spooled(source.chunks(limits))
        self._archive = zipfile.ZipFile(scratch.as_stream(content))
        self._members = {member.filename.lower(): member for member in self._archive.infolist()}
        self._depth = limits.depth
        self._most_bytes = limits.expansion_of(source.size)
        self._most_tags = limits.tags_of(source.size)
        self._bytes = self._tags = 0
        self._counted: set[str] = set()
        if sum(member.file_size for member in self._archive.infolist()) > self._most_bytes:
            raise exceeded("decompressed", self._most_bytes)

    def charge(self, size: int) -> None:
        """Count what cells expand to. A few bytes can ask for a wide row, or a long text again."""
        self._bytes += size
        if self._bytes > self._most_bytes:
            raise exceeded("decompressed", self._most_bytes)

    def related(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and name of each part that this one refers to, by its id."""
        folder, name = posixpath.split(part)
        return {
            given["Id"]: (
                posixpath.basename(given["Type"]),
                posixpath.normpath(posixpath.join("/", folder, given["Target"])).lstrip("/"),
            )
            for tag, given, _, _ in self.elements(posixpath.join(folder, "_rels", f"{name}.rels"))
            if tag == "Relationship"
        }

    def mentions(self, part: str, word: bytes) -> bool:
        """Whether the word is in the part's markup or text, which is told without parsing."""
        tail = b""
        for chunk in self._chunks(part):
            window = tail + chunk.replace(b"\0", b"")  # as of UTF-16
            if word in window:
                return True
            tail = window[-len(word) :]
        return False

    def elements(self, part: str) -> Iterator[Element]:
        """Each element as it ends. Names are local, as the strict form has other namespaces."""
        self._count_tags(part)
        opened: list[tuple[str, dict[str, str]]] = [("", {})]
        ended: list[Element] = []
        text: list[str] = []

        def start(name: str, attributes: dict[str, str]) -> None:
            opened.append((name.rpartition(":")[2], attributes))
            text.clear()

        def end(_: str) -> None:
            name, attributes = opened.pop()
            ended.append((name, attributes, "".join(text), opened[-1][0]))
            text.clear()

        def refuse(*_: object) -> NoReturn:
            raise ValueError(f"{part} has a DTD")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text.append, refuse
        for chunk in self._chunks(part):
            parser.Parse(chunk)
            if len(opened) > self._depth + 1:
                raise exceeded("depth", self._depth)
            yield from ended
            ended.clear()
        parser.Parse(b"", True)
        yield from ended

    def _count_tags(self, part: str) -> None:
        """Before parsing, so that a refusal comes at once."""
        for chunk in () if part in self._counted else self._chunks(part):
            self._tags += chunk.count(b"<")
            if self._tags > self._most_tags:
                raise exceeded("tags", self._most_tags)
        self._counted.add(part)

    def _chunks(self, part: str) -> Iterator[bytes]:
        member = self._members.get(part.lower()) or self._members.get(unquote(part).lower())
        if member is None:
            raise ValueError(f"it has no part {part}")
        with self._archive.open(member) as stream:
            yield from iter(lambda: stream.read(_CHUNK), b"")
