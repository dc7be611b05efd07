"""Going through all that some XML holds, to find what its reader passes over."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple
from xml.parsers import expat

from dcam_rdf.formats.opening import OpenSource


class Node(NamedTuple):
    """An element, a text, a comment or a processing instruction."""

    kind: str
    name: str
    """An element's namespace and its local name, joined."""
    attributes: dict[str, str]
    depth: int
    """How many elements are around it."""
    line: int
    text: str = ""
    """A piece of a text."""

    def __str__(self) -> str:
        return f"the {self.kind} on line {self.line}"


def nodes_in(chunks: Iterator[bytes], encoding: str | None = None) -> Iterator[Node]:
    """The reader has been through this XML already, and has held its entities to their limits."""
    parser = expat.ParserCreate(encoding, "")
    nodes: list[Node] = []
    depth = 0

    def add(kind: str, name: str = "", attributes: dict[str, str] | None = None) -> None:
        nodes.append(Node(kind, name, attributes or {}, depth, parser.CurrentLineNumber))

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        add("element", name, attributes)
        depth += 1

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1

    def add_text(text: str) -> None:
        if text.strip():
            nodes.append(Node("text", "", {}, depth, parser.CurrentLineNumber, text))

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = add_text
    parser.CommentHandler = lambda text: add("comment")
    parser.ProcessingInstructionHandler = lambda target, text: add("processing instruction")
    for number, chunk in enumerate(chunks):
        parser.Parse(chunk.lstrip() if number == 0 else chunk)
        yield from nodes
        nodes.clear()
    parser.Parse(b"", True)
    yield from nodes


def first_other_node(is_of_record: Callable[[Node], bool], opened: OpenSource) -> str | None:
    """The first node that is no part of a record, in words."""
    for node in nodes_in(opened.reading.document.chunks(), "utf-8"):
        if node.kind not in ("element", "text") or not is_of_record(node):
            return str(node)
    return None
