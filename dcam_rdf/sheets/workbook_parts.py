"""An XLSX file as a zip archive of XML parts, each read as a stream within the limits."""

from __future__ import annotations

import posixpath
import zipfile
from collections.abc import Iterator, Sequence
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


def _resolved(target: str, folder: str) -> str:
    path = posixpath.join("/", folder, target.replace("\\", "/"))
    return posixpath.normpath(path).lstrip("/")


class Relationship(NamedTuple):
    """A reference from one part to another."""

    kind: str
    """Such as "worksheet" or "styles"."""
    part: str
    """The other part's name in the archive. A link has none."""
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
                other_part = "" if kind == "hyperlink" else _resolved(target, folder)
                found[key] = Relationship(kind, other_part, target)
        return found

    def has(self, part: str) -> bool:
        return part_key(part) in self._members

    def mentions(self, part: str, *words: bytes) -> bool:
        """Whether one of the words is in the part's markup or text, as told without parsing."""
        return any(has_word for _, has_word in self._searched_chunks(part, words))

    def rare_elements(self, part: str, *names: str) -> Iterator[tuple[str, dict[str, str]]]:
        """The name and attributes of each element that has one of these names.

        The markup before the first of them is parsed without a handler, which takes little time.
        """
        words = [name.encode() for name in names]
        if not self.mentions(part, *words):
            return
        found = []

        def start(qualified_name: str, attributes: dict[str, str]) -> None:
            name = qualified_name.rpartition(":")[2]
            if name in names:
                found.append((name, attributes))

        parser = self._parser_for(part)
        for chunk, has_word in self._searched_chunks(part, words):
            if has_word:
                parser.StartElementHandler = start
            parser.Parse(chunk)
            yield from found
            found.clear()
        parser.Parse(b"", True)
        yield from found

    def _searched_chunks(self, part: str, words: Sequence[bytes]) -> Iterator[tuple[bytes, bool]]:
        """Each chunk of a part, and whether one of the words ends in it or just before."""
        tail = b""
        for chunk in self._chunks(part):
            # Without its zero bytes, a word in UTF-16 reads as it does in UTF-8.
            window = tail + chunk.replace(b"\0", b"")
            yield chunk, any(word in window for word in words)
            tail = window[-max(map(len, words)) :]

    def elements(self, part: str) -> Iterator[EndedElement]:
        """Each element as it ends. Names are local, as the strict form has other namespaces."""
        opened: list[tuple[str, dict[str, str]]] = [("", {})]
        ended: list[EndedElement] = []
        text: list[str] = []

        def start(name: str, attributes: dict[str, str]) -> None:
            if ":" in name:
                name = name.rpartition(":")[2]
            opened.append((name, attributes))
            text.clear()

        def end(_qualified_name: str) -> None:
            name, attributes = opened.pop()
            parent, _ = opened[-1]
            ended.append((name, attributes, "".join(text), parent))
            text.clear()

        parser = self._parser_for(part)
        parser.buffer_text = True
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = text.append
        for chunk in self._chunks(part):
            parser.Parse(chunk)
            if len(opened) > self._most_depth + 1:
                raise exceeded("depth", self._most_depth)
            yield from ended
            ended.clear()
        parser.Parse(b"", True)
        yield from ended

    def _parser_for(self, part: str) -> expat.XMLParserType:
        def refuse_dtd(*_: object) -> NoReturn:
            raise ValueError(f"{part} has a DTD")

        self._count_tags(part)
        parser = expat.ParserCreate()
        parser.StartDoctypeDeclHandler = refuse_dtd
        return parser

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
