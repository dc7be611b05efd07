"""Adding the statements that follow from sub-property, sub-class, domain and range.

The rules of RDFS are about triples, so the set is turned into triples and back. A vocabulary gives
all the ancestors of a term at once (rules 5 and 11), and so one pass over the triples is enough:

- rule 7 repeats a triple with each super-property;
- rules 2 and 3 give its subject each domain as a class, and its object each range;
- rule 9 gives a resource the super-classes of its class.

Only a new ``rdf:type`` triple can have further consequences, so it joins the triples that are still
to be looked at.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import cache, partial
from typing import NamedTuple

from rdflib import URIRef

from dcam_rdf.errors import expect
from dcam_rdf.mapping.compact import built, works_on_triples
from dcam_rdf.mapping.from_rdf import LightGraph, from_triples
from dcam_rdf.mapping.to_rdf import primary_node, to_triples
from dcam_rdf.mapping.triples import LightNode, LightTriple, is_literal, is_uri
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.namespaces import RDF_TYPE
from dcam_rdf.notices import Notices
from dcam_rdf.vocabulary.vocabularies import Vocabulary, known_terms

_NO_LINE = 0


@works_on_triples
def infer(
    description_set: DescriptionSet,
    *,
    vocabulary: Vocabulary | None = None,
    tally: Counter[str] | None = None,
) -> DescriptionSet:
    """Add the statements that follow from sub-property, sub-class, domain and range.

    These are rules 2, 3, 5, 7, 9 and 11 of RDFS. Nothing is drawn from the advisory
    ``domainIncludes`` and ``rangeIncludes``, and a literal is given no class.

    Args:
        description_set: The set to reason about.
        vocabulary: A `Vocabulary` with your own terms, which add to the built-in ones.
        tally: A `collections.Counter`, whose "statements added" is increased. Give each thread its
            own.

    Returns:
        A `DescriptionSet` with what was stated and what follows from it.

    Raises:
        TypeError: ``description_set`` or ``vocabulary`` is of the wrong type.

    Example:
        >>> import dcam_rdf as dcam
        >>> dcam.infer(dcam.DescriptionSet.from_dict({"dcterms:created": "1815"})).as_dict()
        {'dcterms:created': ['1815'], 'dc:date': ['1815'], 'dcterms:date': ['1815']}
    """
    expect(description_set, DescriptionSet, "description_set", "a DescriptionSet")
    reasoner = _Reasoner(known_terms(vocabulary))
    stated = [
        (subject, predicate, term, _NO_LINE)
        for subject, predicate, term, _ in to_triples(description_set)
    ]
    graph = LightGraph(stated)
    size_before = len(graph)
    graph.add(reasoner.derive(stated))
    if tally is not None:
        tally["statements added"] += len(graph) - size_before
    primary = primary_node(description_set)
    return built(from_triples(graph, Notices(), description_set.prefixes, primary=primary))


class _Consequences(NamedTuple):
    """What follows from each use of one property."""

    super_properties: list[URIRef]
    subject_classes: list[URIRef]
    object_classes: list[URIRef]
    gives_class: bool
    """Whether the property is ``rdf:type``, or one of its sub-properties."""


def _consequences(terms: Vocabulary, property: URIRef) -> _Consequences:
    ancestry = terms.super_properties(property)
    _, *super_properties = ancestry
    subject_classes: list[URIRef] = []
    object_classes: list[URIRef] = []
    for uri in ancestry:
        if uri in terms:
            subject_classes += terms[uri].domain
            object_classes += terms[uri].range
    return _Consequences(super_properties, subject_classes, object_classes, RDF_TYPE in ancestry)


class _Reasoner:
    """Applies the rules to the triples of one set."""

    def __init__(self, terms: Vocabulary) -> None:
        self._consequences_of = cache(partial(_consequences, terms))
        self._ancestry_of_class = cache(terms.super_classes)
        self._agenda: list[LightTriple[int]] = []
        self._derived: list[LightTriple[int]] = []
        self._derived_classes: set[tuple[LightNode, URIRef]] = set()

    def derive(self, stated: Iterable[LightTriple[int]]) -> list[LightTriple[int]]:
        """The triples that follow. One may come twice, or be among those that were stated."""
        self._agenda += stated
        # The agenda grows during this loop.
        for subject, property, term, _ in self._agenda:
            consequences = self._consequences_of(property)
            super_properties, subject_classes, object_classes, gives_class = consequences
            for super_property in super_properties:
                self._derived.append((subject, super_property, term, _NO_LINE))
            if subject_classes:
                self._add_classes(subject, subject_classes)
            if object_classes and not is_literal(term):
                self._add_classes(term, object_classes)
            if gives_class and is_uri(term):
                ancestry = self._ancestry_of_class(term)
                has_super_classes = len(ancestry) > 1
                if has_super_classes:
                    self._add_classes(subject, ancestry)
        return self._derived

    def _add_classes(self, node: LightNode, classes: Iterable[URIRef]) -> None:
        for class_uri in classes:
            if (node, class_uri) not in self._derived_classes:
                self._derived_classes.add((node, class_uri))
                triple = node, RDF_TYPE, class_uri, _NO_LINE
                self._derived.append(triple)
                self._agenda.append(triple)
