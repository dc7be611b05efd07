"""A vocabulary: a set of terms, to and from RDF Schema."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property
from typing import TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import expect
from dcam_rdf.mapping.compact import built
from dcam_rdf.mapping.to_rdf import to_triples
from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, Statement
from dcam_rdf.model.labels import LABEL_PROPERTIES
from dcam_rdf.model.namespaces import OWL, RDF_TYPE, as_uri, expanded
from dcam_rdf.model.uris import uriref
from dcam_rdf.vocabulary import dcmi, relators
from dcam_rdf.vocabulary.terms import CLASS_OF_KIND, RELATIONSHIPS, Term, TermKind

# The targets of one term's relationships, under the names that `RELATIONSHIPS` gives those.
_Targets: TypeAlias = dict[str, list[URIRef]]

_OWL_PROPERTIES = "Object Datatype Annotation Functional InverseFunctional Transitive Symmetric"
# The kind of term that each class of RDF Schema or OWL declares.
_KIND_OF_CLASS = {
    **{uri: kind for kind, uri in CLASS_OF_KIND.items()},
    **{uriref(f"{OWL}{name}Property"): TermKind.PROPERTY for name in _OWL_PROPERTIES.split()},
    uriref(OWL + "Class"): TermKind.CLASS,
}
_RELATIONSHIP_OF = {uri: name for name, uri in RELATIONSHIPS.items()}
# Only a property has any relationship but these.
_NOT_ONLY_OF_PROPERTIES = {"instance_of", "member_of", "sub_class_of"}


class Vocabulary(Mapping[str, Term]):
    """A mapping from URI to `Term`, which cannot be changed.

    `built_in` gives DCMI's terms, and `load_vocabulary` reads your own from RDF Schema. Passed as
    ``vocabulary=`` to a function such as `validate` or `dumb_down`, a vocabulary adds to the
    built-in terms. Threads may share it.

    Look a term up by its URI, in full or with a well-known prefix. An unknown one is a `KeyError`.
    ``a | b`` has the terms and the relationships of both. A cycle of sub-properties or sub-classes
    does no harm.

    Args:
        terms: The `Term` objects. Two with one URI become one term, with the kind of the first and
            the relationships of both.

    Example:
        >>> import dcam_rdf as dcam
        >>> dcam.Vocabulary.built_in()["dcterms:created"].legacy_name
        'element refinement'
        >>> drawn = dcam.Term("urn:example:drawn", "property", sub_property_of="dcterms:created")
        >>> record = dcam.DescriptionSet.from_dict({"urn:example:drawn": "1921"})
        >>> dcam.dumb_down(record, vocabulary=dcam.Vocabulary([drawn])).as_dict()
        {'dc:date': ['1921']}
    """

    # The description sets from which it was made.
    _schemas: tuple[DescriptionSet, ...] = ()
    # The files from which it was loaded, which no output may replace. Only the guard looks at them.
    _origins: tuple[object, ...] = ()

    def __init__(self, terms: Iterable[Term] = ()) -> None:
        self._terms: dict[str, Term] = {}
        for term in terms:
            uri = str(term.uri)
            earlier = self._terms.get(uri)
            self._terms[uri] = _merged(earlier, term) if earlier else term

    @staticmethod
    @cache
    def built_in() -> Vocabulary:
        """Give DCMI's terms, and the MARC relators that refine the fifteen elements."""
        return Vocabulary([*dcmi.terms().values(), *relators.terms()])

    @classmethod
    def from_description_set(cls, description_set: DescriptionSet) -> Vocabulary:
        """Make a vocabulary of the terms that an RDF Schema declares.

        Args:
            description_set: The schema. A term's kind comes from its class in RDFS or OWL, or from
                its relationships. Classes without a URI are passed over.

        Returns:
            The vocabulary, which is empty if the set declares no term.

        Raises:
            TypeError: The argument is not a `DescriptionSet`.
        """
        expect(description_set, DescriptionSet, "description_set", "a DescriptionSet")
        terms = []
        for uri, targets in _relationships_in(description_set).items():
            kind = _kind_of(targets)
            if kind:
                terms.append(_declared_term(uri, kind, targets))
        vocabulary = cls(terms)
        # Threads may share a vocabulary, and a lazy set changes as it is read.
        vocabulary._schemas = (built(description_set),)
        return vocabulary

    def to_description_set(self) -> DescriptionSet:
        """Give the vocabulary as an RDF Schema, with each term's kind and relationships.

        Raises:
            EmptyError: The vocabulary has no term.
        """
        return DescriptionSet([_description_of(term) for term in self._terms.values()])

    def super_properties(self, uri: str) -> dict[URIRef, int]:
        """Find all that a property is a sub-property of, directly or by way of others.

        Only this vocabulary is searched. To go on from your own terms into DCMI's, ask
        ``Vocabulary.built_in() | own``.

        Args:
            uri: The property's URI, in full or with a well-known prefix.

        Returns:
            A dict from each `URIRef` to its distance in steps, with the nearest first. The property
            itself is always there, at distance 0.

        Raises:
            ModelError: ``uri`` is a `str` that is neither an absolute URI nor a prefixed name.

        Example:
            >>> import dcam_rdf as dcam
            >>> terms = dcam.Vocabulary.built_in()
            >>> for uri, distance in terms.super_properties("dcterms:title").items():
            ...     print(distance, uri)
            0 http://purl.org/dc/terms/title
            1 http://purl.org/dc/elements/1.1/title
        """
        return self._ancestors(uri, "sub_property_of")

    def super_classes(self, uri: str) -> dict[URIRef, int]:
        """Find all that the class ``uri`` is a sub-class of, in the way of `super_properties`."""
        return self._ancestors(uri, "sub_class_of")

    def with_narrower(self, uris: Iterable[URIRef]) -> tuple[URIRef, ...]:
        """Give the ``uris``, each a `URIRef`, and then all their sub-classes and sub-properties."""
        found = list(dict.fromkeys(uris))
        seen = set(found)
        # The list grows during this loop.
        for uri in found:
            for child in self._children.get(uri, ()):
                if child not in seen:
                    seen.add(child)
                    found.append(child)
        return tuple(found)

    @cached_property
    def _children(self) -> dict[URIRef, list[URIRef]]:
        """The direct sub-classes and sub-properties of each term."""
        children: dict[URIRef, list[URIRef]] = {}
        for term in self._terms.values():
            for parent in {*term.sub_class_of, *term.sub_property_of}:
                children.setdefault(parent, []).append(term.uri)
        return children

    def _ancestors(self, uri: str, relationship: str) -> dict[URIRef, int]:
        """A breadth-first search, which therefore finds the shortest distance to each."""
        start = uri if isinstance(uri, URIRef) else as_uri(uri, "a term")
        distances = {start: 0}
        waiting = deque([start])
        while waiting:
            child = waiting.popleft()
            term = self._terms.get(str(child))
            if term is None:
                continue
            for parent in getattr(term, relationship):
                if parent not in distances:
                    distances[parent] = distances[child] + 1
                    waiting.append(parent)
        return distances

    @cached_property
    def _with_built_in(self) -> Vocabulary:
        return Vocabulary.built_in() | self

    @cached_property
    def _label_properties(self) -> frozenset[URIRef]:
        narrower = self._with_built_in.with_narrower(LABEL_PROPERTIES)
        return frozenset(uri for uri in narrower if uri in self)

    def __or__(self, other: Vocabulary) -> Vocabulary:
        both = Vocabulary([*self._terms.values(), *other._terms.values()])
        both._schemas = self._schemas + other._schemas
        both._origins = self._origins + other._origins
        return both

    def __getitem__(self, uri: str) -> Term:
        if isinstance(uri, URIRef):
            return self._terms[str(uri)]
        return self._terms[expanded(str(uri))]

    def __iter__(self) -> Iterator[URIRef]:
        return (term.uri for term in self._terms.values())

    def __len__(self) -> int:
        return len(self._terms)

    def __repr__(self) -> str:
        return f"<Vocabulary of {len(self)} terms>"


def _merged(first: Term, second: Term) -> Term:
    """One term with the relationships of two that have the same URI, and the kind of the first."""
    targets = {name: getattr(first, name) + getattr(second, name) for name in RELATIONSHIPS}
    return Term(first.uri, first.kind, **targets)


def _relationships_in(schema: DescriptionSet) -> dict[URIRef, _Targets]:
    """What a schema says of each URI, where that relates it to another URI."""
    targets_of: dict[URIRef, _Targets] = {}
    for subject, predicate, term, _ in to_triples(schema):
        relationship = _RELATIONSHIP_OF.get(predicate)
        if relationship and isinstance(subject, URIRef) and isinstance(term, URIRef):
            targets = targets_of.setdefault(subject, {})
            targets.setdefault(relationship, []).append(term)
    return targets_of


def _kind_of(targets: _Targets) -> TermKind | None:
    """The kind that a term's classes declare, or that its relationships imply.

    If there are several, it is the first of them in `CLASS_OF_KIND`.
    """
    kinds = {_KIND_OF_CLASS.get(class_uri) for class_uri in targets.get("instance_of", ())}
    if targets.keys() - _NOT_ONLY_OF_PROPERTIES:
        kinds.add(TermKind.PROPERTY)
    if "sub_class_of" in targets:
        kinds.add(TermKind.CLASS)
    for kind in CLASS_OF_KIND:
        if kind in kinds:
            return kind
    return None


def _declared_term(uri: URIRef, kind: TermKind, targets: _Targets) -> Term:
    fields = {relationship: tuple(uris) for relationship, uris in targets.items()}
    # The class that only declares the kind is not kept as a relationship too.
    classes = targets.get("instance_of", ())
    fields["instance_of"] = tuple(other for other in classes if other != CLASS_OF_KIND[kind])
    return Term(uri, kind, **fields)


def _description_of(term: Term) -> Description:
    statements = [Statement(RDF_TYPE, NonLiteralValue(CLASS_OF_KIND[term.kind]))]
    for relationship, property in RELATIONSHIPS.items():
        for target in getattr(term, relationship):
            statements.append(Statement(property, NonLiteralValue(target)))
    return Description(statements, uri=term.uri)


def all_said_in(vocabulary: Vocabulary) -> list[DescriptionSet]:
    """A vocabulary's terms, and whatever else its files hold, such as a code list."""
    return [vocabulary.to_description_set(), *vocabulary._schemas]


def known_terms(own: Vocabulary | None) -> Vocabulary:
    """The built-in terms, together with the user's own."""
    expect(own, Vocabulary | None, "vocabulary", "a Vocabulary, as load_vocabulary gives")
    return own._with_built_in if own else Vocabulary.built_in()


def label_properties_in(own: Vocabulary | None) -> frozenset[URIRef]:
    """The user's own terms that refine a name, a label or a title."""
    return own._label_properties if own else frozenset()
