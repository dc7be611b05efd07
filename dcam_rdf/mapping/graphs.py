"""Description sets to rdflib graphs and back.

The rules are in `to_rdf` and `from_rdf`. This module only turns their light terms into rdflib's,
and rdflib's into light ones.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from uuid import uuid4

from rdflib import BNode, Graph, Literal, URIRef
from rdflib.term import Identifier

from dcam_rdf.errors import ModelError, expect, quoted
from dcam_rdf.mapping.compact import built
from dcam_rdf.mapping.from_rdf import LightGraph, from_triples
from dcam_rdf.mapping.rdflib_internals import exact_literal, unchecked_blank_node
from dcam_rdf.mapping.to_rdf import note_second_schemes, to_triples
from dcam_rdf.mapping.triples import (
    LightLiteral,
    LightTerm,
    LightTriple,
    is_literal,
    is_uri,
    new_uri_table,
)
from dcam_rdf.model import DescriptionSet, languages, uris
from dcam_rdf.model.namespaces import DCAM
from dcam_rdf.model.values import checked_datatype, checked_text
from dcam_rdf.notices import Notices, WarningHandler, warn, warnings_to


def to_graph(
    description_set: DescriptionSet,
    graph: Graph | None = None,
    *,
    on_warning: WarningHandler | None = None,
) -> Graph:
    """The RDF graph of a description set. With ``graph``, its triples are added to that one."""
    expect(description_set, DescriptionSet, "description_set", "a DescriptionSet")
    expect(graph, Graph | None, "graph", "an rdflib Graph")
    if graph is None:
        graph = Graph()
        graph.bind("dcam", DCAM)
    _bind_prefixes(description_set, graph)

    notices = Notices()
    note_second_schemes(description_set, notices)
    with warnings_to(on_warning):
        warn(notices)

    # Every set calls its blank nodes b1, b2 and so on. Those of two sets must not meet in a graph.
    label_prefix = f"N{uuid4().hex}"

    @cache
    def rdflib_term(term: LightTerm) -> Identifier:
        if is_literal(term):
            return exact_literal(*term)
        if is_uri(term):
            return term
        return unchecked_blank_node(label_prefix + term)

    for subject, predicate, term, _ in to_triples(description_set):
        graph.add((rdflib_term(subject), predicate, rdflib_term(term)))
    return graph


def _bind_prefixes(description_set: DescriptionSet, graph: Graph) -> None:
    for prefix, namespace in description_set.prefixes.items():
        is_usable = " " not in prefix and uris.fault_of(namespace) is None
        if is_usable:
            graph.bind(prefix, namespace, override=False)


def from_graph(
    graph: Graph, *, strict: bool = False, on_warning: WarningHandler | None = None
) -> DescriptionSet:
    """The description set of an RDF graph.

    An invalid URI is repaired, and a ``dcam:memberOf`` or ``rdf:value`` that breaks a rule stays a
    plain statement, each with a `DcamWarning`. With ``strict`` they are refused.
    ``on_warning`` is as in `load`.
    """
    expect(graph, Graph, "graph", "an rdflib Graph")
    notices = Notices(strict=strict)
    description_set = map_graph(graph, notices)
    with warnings_to(on_warning):
        warn(notices)
    return description_set


def map_graph(graph: Graph, notices: Notices) -> DescriptionSet:
    """As `from_graph`, for a caller that passes the warnings on itself."""
    light_graph = LightGraph(_LightTerms(notices).triples_of(graph))
    return built(from_triples(light_graph, notices, _own_prefixes(graph)))


def _own_prefixes(graph: Graph) -> dict[str, str]:
    """The graph's prefixes, without those that rdflib binds in every graph."""
    stock = _stock_prefixes()
    own = {}
    for prefix, namespace in graph.namespaces():
        if (prefix, namespace) not in stock:
            own[prefix] = str(namespace)
    return own


@cache
def _stock_prefixes() -> frozenset[tuple[str, URIRef]]:
    return frozenset(Graph().namespaces())


class _LightTerms:
    """Turns rdflib's terms into light ones. rdflib checks little, so they are checked here."""

    def __init__(self, notices: Notices) -> None:
        self._notices = notices
        self._known_uris = new_uri_table()

    def triples_of(self, graph: Graph) -> Iterator[LightTriple[int]]:
        for subject, predicate, term in graph.triples((None, None, None)):
            node = self._term(subject)
            if is_literal(node):
                text, _, _ = node
                raise ModelError(f"DCAM cannot hold a literal subject, such as {quoted(text)}")
            if not isinstance(predicate, URIRef):
                raise ModelError(f"DCAM cannot hold a {type(predicate).__name__} as a property")
            yield node, self._uri(predicate), self._term(term), 0

    def _term(self, term: object) -> LightTerm:
        term_class: type = type(term)
        kind = _kind_of_term(term_class)
        if kind is Literal:
            return self._literal(term)  # type: ignore[arg-type]
        if kind is URIRef:
            return self._uri(term)
        if kind is BNode:
            return str(term)
        raise ModelError(f"DCAM cannot hold a {term_class.__name__} as a term of a triple")

    def _uri(self, term: object) -> URIRef:
        text = str(term)
        uri = self._known_uris.get(text)
        if uri is None:
            uri = uris.repaired(text, self._notices)
            self._known_uris[text] = uri
        return uri

    def _literal(self, literal: Literal) -> LightLiteral:
        datatype = None
        if literal.datatype is not None:
            datatype = checked_datatype(self._uri(literal.datatype))
        text = checked_text(str(literal), "a literal")
        language = languages.repaired(literal.language, self._notices)
        return text, language, datatype


@cache
def _kind_of_term(term_class: type) -> type | None:
    """Which kind of term a class is. rdflib's classes are abstract, so `isinstance` is slow."""
    for kind in (BNode, URIRef, Literal):
        if issubclass(term_class, kind):
            return kind
    return None
