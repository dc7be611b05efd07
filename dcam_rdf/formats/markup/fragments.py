"""One element of a document, parsed by itself, so that damage elsewhere cannot touch it."""

from __future__ import annotations

import threading
from collections import Counter
from typing import NamedTuple
from xml.parsers import expat

from lxml import etree

from dcam_rdf.errors import DcamError, ParseError
from dcam_rdf.formats.markup import mending
from dcam_rdf.formats.markup.namespaces import KNOWN_PREFIXES
from dcam_rdf.formats.markup.parsing import (
    UNBOUND,
    XmlParser,
    explained,
    new_expat,
    refuse_external,
)
from dcam_rdf.formats.markup.text import without_forbidden
from dcam_rdf.formats.markup.trees import Element, Tree
from dcam_rdf.formats.reading import Reading
from dcam_rdf.io.encodings import checked_utf8
from dcam_rdf.io.limits import exceeded

DEPTH_CEILING = 2000  # libxml2 stops at 2048
_parsers = threading.local()


class Context(NamedTuple):
    """What an element inherits, in a form that can stand before it."""

    doctype: bytes = b""
    entities: frozenset[str] = frozenset()
    holders: tuple[bytes, ...] = ()
    """The namespace declarations, ``xml:base`` and ``xml:lang`` of each ancestor that has any."""
    depth: int = 0

    def around(self, data: bytes, declarations: bytes = b"") -> bytes:
        opening = b"><w".join([declarations, *self.holders])
        return b"%s<w%s>\n%s\n%s" % (self.doctype, opening, data, b"</w>" * (len(self.holders) + 1))


def parse(data: bytes, line: int, context: Context, reading: Reading) -> Tree:
    """The element that starts on this line. What is plainly meant is repaired."""
    room = min(reading.limits.depth, DEPTH_CEILING) - context.depth
    needs_guard = context.doctype or (len(data) > 3 * room and data.count(b"<") > room)
    root = None if needs_guard else _quickly(context.around(data))
    if root is None:
        data, root = _with_care(data, line, context, reading)
    for _ in range(len(context.holders) + 1):
        root = root[0]
    return Tree(root, data, line, reading)


def _parser(recover: bool = False) -> etree.XMLParser:
    return etree.XMLParser(
        resolve_entities="internal",
        no_network=True,
        huge_tree=True,
        collect_ids=False,
        recover=recover,
    )


def _quickly(document: bytes) -> Element | None:
    if not hasattr(_parsers, "strict"):
        _parsers.strict = _parser()
    parser: etree.XMLParser = _parsers.strict
    try:
        return etree.fromstring(document, parser)
    except etree.XMLSyntaxError:
        return None


def _with_care(data: bytes, line: int, context: Context, reading: Reading) -> tuple[bytes, Element]:
    """Mend the text, and have expat judge it, as it does every other XML document."""
    checked_utf8(data, line)
    data = without_forbidden(data, line, False, reading.notices)[0]
    data = mending.mended(data, line, context.entities, reading.notices)
    declarations, shift = b"", line - 2 - context.doctype.count(b"\n")
    while True:
        try:
            _check(document := context.around(data, declarations), context, reading)
            break
        except _Unbound as unbound:
            declarations += mending.declaration(
                unbound.prefix, unbound.line + shift, reading.notices
            )
        except DcamError as error:
            error.line = min((error.line or 0) + shift, line + data.count(b"\n"))
            error.column = error.column if error.line > line else None
            raise
    # Recovery merely gets past libxml2's complaints about namespace names.
    root = etree.fromstring(document, parser := _parser(recover=True))
    for fault in parser.error_log.filter_from_fatals():
        raise ParseError(f"the XML cannot be read: {fault.message}", line=fault.line + shift)
    return data, root


class _Unbound(Exception):
    def __init__(self, prefix: str, line: int) -> None:
        self.prefix, self.line = prefix, line


def _check(document: bytes, context: Context, reading: Reading) -> None:
    parser, declared = new_expat(), Counter[str]()
    depth = context.depth - len(context.holders) - 1

    def start(*_: object) -> None:
        nonlocal depth
        if (depth := depth + 1) > min(reading.limits.depth, DEPTH_CEILING):
            raise exceeded("depth", reading.limits.depth, ceiling=DEPTH_CEILING)
        if document[parser.CurrentByteIndex] != ord("<"):  # libxml2 would misplace its namespaces
            raise ParseError("an entity that holds elements is not read here")

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.StartNamespaceDeclHandler = lambda prefix, _: declared.update([prefix or ""])
    parser.EndNamespaceDeclHandler = lambda prefix: declared.subtract([prefix or ""])
    parser.ExternalEntityRefHandler = refuse_external
    try:
        parser.Parse(document, True)
    except expat.ExpatError as error:
        if error.code != UNBOUND:
            raise explained(error, [document.rpartition(b"\n")[0]]) from None
        tag = document[parser.ErrorByteIndex :].partition(b">")[0]
        if (prefix := mending.prefix_in(tag, +declared)) in KNOWN_PREFIXES:
            raise _Unbound(prefix, error.lineno) from None
        raise mending.unbound(prefix, error.lineno, error.offset + 1) from None
    except DcamError as error:
        raise error.at(None, parser.CurrentLineNumber) from None
    finally:
        parser.StartElementHandler = None  # it leads back to the parser


def whole(reading: Reading) -> Tree:
    """A small document that is read as one, and refused for any damage."""
    guard, starts = XmlParser(reading, reading.file_notices), list[int]()
    guard.expat.StartElementHandler = lambda *_: starts.append(guard.expat.CurrentByteIndex)
    text = b"".join(guard.steps())
    prolog, rest = text[: starts[0]], text[starts[0] :]
    context = Context(prolog if guard.has_doctype else b"", frozenset(guard.entities))
    return parse(rest, prolog.count(b"\n") + 1, context, reading)
