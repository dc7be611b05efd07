"""The bridge between description sets and rdflib graphs."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from uuid import uuid4

from rdflib import BNode, Graph, Literal, URIRef
from rdflib.term import Identifier

from dcam_rdf.errors import ModelError, expect, quoted
from dcam_rdf.mapping.building import built
from dcam_rdf.mapping.mapper import STRUCTURAL_BY_TEXT, Mapper
from dcam_rdf.mapping.rdflib_internals import exact_literal
from dcam_rdf.model import DescriptionSet, NonLiteralValue, ValueString, languages, uris
from dcam_rdf.model.index import Key
from dcam_rdf.model.namespaces import RDF_LANG_STRING, WELL_KNOWN, short_name
from dcam_rdf.model.sets import index_of
from dcam_rdf.model.triples import Term, Triple
from dcam_rdf.model.values import checked_text
from dcam_rdf.notices import Notices, warn

_NO_SCHEMES = {RDF_LANG_STRING}


def to_graph(description_set: DescriptionSet, graph: Graph | None = None) -> Graph:
    """The RDF graph of a description set. With ``graph``, its triples are added to that one."""
    expect(description_set, DescriptionSet, "description_set", "a DescriptionSet")
    expect(graph, Graph | None, "graph", "an rdflib Graph")
    if graph is None:
        graph = Graph()
        graph.bind("dcam", WELL_KNOWN["dcam"])
    for prefix, namespace in description_set.prefixes.items():
        if " " not in prefix and uris.fault_of(namespace) is None:
            graph.bind(prefix, namespace, override=False)
    notices = Notices()
    second_schemes(description_set, notices)
    warn(notices.drain())
    scope = f"N{uuid4().hex}"

    @cache
    def node(term: Term) -> Identifier:
        if isinstance(term, tuple):
            return exact_literal(*term)
        return term if isinstance(term, URIRef) else str.__new__(BNode, scope + term)

    for subject, predicate, term, _ in index_of(description_set).triples():
        graph.add((node(subject), predicate, node(term)))
    return graph


def second_schemes(description_set: DescriptionSet, notices: Notices) -> None:
    """Note each resource to which two values give two schemes, since RDF pools them."""
    index = index_of(description_set)
    if index.is_canonical or not index.has_schemes():
        return
    schemes: dict[Key, URIRef] = {}
    for description in description_set.descriptions:
        for statement in description.statements:
            value = statement.value
            if isinstance(value, NonLiteralValue) and value.scheme:
                key = index.key(value)
                if (first := schemes.setdefault(key, value.scheme)) != value.scheme:
                    notices.note(
                        "multiple-schemes",
                        f"in RDF the value {quoted(str(key))} gets two vocabulary encoding "
                        f"schemes, {short_name(first)} and {short_name(value.scheme)}",
                    )


def from_graph(graph: Graph, *, strict: bool = False) -> DescriptionSet:
    """The description set of an RDF graph.

    An invalid URI is repaired, and a ``dcam:memberOf`` or ``rdf:value`` that breaks a rule stays a
    plain statement, each with a `DcamWarning`. With ``strict`` they are refused.
    """
    expect(graph, Graph, "graph", "an rdflib Graph")
    notices = Notices(strict=strict)
    description_set = map_graph(graph, notices)
    warn(notices.drain())
    return description_set


def map_graph(graph: Graph, notices: Notices) -> DescriptionSet:
    stock = _stock_prefixes()
    prefixes = {p: str(ns) for p, ns in graph.namespaces() if (p, ns) not in stock}
    return built(Mapper(notices).add(_triples(graph, notices)).finish(prefixes))


@cache
def _stock_prefixes() -> frozenset[tuple[str, URIRef]]:
    return frozenset(Graph().namespaces())


def _triples(graph: Graph, notices: Notices) -> Iterator[Triple[int]]:
    known = dict(STRUCTURAL_BY_TEXT)

    def uri(term: str) -> URIRef:
        text = str(term)
        return known.get(text) or known.setdefault(text, uris.repaired(text, notices))

    def convert(term: object) -> Term:
        kind = type(term)
        if kind is not Literal:  # rdflib's terms are abstract classes, so isinstance is slow
            if kind is BNode or (kind is not URIRef and isinstance(term, BNode)):
                return str(term)
            if isinstance(term, URIRef):
                return uri(term)
        if not isinstance(term, Literal):
            raise ModelError(f"DCAM cannot hold a {kind.__name__} as a term of a triple")
        datatype = uri(term.datatype) if term.datatype is not None else None
        if datatype is not None and datatype in _NO_SCHEMES:
            ValueString(term)  # raises, and says why
        text = checked_text(str(term), "a literal")
        return text, languages.repaired(term.language, notices), datatype

    for subject, predicate, term in graph.triples((None, None, None)):
        node = convert(subject)
        if isinstance(node, tuple):
            raise ModelError(f"DCAM cannot hold a literal subject, such as {quoted(node[0])}")
        if not isinstance(predicate, URIRef):
            raise ModelError(f"DCAM cannot hold a {type(predicate).__name__} as a property")
        yield node, uri(predicate), convert(term), 0
