"""Reading RDF/XML, by itself or inside a wrapper such as an XMP packet or SVG metadata.

Most documents take one pass. One that the parser refuses is mended, if the fault is of a known
kind, and is read again. So is one that turns out to have no ``rdf:RDF``. Each pass has a trial
`Reading` of its own, so that only the notices of the last one are reported.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container, Generator, Iterator

from dcam_rdf.errors import ParseError
from dcam_rdf.formats.markup import mending
from dcam_rdf.formats.markup.namespaces import KNOWN_PREFIXES, XMP_PREFIXES
from dcam_rdf.formats.markup.parsing import XmlParser
from dcam_rdf.formats.markup.scanning import NAME
from dcam_rdf.formats.markup.text import STANDALONE, xml_chunks
from dcam_rdf.formats.rdf.rdfxml.grammar import Grammar
from dcam_rdf.formats.rdf.rdfxml.plain import PlainChildren
from dcam_rdf.formats.rdf.sinks import new_sink
from dcam_rdf.formats.reading import ItemOrSegment, Reading
from dcam_rdf.io.limits import exceeded

# How far into a chunk to look for the end of a child of rdf:RDF. Looking is slow.
_TAGS_TRIED = 200
# The longest unfinished token in which to go on looking. expat goes through such a token again
# for each part that it is given.
_MOST_HELD_BACK = 4096

_ENTITY_DECLARATION = re.compile(rb"<!ENTITY\s++(%s)" % NAME)
_SIGN_OF_XMP = re.compile(rb"<\?xpacket\s|<x:x[am]pmeta[\s>]")


def read(reading: Reading) -> Iterator[ItemOrSegment]:
    attempt = _finished_pass(reading, bare=False)
    if not attempt.grammar.found_rdf:  # Without any rdf:RDF, the root itself is a node element.
        attempt = _finished_pass(reading, bare=True)
    reading.notices.extend(attempt.trial.notices)
    yield from attempt.sink.finish(attempt.grammar.prefixes)


def _finished_pass(reading: Reading, bare: bool) -> _DocumentPass:
    """A pass over the document as it is, or failing that over its mended text."""
    attempt = _DocumentPass(reading, reading.trial(), bare)
    try:
        attempt.run()
        return attempt
    except ParseError:
        if not attempt.parser.may_be_mended:
            raise
    trial = reading.trial()
    try:
        attempt = _DocumentPass(reading, trial, bare, _mended_text(trial))
        attempt.run()
    except ParseError as error:
        if trial.notices:  # A repair keeps the lines, but moves the columns.
            error.column = None
        raise
    return attempt


class _DocumentPass:
    """One pass over a document, which puts its triples into a sink.

    `PlainChildren` reads the plain children of the root, and expat and the grammar read all else.
    expat starts, and hands over once it stands between two children. It takes over again at a
    child that is not plain, and keeps the rest of that chunk. So the two change over at most twice
    in a chunk.
    """

    def __init__(
        self, reading: Reading, trial: Reading, bare: bool, mended: bytes | None = None
    ) -> None:
        self._limits = reading.limits
        self.trial = trial
        self.parser = XmlParser(trial, trial.notices, mended)
        self.grammar = Grammar(trial, self.parser.expat, bare=bare)
        self.sink = new_sink(reading)

    def run(self) -> None:
        grammar = self.grammar
        for _ in self.parser.steps(self._text_for_expat()):
            if grammar.packet is None:
                self.sink.add(grammar.triples)
                grammar.triples.clear()
            if sum(map(len, grammar.text)) > self._limits.literal:
                raise exceeded("literal", self._limits.literal, grammar.line)

    def _text_for_expat(self) -> Iterator[bytes]:
        """Read what is plain, and yield the rest. expat parses each part before this goes on."""
        plain = None
        for chunk in self.parser.chunks():
            if plain is None:
                plain, chunk = yield from self._tags_up_to_a_child(chunk)
            if plain is None:
                yield chunk
                continue
            text, triples = plain.read(chunk.decode())
            self.parser.pass_over(text)
            self.sink.add(triples)
            if plain.has_stopped:
                yield plain.rest.encode()
                plain = None
        if plain:  # The document is cut off, or it ends in a way that is not plain.
            yield plain.rest.encode()

    def _tags_up_to_a_child(
        self, chunk: bytes
    ) -> Generator[bytes, None, tuple[PlainChildren | None, bytes]]:
        """Give expat a tag at a time, until one leaves it between children of ``rdf:RDF``.

        Returns a reader for those children if it gets there, and the rest of the chunk.
        """
        start = 0
        for _ in range(_TAGS_TRIED):
            end = chunk.find(b">", start) + 1
            if not end or not self._may_reach_plain_children():
                break
            depth_before = self.grammar.depth
            yield chunk[start:end]
            start = end
            # No comment or CDATA section can be open if this very tag led to depth 1.
            has_arrived = self.grammar.depth == 1 and depth_before != 1
            scope = self.grammar.scope
            if has_arrived and scope and self._can_hand_over():
                line = self.parser.expat.CurrentLineNumber
                plain = PlainChildren(scope, self.grammar.blanks, line, self._limits)
                return plain, chunk[start:]
        return None, chunk[start:]

    def _may_reach_plain_children(self) -> bool:
        has_other_root = self.grammar.depth > 0 and not self.grammar.scope
        # What a DTD declares could change the meaning of any tag.
        if has_other_root or self.parser.has_doctype:
            return False
        return self.parser.held_back <= _MOST_HELD_BACK

    def _can_hand_over(self) -> bool:
        """Whether expat and the grammar have dealt with all their input, and have met no DTD."""
        return not (self.parser.held_back or self.grammar.text or self.parser.has_doctype)


def _mended_text(reading: Reading) -> bytes:
    """The whole document, with its stray marks escaped and its well-known prefixes declared."""
    text = b"".join(xml_chunks(reading.document, reading.notices))
    entities = {name.decode() for name in _ENTITY_DECLARATION.findall(text)}
    # Mending would drop the declaration that `xml_chunks` puts before a DTD.
    prolog = STANDALONE if text.startswith(STANDALONE) else b""
    text = prolog + mending.mended(text.removeprefix(prolog), 1, entities, reading.notices)
    return _with_prefixes_declared(text, reading)


def _with_prefixes_declared(text: bytes, reading: Reading) -> bytes:
    known = KNOWN_PREFIXES
    if _SIGN_OF_XMP.search(text):
        known = KNOWN_PREFIXES | XMP_PREFIXES
    parser = XmlParser(reading, reading.notices, text, namespaces=False)
    finder = _UndeclaredPrefixFinder(parser, known)
    parser.run()
    declarations = b"".join(
        mending.declaration(prefix, line, reading.notices, known)
        for prefix, line in finder.first_lines.items()
    )
    return text[: finder.end_of_root_name] + declarations + text[finder.end_of_root_name :]


class _UndeclaredPrefixFinder:
    """As a parser runs, finds the first line of each prefix that is used but not declared.

    The parser must leave namespaces alone. A prefix that is not one of ``known`` is an error.
    """

    def __init__(self, parser: XmlParser, known: Container[str]) -> None:
        self.first_lines: dict[str, int] = {}
        self.end_of_root_name = 0
        """The offset at which attributes can be added to the root."""
        self._expat = parser.expat
        self._known = known
        self._in_scope = Counter(["xml", "xmlns"])
        self._declared_by_open_elements: list[list[str]] = []
        parser.expat.StartElementHandler = self._start
        parser.expat.EndElementHandler = self._end

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if not self._declared_by_open_elements:
            self.end_of_root_name = self._expat.CurrentByteIndex + len(f"<{name}".encode())
        declared = [key.removeprefix("xmlns:") for key in attributes if key.startswith("xmlns:")]
        self._declared_by_open_elements.append(declared)
        self._in_scope.update(declared)
        for used_name in (name, *attributes):
            prefix, colon, _ = used_name.partition(":")
            if colon and not self._in_scope[prefix]:
                line = self._expat.CurrentLineNumber
                if prefix not in self._known:
                    raise mending.unbound_error(prefix, line, self._expat.CurrentColumnNumber + 1)
                self.first_lines.setdefault(prefix, line)

    def _end(self, name: str) -> None:
        self._in_scope.subtract(self._declared_by_open_elements.pop())
