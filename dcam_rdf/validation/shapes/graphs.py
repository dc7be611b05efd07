"""Triples by subject: a record above its background, or the shapes themselves."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Generic, TypeAlias, TypeVar

from rdflib import URIRef

from dcam_rdf.mapping.triples import LightTerm, LightTriple
from dcam_rdf.model.namespaces import RDF_FIRST, RDF_NIL, RDF_REST, RDF_TYPE, RDFS, XSD_STRING
from dcam_rdf.model.uris import uriref

_Note = TypeVar("_Note")
Edge: TypeAlias = tuple[LightTerm, URIRef, LightTerm]

SUB_CLASS_OF = uriref(RDFS + "subClassOf")


class TripleIndex(Generic[_Note]):
    """Each triple has a note of where it comes from. Literals that RDF 1.1 calls equal are one
    term here. ``below`` is seen by every lookup, and never changed."""

    def __init__(self, below: TripleIndex[None] | None = None) -> None:
        self.own: dict[LightTerm, dict[URIRef, dict[LightTerm, _Note]]] = {}
        self.below = below
        self._written: dict[LightTerm, LightTerm] = {}
        self._inverses: dict[URIRef, dict[LightTerm, list[LightTerm]]] = {}

    def add(self, triples: Iterable[LightTriple[_Note]]) -> None:
        self._inverses.clear()
        last, about = None, {}
        for subject, predicate, term, note in triples:
            if subject is not last:
                last, about = subject, self.own.setdefault(subject, {})
            if type(term) is tuple and (term[1] or term[2]):
                written, term = term, plain(term)
                if term is not written:
                    self._written.setdefault(term, written)
            about.setdefault(predicate, {}).setdefault(term, note)

    def as_written(self, term: LightTerm) -> LightTerm:
        return self._written.get(term, term)

    def note(self, edge: Edge) -> _Note | None:
        return self.own.get(edge[0], {}).get(edge[1], {}).get(edge[2])

    def about(self, subject: LightTerm) -> Mapping[URIRef, Mapping[LightTerm, object]]:
        own = self.own.get(subject, {})
        more = self.below and self.below.own.get(subject)
        if not (own and more):
            return more or own
        return {p: {**own.get(p, {}), **more.get(p, {})} for p in {**own, **more}}

    def objects(self, subject: LightTerm, predicate: URIRef) -> Mapping[LightTerm, object]:
        return self.about(subject).get(predicate, {})

    def own_inverse(self, predicate: URIRef) -> dict[LightTerm, list[LightTerm]]:
        """The subjects for each object of a predicate."""
        if predicate not in self._inverses:
            inverse = self._inverses[predicate] = {}
            for subject, about in self.own.items():
                for term in about.get(predicate, ()):
                    inverse.setdefault(term, []).append(subject)
        return self._inverses[predicate]

    def subjects(self, predicate: URIRef, term: LightTerm) -> list[LightTerm]:
        own = self.own_inverse(predicate).get(term, [])
        more = self.below and self.below.subjects(predicate, term)
        return list(dict.fromkeys(own + more)) if more else own

    def all_subjects(self) -> Iterable[LightTerm]:
        return {**self.own, **self.below.own} if self.below else list(self.own)

    def classes_above(self, classes: Iterable[LightTerm]) -> list[LightTerm]:
        """These classes, and all that they are sub-classes of."""
        found = list(classes)
        for known in found:
            found += [above for above in self.objects(known, SUB_CLASS_OF) if above not in found]
        return found

    def classes_of(self, node: LightTerm) -> list[LightTerm]:
        return self.classes_above(self.objects(node, RDF_TYPE))

    def members(self, head: LightTerm) -> list[LightTerm] | None:
        """Those of an RDF list, or None if it is not one."""
        members: dict[LightTerm, LightTerm] = {}
        while head != RDF_NIL:
            first, rest = self.objects(head, RDF_FIRST), self.objects(head, RDF_REST)
            if head in members or len(first) != 1 or len(rest) != 1:
                return None
            (members[head],), (head,) = first, rest
        return list(members.values())

    def __iter__(self) -> Iterator[Edge]:
        """Its own triples."""
        for subject, about in self.own.items():
            yield from ((subject, p, term) for p, terms in about.items() for term in terms)


def plain(term: LightTerm) -> LightTerm:
    """A literal without ``xsd:string``, and with its language in lower case."""
    if type(term) is not tuple:
        return term
    text, language, datatype = term
    if language:
        return term if language.islower() else (text, language.lower(), None)
    return (text, None, None) if datatype == XSD_STRING else term


def is_blank(term: LightTerm | None) -> bool:
    return type(term) is str


def scoped(triples: Iterable[LightTriple[_Note]], scope: str) -> Iterator[LightTriple[_Note]]:
    """With blank nodes that no other scope has."""
    for subject, predicate, term, note in triples:
        subject = scope + subject if type(subject) is str else subject
        yield subject, predicate, scope + term if type(term) is str else term, note
