"""Reading RDF/XML, by itself or inside a wrapper such as an XMP packet or SVG metadata."""

from __future__ import annotations

from collections.abc import Iterator

from dcam_rdf.formats.limits import exceeded
from dcam_rdf.formats.markup.parsing import XmlParser
from dcam_rdf.formats.rdf.rdfxml_grammar import Grammar
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.records import Item


def read(reading: Reading) -> Iterator[Item]:
    earlier = reading.notices.drain()
    for bare in (False, True):  # without any rdf:RDF, the root itself is a node element
        reading.notices.drain()
        parser, mapper = XmlParser(reading, reading.notices), reading.mapper()
        grammar = Grammar(reading, parser.expat, bare=bare)
        for _ in parser.steps():
            mapper.add(grammar.triples)
            grammar.triples.clear()
            if sum(map(len, grammar.text)) > reading.limits.literal:
                raise exceeded("literal", reading.limits.literal, parser.expat.CurrentLineNumber)
        if grammar.found_rdf:
            break
    reading.notices.restore(earlier)
    yield reading.record(mapper.finish(grammar.prefixes))
