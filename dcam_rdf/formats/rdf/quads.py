"""Running pyoxigraph's streaming parsers, and turning their quads into the mapper's triples."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, RdfFormat, parse
from rdflib import URIRef

from dcam_rdf.errors import ModelError, ParseError
from dcam_rdf.formats.rdf.feed import Feed
from dcam_rdf.formats.reading import Reading
from dcam_rdf.io.limits import exceeded
from dcam_rdf.model.languages import conventional_case
from dcam_rdf.model.namespaces import RDF_LANG_STRING, XSD_STRING
from dcam_rdf.model.triples import Term, Triple
from dcam_rdf.model.uris import has_scheme, uriref

TRIPLE_TERM = "DCAM cannot hold an RDF 1.2 triple term"
BASE_DIRECTION = "DCAM cannot hold the base direction of a string (RDF 1.2)"
_TOKEN_CEILING = 1 << 24
_POSITION = re.compile(r"^Parser error[^:]*: ")
_STRING, _LANG_STRING = str(XSD_STRING), str(RDF_LANG_STRING)


class Parse:
    """One pass over a text. A ``lenient`` one leaves URIs and language tags for us to check."""

    def __init__(
        self,
        reading: Reading,
        syntax: RdfFormat,
        chunks: Iterator[bytes],
        *,
        lines: bool,
        lenient: bool = False,
    ) -> None:
        self._reading = reading
        self._lenient = lenient
        self._feed = Feed(chunks, by_line=lines)
        self.quads = parse(self._feed, syntax, base_iri=reading.base, lenient=lenient)  # type: ignore[arg-type]

    @property
    def line(self) -> int | None:
        return self._feed.position.line or None

    @contextmanager
    def errors(self) -> Iterator[None]:
        """Turn the parser's exceptions into ours."""
        try:
            yield
        except SyntaxError as error:
            cause = _POSITION.sub("", error.msg)
            if cause == "Unexpected end of file" and error.offset != error.end_offset:
                cause += ": what starts here is never closed"
            raise ParseError(cause, line=error.lineno or self.line, column=error.offset) from None
        except MemoryError as error:
            if "buffer" not in str(error):
                raise
            limit = self._reading.limits.literal
            raise exceeded("literal", limit, self.line, ceiling=_TOKEN_CEILING) from None

    def triples(self, quads: Iterable[Quad]) -> Iterator[Triple[int]]:
        position, lenient = self._feed.position, self._lenient
        known, new, limit = self._reading.known_uris.get, self._uri, self._reading.limits.literal
        datatypes: dict[str, URIRef | None] = {_STRING: None}
        last_node, subject = None, ""
        term: Term
        for quad in quads:
            node, name, value = quad.subject, quad.predicate.value, quad.object
            predicate = known(name)
            if predicate is None:
                if lenient and not has_scheme(name):
                    self._leave_out(name)
                    continue
                predicate = new(name)
            if type(value) is Literal:
                text = value.value
                if len(text) > limit:
                    raise exceeded("literal", limit, self.line)
                if (name := value.datatype.value) in datatypes:
                    term = text, None, datatypes[name]
                elif name == _LANG_STRING or value.language is not None:
                    term = text, self._language(value), None
                else:
                    term = text, None, known(name) or new(name)
                    if known(name):  # it needed no repair, so there is none to count next time
                        datatypes[name] = term[2]
            elif type(value) is NamedNode:
                term = known(name := value.value) or new(name)
            elif type(value) is BlankNode:
                term = value.value
            else:
                raise ModelError(TRIPLE_TERM, line=self.line)
            if node != last_node:
                last_node, name = node, node.value  # type: ignore[union-attr]
                subject = (known(name) or new(name)) if type(node) is NamedNode else name
            yield subject, predicate, term, position.line

    def _uri(self, text: str) -> URIRef:
        if self._lenient:
            return self._reading.uri(text, self.line)
        uri = self._reading.known_uris[text] = uriref(text)
        return uri

    def _language(self, literal: Literal) -> str | None:
        if literal.direction is not None:
            raise ModelError(BASE_DIRECTION, line=self.line)
        if literal.language is None:
            raise ParseError("a string of type rdf:langString has no language", line=self.line)
        if self._lenient:
            return self._reading.language(literal.language, self.line)
        return conventional_case(literal.language)

    def _leave_out(self, key: str) -> None:
        problem = f'the @context gives the key "{key}" no URI'
        self._reading.notices.repair("left-out", problem, "its values are left out", self.line)
