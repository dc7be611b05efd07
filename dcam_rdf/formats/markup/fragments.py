"""One element of a document, parsed by itself, so that damage elsewhere cannot touch it.

lxml parses the element, within made-up elements that stand in for its ancestors. If lxml refuses
it, or if it has a DTD or could be too deep, it is first mended and checked by expat. So the limits
and the words of an error are the same as for every other XML document.
"""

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
    drop_handlers,
    explained,
    new_expat,
    refuse_external,
)
from dcam_rdf.formats.markup.text import without_forbidden
from dcam_rdf.formats.markup.trees import Element, Tree
from dcam_rdf.formats.reading import Reading
from dcam_rdf.io.encodings import checked_utf8
from dcam_rdf.io.limits import exceeded
from dcam_rdf.io.lines import count_line_ends, line_at

DEPTH_CEILING = 2000  # libxml2 stops at 2048.
_SHORTEST_START_TAG = len("<a>")
_per_thread = threading.local()


class Context(NamedTuple):
    """What an element inherits, in a form that can stand before it."""

    doctype: bytes = b""
    entities: frozenset[str] = frozenset()
    holders: tuple[bytes, ...] = ()
    """The namespace declarations, ``xml:base`` and ``xml:lang`` of each ancestor that has any."""
    depth: int = 0
    """The number of the element's ancestors."""

    @property
    def stand_ins(self) -> int:
        """How many elements `around` adds: one for each holder, and one for more declarations."""
        return len(self.holders) + 1

    def around(self, data: bytes, declarations: bytes = b"") -> bytes:
        """A document in which the element starts on a line of its own, and inherits all this."""
        start_tags = b"<w%s>" % b"><w".join([declarations, *self.holders])
        end_tags = b"</w>" * self.stand_ins
        return b"%s%s\n%s\n%s" % (self.doctype, start_tags, data, end_tags)


def parse(data: bytes, line: int, context: Context, reading: Reading) -> Tree:
    """The element that starts on this line. What is plainly meant is repaired."""
    root = None
    if not context.doctype and not _could_be_too_deep(data, context, reading):
        root = _parse_if_well_formed(context.around(data))
    if root is None:
        data = _mended(data, line, context, reading)
        root = _check_and_parse(data, line, context, reading)
    for _ in range(context.stand_ins):
        root = root[0]
    return Tree(root, data, line, reading)


def whole(reading: Reading) -> Tree:
    """A small document that is read as one, and refused for any damage."""
    guard = XmlParser(reading, reading.file_notices)
    element_starts: list[int] = []
    guard.expat.StartElementHandler = lambda *_: element_starts.append(guard.expat.CurrentByteIndex)
    text = b"".join(guard.steps())
    root_start = element_starts[0]
    doctype = text[:root_start] if guard.has_doctype else b""
    context = Context(doctype, frozenset(guard.entities))
    return parse(text[root_start:], line_at(text, root_start), context, reading)


def _could_be_too_deep(data: bytes, context: Context, reading: Reading) -> bool:
    levels_left = min(reading.limits.depth, DEPTH_CEILING) - context.depth
    return len(data) > _SHORTEST_START_TAG * levels_left and data.count(b"<") > levels_left


def _new_lxml_parser(recover: bool = False) -> etree.XMLParser:
    return etree.XMLParser(
        resolve_entities="internal",
        no_network=True,
        huge_tree=True,
        collect_ids=False,
        recover=recover,
    )


def _parse_if_well_formed(document: bytes) -> Element | None:
    if not hasattr(_per_thread, "parser"):
        _per_thread.parser = _new_lxml_parser()
    parser: etree.XMLParser = _per_thread.parser
    try:
        return etree.fromstring(document, parser)
    except etree.XMLSyntaxError:
        return None


def _mended(data: bytes, line: int, context: Context, reading: Reading) -> bytes:
    checked_utf8(data, line)
    data, _ = without_forbidden(data, line, in_cdata=False, notices=reading.notices)
    return mending.mended(data, line, context.entities, reading.notices)


def _check_and_parse(data: bytes, line: int, context: Context, reading: Reading) -> Element:
    """Have expat check the element, with any well-known prefix that it lacks, and then parse it."""
    # The made-up document has the DTD and a line of start tags before the element.
    line_in_document = count_line_ends(context.doctype) + 2
    line_shift = line - line_in_document
    declarations = b""
    while True:
        document = context.around(data, declarations)
        try:
            _ExpatCheck(document, context, reading).run()
            break
        except _KnownPrefixUnboundError as unbound:
            first_use = unbound.line + line_shift
            declarations += mending.declaration(unbound.prefix, first_use, reading.notices)
        except DcamError as error:
            last_line = line + count_line_ends(data)
            error.line = min((error.line or 0) + line_shift, last_line)
            if error.line <= line:  # The column at which the element starts is not known.
                error.column = None
            raise

    # Recovery merely gets past libxml2's complaints about namespace names.
    parser = _new_lxml_parser(recover=True)
    root = etree.fromstring(document, parser)
    for fault in parser.error_log.filter_from_fatals():
        raise ParseError(f"the XML cannot be read: {fault.message}", line=fault.line + line_shift)
    return root


class _KnownPrefixUnboundError(Exception):
    """A well-known prefix is used but not declared, which can be repaired."""

    def __init__(self, prefix: str, line: int) -> None:
        self.prefix = prefix
        self.line = line


class _ExpatCheck:
    """Checks that a document from `Context.around` is well-formed, and is not too deep."""

    def __init__(self, document: bytes, context: Context, reading: Reading) -> None:
        self._document = document
        self._depth_limit = reading.limits.depth
        self._depth = context.depth - context.stand_ins
        self._prefixes_in_scope: Counter[str] = Counter()
        self._parser = new_expat()
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.StartNamespaceDeclHandler = self._start_prefix
        self._parser.EndNamespaceDeclHandler = self._end_prefix
        self._parser.ExternalEntityRefHandler = refuse_external

    def run(self) -> None:
        try:
            self._parser.Parse(self._document, True)
        except expat.ExpatError as error:
            if error.code == UNBOUND:
                raise self._unbound_error(error) from None
            # The last line holds the made-up end tags, which no message should quote.
            quotable, _, _ = self._document.rpartition(b"\n")
            raise explained(error, [quotable]) from None
        except DcamError as error:
            raise error.at(None, self._parser.CurrentLineNumber) from None
        finally:
            drop_handlers(self._parser)

    def _unbound_error(self, error: expat.ExpatError) -> Exception:
        tag, _, _ = self._document[self._parser.ErrorByteIndex :].partition(b">")
        declared = {prefix for prefix, count in self._prefixes_in_scope.items() if count > 0}
        prefix = mending.undeclared_prefix_in(tag, declared)
        if prefix in KNOWN_PREFIXES:
            return _KnownPrefixUnboundError(prefix, error.lineno)
        return mending.unbound_error(prefix, error.lineno, error.offset + 1)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > self._depth_limit or self._depth > DEPTH_CEILING:
            raise exceeded("depth", self._depth_limit, ceiling=DEPTH_CEILING)
        # libxml2 would misplace the namespaces of an element that comes from an entity.
        if self._document[self._parser.CurrentByteIndex] != ord("<"):
            raise ParseError("an entity that holds elements is not read here")

    def _end(self, name: str) -> None:
        self._depth -= 1

    def _start_prefix(self, prefix: str | None, namespace: str | None) -> None:
        self._prefixes_in_scope[prefix or ""] += 1

    def _end_prefix(self, prefix: str | None) -> None:
        self._prefixes_in_scope[prefix or ""] -= 1
