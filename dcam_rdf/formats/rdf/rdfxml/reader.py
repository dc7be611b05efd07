"""Reading RDF/XML, by itself or inside a wrapper such as an XMP packet or SVG metadata."""

from __future__ import annotations

from collections.abc import Generator, Iterator

from dcam_rdf.errors import ParseError
from dcam_rdf.formats.markup.parsing import XmlParser
from dcam_rdf.formats.rdf.rdfxml.damage import mended_text
from dcam_rdf.formats.rdf.rdfxml.grammar import Grammar
from dcam_rdf.formats.rdf.rdfxml.plain.children import PlainChildren
from dcam_rdf.formats.rdf.sinks import new_sink
from dcam_rdf.formats.reading import ItemOrSegment, Reading
from dcam_rdf.io.limits import exceeded

# How far into a chunk to look for the end of a child of rdf:RDF. Looking is slow.
_TAGS_TRIED = 200
_HELD = 4096  # expat goes through an unfinished token again for each part that it is given


def read(reading: Reading) -> Iterator[ItemOrSegment]:
    attempt = _finished_pass(reading, bare=False)
    if not attempt.grammar.found_rdf:  # Without any rdf:RDF, the root itself is a node element.
        attempt = _finished_pass(reading, bare=True)
    reading.notices.extend(attempt.trial.notices)
    yield from attempt.sink.finish(attempt.grammar.prefixes)


def _finished_pass(reading: Reading, bare: bool) -> _Pass:
    """A pass over the document as it is, or failing that over its mended text."""
    attempt = _Pass(reading, reading.trial(), bare)
    try:
        attempt.run()
        return attempt
    except ParseError:
        if not attempt.parser.may_be_mended:
            raise
    trial = reading.trial()
    try:
        attempt = _Pass(reading, trial, bare, mended_text(trial))
        attempt.run()
    except ParseError as error:
        if trial.notices:  # A repair keeps the lines, but moves the columns.
            error.column = None
        raise
    return attempt


class _Pass:
    """Reads each part of a document once: plain children of the root by `PlainChildren`, and all
    else by expat and the grammar. They change over at most twice in a chunk."""

    def __init__(
        self, reading: Reading, trial: Reading, bare: bool, mended: bytes | None = None
    ) -> None:
        self._limits = reading.limits
        self.trial = trial
        self.parser = XmlParser(trial, trial.notices, mended)
        self.grammar = Grammar(trial, self.parser.expat, bare=bare)
        self.sink = new_sink(reading)

    def run(self) -> None:
        grammar, limit = self.grammar, self._limits.literal
        for _ in self.parser.steps(self._for_expat()):
            self.sink.add(grammar.triples)
            grammar.triples.clear()
            if sum(map(len, grammar.text)) > limit:
                raise exceeded("literal", limit, grammar.line)

    def _for_expat(self) -> Iterator[bytes]:
        """The text that is not plain. Each part is parsed before this goes on."""
        plain = None
        for chunk in self.parser.chunks():
            if plain is None:
                plain, chunk = yield from self._up_to_a_child(chunk)
            if plain is None:
                yield chunk
                continue
            text, triples = plain.read(chunk.decode())
            self.parser.pass_over(text)
            self.sink.add(triples)
            if plain.has_stopped:
                yield plain.rest.encode()
                plain = None
        if plain:  # the document is cut off, or ends in a way that is not plain
            yield plain.rest.encode()

    def _up_to_a_child(
        self, chunk: bytes
    ) -> Generator[bytes, None, tuple[PlainChildren | None, bytes]]:
        """Give expat a tag at a time, until one leaves it between children of ``rdf:RDF``. Returns
        a reader for those, if so, and the rest of the chunk."""
        parser, grammar = self.parser, self.grammar
        plain, start = None, 0
        for _ in range(_TAGS_TRIED):
            end, depth_before = chunk.find(b">", start) + 1, grammar.depth
            has_other_root = depth_before and not grammar.scope
            # What a DTD declares could change the meaning of any tag.
            if plain or not end or has_other_root or parser.has_doctype or parser.held_back > _HELD:
                break
            yield chunk[start:end]
            start = end
            # No comment or CDATA section can be open if this very tag led to depth 1.
            has_arrived = grammar.depth == 1 and depth_before != 1
            is_settled = not (parser.held_back or grammar.text or parser.has_doctype)
            if has_arrived and is_settled and grammar.scope:
                line = parser.expat.CurrentLineNumber
                plain = PlainChildren(grammar.scope, grammar.blanks, line, self._limits)
        return plain, chunk[start:]
