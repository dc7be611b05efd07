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
from dcam_rdf.mapping.triples import LightTerm, LightTriple
from dcam_rdf.model.languages import conventional_case
from dcam_rdf.model.namespaces import RDF_LANG_STRING, XSD_STRING
from dcam_rdf.model.uris import uriref

TRIPLE_TERM = "DCAM cannot hold an RDF 1.2 triple term"
BASE_DIRECTION = "DCAM cannot hold the base direction of a string (RDF 1.2)"
WITHOUT_URI = "each statement that has it is left out"
# What the repairs put in the place of a URI that is beyond them.
NO_URI = "x-dcam-left-out:"
_TOKEN_CEILING = 1 << 24
_POSITION = re.compile(r"^Parser error[^:]*: ")
_STRING, _LANG_STRING = str(XSD_STRING), str(RDF_LANG_STRING)


class Parse:
    """One pass over a text. In a ``repaired`` one, `NO_URI` may stand for a URI."""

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
        self._feed = Feed(chunks, by_line=lines)
        self.quads = parse(self._feed, syntax, base_iri=reading.base)  # type: ignore[arg-type]

    @property
    def line(self) -> int | None:
        return self._feed.position.line or None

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
            cause = _POSITION.sub("", error.msg)
            if cause == "Unexpected end of file" and error.offset != error.end_offset:
                cause += ": what starts here is never closed"
            raise ParseError(cause, line=error.lineno or self.line, column=error.offset) from None
        except MemoryError as error:
            if "buffer" not in str(error):
                raise
            limit = self._reading.limits.literal
            raise exceeded("literal", limit, self.line, ceiling=_TOKEN_CEILING) from None

    def triples(self, quads: Iterable[Quad]) -> Iterator[LightTriple[int]]:
        position = self._feed.position
        if self._is_repaired:
            quads = filter(_has_its_uris, quads)
        known, new, limit = self._reading.known_uris.get, self._uri, self._reading.limits.literal
        datatypes: dict[str, URIRef | None] = {_STRING: None}
        last_node, subject = None, ""
        term: LightTerm
        for quad in quads:
            node, name, value = quad.subject, quad.predicate.value, quad.object
            predicate = known(name) or new(name)
            if type(value) is Literal:
                text = value.value
                if len(text) > limit:
                    raise exceeded("literal", limit, self.line)
                if (name := value.datatype.value) in datatypes:
                    term = text, None, datatypes[name]
                elif name == _LANG_STRING or value.language is not None:
                    term = text, self._language(value), None
                else:
                    datatypes[name] = known(name) or new(name)
                    term = text, None, datatypes[name]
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
        uri = self._reading.known_uris[text] = uriref(text)
        return uri

    def _language(self, literal: Literal) -> str | None:
        if literal.direction is not None:
            raise ModelError(BASE_DIRECTION, line=self.line)
        if literal.language is None:
            raise ParseError("a string of type rdf:langString has no language", line=self.line)
        return conventional_case(literal.language)


def _has_its_uris(quad: Quad) -> bool:
    value = quad.object
    terms = quad.subject, quad.predicate, value.datatype if type(value) is Literal else value
    return not any(type(term) is NamedNode and term.value.startswith(NO_URI) for term in terms)
