"""A vocabulary: a set of terms, to and from RDF Schema."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property

from rdflib import URIRef

from dcam_rdf.errors import expect
from dcam_rdf.mapping.to_rdf import to_triples
from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, Statement
from dcam_rdf.model.namespaces import OWL, RDF_TYPE, as_uri, expanded
from dcam_rdf.model.uris import uriref
from dcam_rdf.vocabulary import dcmi, relators
from dcam_rdf.vocabulary.terms import CLASS_OF_KIND, RELATIONSHIPS, Term, TermKind

_OWL_PROPERTIES = "Object Datatype Annotation Functional InverseFunctional Transitive Symmetric"
_KIND_OF_CLASS = {
    **{uri: kind for kind, uri in CLASS_OF_KIND.items()},
    **{uriref(f"{OWL}{name}Property"): TermKind.PROPERTY for name in _OWL_PROPERTIES.split()},
    uriref(OWL + "Class"): TermKind.CLASS,
}
_RELATIONSHIP_OF = {uri: name for name, uri in RELATIONSHIPS.items()}


class Vocabulary(Mapping[str, Term]):
    """Terms by URI. ``a | b`` has the terms and the relationships of both. Cycles are harmless."""

    _schemas: tuple[DescriptionSet, ...] = ()

    def __init__(self, terms: Iterable[Term] = ()) -> None:
        self._terms: dict[str, Term] = {}
        for term in terms:
            if known := self._terms.get(str(term.uri)):
                both = {r: getattr(known, r) + getattr(term, r) for r in RELATIONSHIPS}
                term = Term(known.uri, known.kind, **both)
            self._terms[str(term.uri)] = term

    @staticmethod
    @cache
    def built_in() -> Vocabulary:
        """DCMI's terms, and the MARC relators that refine the fifteen elements."""
        return Vocabulary([*dcmi.terms().values(), *relators.terms()])

    @classmethod
    def from_description_set(cls, description_set: DescriptionSet) -> Vocabulary:
        """The terms that an RDF Schema declares. Classes without a URI are passed over."""
        facts: dict[URIRef, dict[str, list[URIRef]]] = {}
        for subject, predicate, term, _ in to_triples(description_set):
            name = _RELATIONSHIP_OF.get(predicate)
            if name and isinstance(subject, URIRef) and isinstance(term, URIRef):
                facts.setdefault(subject, {}).setdefault(name, []).append(term)
        terms = []
        for uri, related in facts.items():
            if kind := _kind(related):
                types = related.get("instance_of", ())
                related["instance_of"] = [t for t in types if t != CLASS_OF_KIND[kind]]
                terms.append(Term(uri, kind, **{r: tuple(to) for r, to in related.items()}))
        vocabulary = cls(terms)
        vocabulary._schemas = (description_set,)
        return vocabulary

    def to_description_set(self) -> DescriptionSet:
        """The vocabulary as an RDF Schema."""
        descriptions = []
        for term in self._terms.values():
            pairs = [(RDF_TYPE, CLASS_OF_KIND[term.kind])]
            pairs += [(p, to) for name, p in RELATIONSHIPS.items() for to in getattr(term, name)]
            statements = [Statement(property, NonLiteralValue(to)) for property, to in pairs]
            descriptions.append(Description(statements, uri=term.uri))
        return DescriptionSet(descriptions)

    def super_properties(self, uri: str) -> dict[URIRef, int]:
        """A property and all that it is a sub-property of, nearest first, with the distance."""
        return self._ancestors(uri, "sub_property_of")

    def super_classes(self, uri: str) -> dict[URIRef, int]:
        """A class and all that it is a sub-class of, nearest first, with the distance."""
        return self._ancestors(uri, "sub_class_of")

    def with_narrower(self, uris: Iterable[URIRef]) -> tuple[URIRef, ...]:
        """These terms, and after them all their sub-classes and sub-properties."""
        found = list(dict.fromkeys(uris))
        seen = set(found)
        for uri in found:
            new = [child for child in self._children.get(uri, ()) if child not in seen]
            seen.update(new)
            found += new
        return tuple(found)

    @cached_property
    def _children(self) -> dict[URIRef, list[URIRef]]:
        children: dict[URIRef, list[URIRef]] = {}
        for term in self._terms.values():
            for parent in {*term.sub_class_of, *term.sub_property_of}:
                children.setdefault(parent, []).append(term.uri)
        return children

    def _ancestors(self, uri: str, relationship: str) -> dict[URIRef, int]:
        waiting = [uri if isinstance(uri, URIRef) else as_uri(uri, "a term")]
        distances = {waiting[0]: 0}
        for child in waiting:
            for parent in getattr(self._terms.get(str(child)), relationship, ()):
                if parent not in distances:
                    distances[parent] = distances[child] + 1
                    waiting.append(parent)
        return distances

    @cached_property
    def _with_built_in(self) -> Vocabulary:
        return Vocabulary.built_in() | self

    def __or__(self, other: Vocabulary) -> Vocabulary:
        both = Vocabulary([*self._terms.values(), *other._terms.values()])
        both._schemas = self._schemas + other._schemas
        return both

    def __getitem__(self, uri: str) -> Term:
        return self._terms[str(uri) if isinstance(uri, URIRef) else expanded(str(uri))]

    def __iter__(self) -> Iterator[URIRef]:
        return (term.uri for term in self._terms.values())

    def __len__(self) -> int:
        return len(self._terms)

    def __repr__(self) -> str:
        return f"<Vocabulary of {len(self)} terms>"


def _kind(related: Mapping[str, list[URIRef]]) -> TermKind | None:
    declared = {_KIND_OF_CLASS.get(uri) for uri in related.get("instance_of", ())}
    if related.keys() - {"instance_of", "member_of", "sub_class_of"}:
        declared.add(TermKind.PROPERTY)
    if "sub_class_of" in related:
        declared.add(TermKind.CLASS)
    return next((kind for kind in CLASS_OF_KIND if kind in declared), None)


def all_said_in(vocabulary: Vocabulary) -> list[DescriptionSet]:
    """Its terms, and whatever else its files hold, such as a code list."""
    return [vocabulary.to_description_set(), *vocabulary._schemas]


def known_terms(own: Vocabulary | None) -> Vocabulary:
    """The built-in terms, together with the user's own."""
    expect(own, Vocabulary | None, "vocabulary", "a Vocabulary, as load_vocabulary gives")
    return own._with_built_in if own else Vocabulary.built_in()
