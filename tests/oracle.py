"""Graphs as other tools see them. Nothing here uses the package's parsers or its isomorphism."""

import re
from urllib.parse import quote

import pyoxigraph as ox
import rdflib

import dcam_rdf as dcam
from tests.samples import PREFIXES

SYNTAXES = {
    "turtle": ox.RdfFormat.TURTLE,
    "ntriples": ox.RdfFormat.N_TRIPLES,
    "trig": ox.RdfFormat.TRIG,
    "nquads": ox.RdfFormat.N_QUADS,
    "jsonld": ox.RdfFormat.JSON_LD,
    "rdfxml": ox.RdfFormat.RDF_XML,
}
# What RFC 3987 does not allow in the path of a URI.
_NOT_IN_URIS = re.compile(r'[ "<>\[\\\]^`{|}]|%(?![0-9A-Fa-f]{2})')


def _term(term):
    if isinstance(term, rdflib.Literal):
        datatype = term.datatype and ox.NamedNode(term.datatype)
        return ox.Literal(str(term), language=term.language, datatype=datatype)
    if isinstance(term, rdflib.BNode):
        return ox.BlankNode(f"b{term.encode().hex()}")
    return ox.NamedNode(encoded(term))


def encoded(uri):
    return _NOT_IN_URIS.sub(lambda match: quote(match[0]), uri.strip())


def canonical(graph):
    """A description set, an rdflib graph or some quads, as a set of canonical N-Triples lines."""
    if isinstance(graph, dcam.DescriptionSet):
        graph = dcam.to_graph(graph)
    if isinstance(graph, rdflib.Graph):
        graph = [ox.Quad(*map(_term, triple)) for triple in graph]
    dataset = ox.Dataset(ox.Quad(q.subject, q.predicate, q.object) for q in graph)
    dataset.canonicalize(ox.CanonicalizationAlgorithm.RDFC_1_0)
    return set(map(str, dataset))


def parsed(data, format="turtle", base=None):
    return canonical(ox.parse(data, SYNTAXES[format], base_iri=base))


def expected(turtle):
    return parsed(PREFIXES + turtle)


def rdflib_graph(source=None, **arguments):
    """An rdflib parse that leaves the text of literals alone."""
    before, rdflib.NORMALIZE_LITERALS = rdflib.NORMALIZE_LITERALS, False
    try:
        return rdflib.Graph().parse(source, **arguments)
    finally:
        rdflib.NORMALIZE_LITERALS = before
