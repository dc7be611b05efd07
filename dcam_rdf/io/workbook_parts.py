"""An XLSX file as a zip archive of XML parts, each read as a stream within the limits."""

from __future__ import annotations

import posixpath
import zipfile
from collections.abc import Iterator
from typing import NamedTuple, NoReturn, TypeAlias
from urllib.parse import unquote
from xml.parsers import expat

from dcam_rdf.io import scratch
from dcam_rdf.io.limits import Limits, exceeded
from dcam_rdf.io.sources import Source

# An element that has ended: its name, attributes and text, and its parent's name. It is a plain
# tuple, since a sheet has several for each cell.
EndedElement: TypeAlias = tuple[str, dict[str, str], str, str]

_CHUNK = 1 << 15


def part_key(name: str) -> str:
    """The name of a part, without the differences in spelling that programs allow themselves."""
    return unquote(name).replace("\\", "/").lstrip("/").lower()


class Relationship(NamedTuple):
    """A reference from one part to another."""

    kind: str
    """Such as "worksheet" or "styles"."""
    part: str
    """The other part's name in the archive."""
    target: str
    """The reference as it is written, which for a link is its address."""


class WorkbookArchive:
    """The parts of one workbook. It counts their bytes and tags, against the limits."""

    def __init__(self, source: Source, limits: Limits) -> None:
        content, _ = scratch.spooled(source.chunks(limits))
        self._archive = zipfile.ZipFile(scratch.as_stream(content))
        self._members = {part_key(member.filename): member for member in self._archive.infolist()}
        self._most_depth = limits.depth
        self._most_bytes = limits.expansion_of(source.size)
        self._most_tags = limits.tags_of(source.size)
        self._bytes = 0
        self._tags = 0
        self._counted_parts: set[str] = set()
        if sum(member.file_size for member in self._archive.infolist()) > self._most_bytes:
            raise exceeded("decompressed", self._most_bytes)

    def charge(self, size: int) -> None:
        """Count what cells expand to. A few bytes can ask for a wide row, or a long text again."""
        self._bytes += size
        if self._bytes > self._most_bytes:
            raise exceeded("decompressed", self._most_bytes)

    def relationships(self, part: str) -> dict[str, Relationship]:
        """The references of a part, by their ids. Those of the whole file are under ""."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        if not self.has(listing):
            return {}
        found = {}
        for tag, attributes, _, _ in self.elements(listing):
            if tag == "Relationship":
                key = attributes["Id"]
                kind = posixpath.basename(attributes["Type"])
                target = attributes.get("Target", "")
                path = posixpath.normpath(posixpath.join("/", folder, target.replace("\\", "/")))
                found[key] = Relationship(kind, path.lstrip("/"), target)
        return found

    def has(self, part: str) -> bool:
        return part_key(part) in self._members

    def mentions(self, part: str, *words: bytes) -> bool:
        """Whether one of the words is in the part's markup or text, as told without parsing."""
        tail = b""
        for chunk in self._chunks(part):
            # Without its zero bytes, a word in UTF-16 reads as it does in UTF-8.
            window = tail + chunk.replace(b"\0", b"")
            if any(word in window for word in words):
                return True
            tail = window[-max(map(len, words)) :]
        return False

    def elements(self, part: str) -> Iterator[EndedElement]:
        """Each element as it ends. Names are local, as the strict form has other namespaces."""
        self._count_tags(part)
        opened: list[tuple[str, dict[str, str]]] = [("", {})]
        ended: list[EndedElement] = []
        text: list[str] = []

        def start(name: str, attributes: dict[str, str]) -> None:
            opened.append((name.rpartition(":")[2], attributes))
            text.clear()

        def end(_qualified_name: str) -> None:
            name, attributes = opened.pop()
            parent, _ = opened[-1]
            ended.append((name, attributes, "".join(text), parent))
            text.clear()

        def refuse_dtd(*_: object) -> NoReturn:
            raise ValueError(f"{part} has a DTD")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = text.append
        parser.StartDoctypeDeclHandler = refuse_dtd
        for chunk in self._chunks(part):
            parser.Parse(chunk)
            if len(opened) > self._most_depth + 1:
                raise exceeded("depth", self._most_depth)
            yield from ended
            ended.clear()
        parser.Parse(b"", True)
        yield from ended

    def _count_tags(self, part: str) -> None:
        """Count a part's tags before it is parsed, so that a refusal comes at once."""
        if part in self._counted_parts:
            return
        for chunk in self._chunks(part):
            self._tags += chunk.count(b"<")
            if self._tags > self._most_tags:
                raise exceeded("tags", self._most_tags)
        self._counted_parts.add(part)

    def _chunks(self, part: str) -> Iterator[bytes]:
        member = self._members.get(part_key(part))
        if member is None:
            raise ValueError(f"it has no part {part}")
        with self._archive.open(member) as stream:
            yield from iter(lambda: stream.read(_CHUNK), b"")
