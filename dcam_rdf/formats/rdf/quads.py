"""Running pyoxigraph's streaming parsers, and turning their quads into light triples.

pyoxigraph does not tell on which line a triple stands. But it reads only as far as it must. So if
it is fed one line at a time, the line that it was given last is the one on which the triple ends.
"""

from __future__ import annotations

import re
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, RdfFormat, parse
from rdflib import URIRef

from dcam_rdf.errors import ModelError, ParseError
from dcam_rdf.formats.reading import Reading
from dcam_rdf.io.limits import exceeded
from dcam_rdf.mapping.triples import LightLiteral, LightTerm, LightTriple
from dcam_rdf.model.languages import conventional_case
from dcam_rdf.model.namespaces import RDF_LANG_STRING, XSD_STRING
from dcam_rdf.model.uris import uriref

# All the RDF readers use these words.
TRIPLE_TERM = "DCAM cannot hold an RDF 1.2 triple term"
BASE_DIRECTION = "DCAM cannot hold the base direction of a string (RDF 1.2)"
WITHOUT_URI = "each statement that has it is left out"

# The repairs put this in the place of a URI that they cannot mend.
NO_URI = "x-dcam-left-out:"

_PARSER_BUFFER_SIZE = 1 << 24  # No token can be longer.
_POSITION_IN_MESSAGE = re.compile(r"^Parser error[^:]*: ")
_XSD_STRING = str(XSD_STRING)
_LANG_STRING = str(RDF_LANG_STRING)


class ParserPass:
    """One pass of the parser over a text.

    With ``lines`` each triple has its line, which takes longer. In a text that is ``repaired``,
    `NO_URI` may stand for a URI.
    """

    def __init__(
        self,
        reading: Reading,
        syntax: RdfFormat,
        chunks: Iterator[bytes],
        *,
        lines: bool,
        repaired: bool = False,
    ) -> None:
        self._reading = reading
        self._is_repaired = repaired
        self._progress = _FeedProgress()
        feed = _Feed(_by_line(chunks, self._progress) if lines else _by_block(chunks))
        self.quads = parse(feed, syntax, base_iri=reading.base)  # type: ignore[arg-type]

    @property
    def line(self) -> int | None:
        return self._progress.line or None

    @property
    def prefixes(self) -> dict[str, str]:
        declared = self.quads.prefixes
        if self._is_repaired:
            return {name: uri for name, uri in declared.items() if not uri.startswith(NO_URI)}
        return declared

    @contextmanager
    def errors(self) -> Iterator[None]:
        """Turn the parser's exceptions into ours."""
        try:
            yield
        except SyntaxError as error:
            cause = _POSITION_IN_MESSAGE.sub("", error.msg)
            if cause == "Unexpected end of file" and error.offset != error.end_offset:
                cause += ": what starts here is never closed"
            raise ParseError(cause, line=error.lineno or self.line, column=error.offset) from None
        except MemoryError as error:
            is_token_too_long = "buffer" in str(error)
            if not is_token_too_long:
                raise
            limit = self._reading.limits.literal
            raise exceeded("literal", limit, self.line, ceiling=_PARSER_BUFFER_SIZE) from None

    def triples(self, quads: Iterable[Quad]) -> Iterator[LightTriple[int]]:
        """The light triples of some of this pass's quads. The common cases are written inline."""
        if self._is_repaired:
            quads = filter(_has_its_uris, quads)
        progress = self._progress
        known_uri = self._reading.known_uris.get
        new_uri = self._new_uri
        longest_text = self._reading.limits.literal
        datatypes: dict[str, URIRef | None] = {_XSD_STRING: None}
        last_node = None
        subject = ""
        term: LightTerm
        for quad in quads:
            name = quad.predicate.value
            predicate = known_uri(name) or new_uri(name)

            value = quad.object
            if type(value) is Literal:
                text = value.value
                if len(text) > longest_text:
                    raise exceeded("literal", longest_text, self.line)
                name = value.datatype.value
                if name in datatypes:
                    term = (text, None, datatypes[name])
                elif name == _LANG_STRING or value.language is not None:
                    term = self._with_language(text, value)
                else:
                    datatypes[name] = known_uri(name) or new_uri(name)
                    term = (text, None, datatypes[name])
            elif type(value) is NamedNode:
                name = value.value
                term = known_uri(name) or new_uri(name)
            elif type(value) is BlankNode:
                term = value.value
            else:
                raise ModelError(TRIPLE_TERM, line=self.line)

            node = quad.subject
            if node != last_node:
                last_node = node
                name = node.value  # type: ignore[union-attr]
                is_named = type(node) is NamedNode
                subject = (known_uri(name) or new_uri(name)) if is_named else name
            yield subject, predicate, term, progress.line

    def _new_uri(self, text: str) -> URIRef:
        """The parser has checked the URI already."""
        uri = uriref(text)
        self._reading.known_uris[text] = uri
        return uri

    def _with_language(self, text: str, literal: Literal) -> LightLiteral:
        if literal.direction is not None:
            raise ModelError(BASE_DIRECTION, line=self.line)
        language = literal.language
        if language is None:
            raise ParseError("a string of type rdf:langString has no language", line=self.line)
        return text, conventional_case(language), None


def _has_its_uris(quad: Quad) -> bool:
    value = quad.object
    object_or_datatype = value.datatype if type(value) is Literal else value
    for term in (quad.subject, quad.predicate, object_or_datatype):
        if type(term) is NamedNode and term.value.startswith(NO_URI):
            return False
    return True


@dataclass(slots=True)
class _FeedProgress:
    """The line that the parser was given last. It stays 0 if lines are not counted."""

    line: int = 0


class _Feed:
    """The file object from which the parser reads.

    Its ``read`` may be called for every triple, and a generator's ``send`` is far quicker than a
    method. So ``size = yield data`` in a generator below answers one call, and waits for the next.
    """

    def __init__(self, answers: Generator[bytes, int, None]) -> None:
        next(answers)  # It then waits for the first size.
        self.read = answers.send


def _by_block(chunks: Iterator[bytes]) -> Generator[bytes, int, None]:
    size = yield b""
    for chunk in chunks:
        size = yield from _in_parts(chunk, size)
    while True:
        yield b""


def _by_line(chunks: Iterator[bytes], progress: _FeedProgress) -> Generator[bytes, int, None]:
    size = yield b""
    first_line = 1
    for chunk in chunks:
        if not chunk:
            continue
        for number, line in enumerate(BytesIO(chunk), first_line):
            progress.line = number
            if len(line) <= size:
                size = yield line
            else:
                size = yield from _in_parts(line, size)
        first_line = progress.line
        if chunk.endswith(b"\n"):
            first_line += 1
    while True:
        yield b""


def _in_parts(data: bytes, size: int) -> Generator[bytes, int, int]:
    """Give no more at a time than was asked for, and return the size that is asked for next."""
    buffer = BytesIO(data)
    while part := buffer.read(size):
        size = yield part
    return size
