"""Adding the statements that follow from sub-property, sub-class, domain and range."""

from __future__ import annotations

from collections import Counter
from functools import cache

from rdflib import URIRef

from dcam_rdf.errors import expect
from dcam_rdf.mapping.compact import built
from dcam_rdf.mapping.from_rdf import LightGraph, from_triples
from dcam_rdf.mapping.to_rdf import primary_node, to_triples
from dcam_rdf.mapping.triples import LightNode, LightTerm
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.namespaces import RDF_TYPE
from dcam_rdf.notices import Notices
from dcam_rdf.vocabulary.vocabularies import Vocabulary, known_terms


def infer(
    description_set: DescriptionSet,
    *,
    vocabulary: Vocabulary | None = None,
    tally: Counter[str] | None = None,
) -> DescriptionSet:
    """The set with all that RDFS rules 2, 3, 5, 7, 9 and 11 derive about its resources.

    ``vocabulary`` adds to the built-in terms. ``tally``, if given, counts what was added.
    """
    expect(description_set, DescriptionSet, "description_set", "a DescriptionSet")
    terms = known_terms(vocabulary)
    super_classes = cache(terms.super_classes)

    @cache
    def consequences(property: URIRef) -> tuple[list[URIRef], list[URIRef], list[URIRef], bool]:
        properties = terms.super_properties(property)
        declared = [terms[uri] for uri in properties if uri in terms]
        domain = [kind for term in declared for kind in term.domain]
        range = [kind for term in declared for kind in term.range]
        return list(properties)[1:], domain, range, RDF_TYPE in properties

    triples = [(s, p, o, 0) for s, p, o, _ in to_triples(description_set)]
    graph = LightGraph(triples)
    given = len(graph)
    derived: list[tuple[LightNode, URIRef, LightTerm, int]] = []
    typed: set[tuple[LightNode, URIRef]] = set()

    def add_type(node: LightNode, kind: URIRef) -> None:
        if (node, kind) not in typed:
            typed.add((node, kind))
            derived.append(triple := (node, RDF_TYPE, kind, 0))
            triples.append(triple)  # rdf:type may have consequences of its own

    for subject, property, term, _ in triples:
        parents, domain, range, is_typing = consequences(property)
        for parent in parents:
            derived.append((subject, parent, term, 0))
        for kind in domain:
            add_type(subject, kind)
        if range and not isinstance(term, tuple):
            for kind in range:
                add_type(term, kind)
        if is_typing and type(term) is URIRef and len(kinds := super_classes(term)) > 1:
            for kind in kinds:
                add_type(subject, kind)
    graph.add(derived)
    if tally is not None:
        tally["statements added"] += len(graph) - given
    primary = primary_node(description_set)
    return built(from_triples(graph, Notices(), description_set.prefixes, primary=primary))
