"""A vocabulary as a lookup: its concepts by their labels.

As Python's objects, half a million concepts would take a gigabyte, and as long to send to a worker
as to read. So what is said of each is kept as a line of JSON in one buffer, and two indexes of
plain numbers lead from a label to its concepts, and from a concept to its lines.
"""

from __future__ import annotations

import json
from array import array
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from enum import IntEnum
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple
from zlib import crc32

from rdflib import URIRef

from dcam_rdf.crosswalks.lookups import Answer, LookupMatch, ambiguous, key_of
from dcam_rdf.mapping.triples import LightTerm, LightTriple, is_literal, is_uri
from dcam_rdf.model import languages
from dcam_rdf.model.languages import LanguageFit
from dcam_rdf.model.namespaces import OWL, RDF_TYPE, RDFS, SKOS
from dcam_rdf.model.uris import split, uriref


class _Kind(IntEnum):
    """What a fact about a concept is."""

    PREFERRED_LABEL = 0
    OTHER_LABEL = 1
    RDFS_LABEL = 2
    SCHEME = 3
    NEVER_MATCHES = 4


_KIND_OF_LABEL = {
    uriref(SKOS + "prefLabel"): _Kind.PREFERRED_LABEL,
    uriref(SKOS + "altLabel"): _Kind.OTHER_LABEL,
    uriref(SKOS + "hiddenLabel"): _Kind.OTHER_LABEL,
    uriref(RDFS + "label"): _Kind.RDFS_LABEL,
}
_IN_SCHEME = uriref(SKOS + "inScheme")
# These say with "true" that a concept is deprecated. The second is that of the EU's vocabularies.
_DEPRECATED = {
    uriref(OWL + "deprecated"),
    uriref("http://publications.europa.eu/ontology/authority/deprecated"),
}
# COAR marks a deprecated concept by the day on which it expired.
_EXPIRES = uriref("http://purl.org/coar/resource_type/schema#expires")
# The deprecated concepts, and the vocabulary itself, whose name is no concept.
_CLASSES_THAT_NEVER_MATCH = {
    uriref(OWL + "DeprecatedClass"),
    uriref("http://www.loc.gov/mads/rdf/v1#DeprecatedAuthority"),
    uriref(OWL + "Ontology"),
    uriref(SKOS + "ConceptScheme"),
}
_PREDICATES = {*_KIND_OF_LABEL, *_DEPRECATED, _IN_SCHEME, _EXPIRES, RDF_TYPE}
_CONCEPTS_OF_A_PUBLISHED_LIST = 50
_HASH_BITS = 32
_NUMBER_MASK = (1 << _HASH_BITS) - 1

_as_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), check_circular=False).encode


def _hash_of(text: str) -> int:
    """A hash that is the same in every process."""
    return crc32(text.encode(errors="surrogatepass"))


class _Index:
    """Numbers by a hash, both of 32 bits. Texts may share a hash, so the caller must check."""

    def __init__(self) -> None:
        self._pairs = array("Q")

    def add(self, hash: int, number: int) -> None:
        self._pairs.append(hash << _HASH_BITS | number)

    def sort(self) -> None:
        self._pairs = array("Q", sorted(self._pairs))

    def numbers_under(self, hash: int) -> Iterator[int]:
        start = bisect_left(self._pairs, hash << _HASH_BITS)
        end = bisect_left(self._pairs, (hash + 1) << _HASH_BITS, start)
        return (pair & _NUMBER_MASK for pair in self._pairs[start:end])


class _Label(NamedTuple):
    text: str
    language: str | None


class _Concept(NamedTuple):
    uri: str
    preferred_labels: list[_Label]
    other_labels: list[_Label]
    scheme: URIRef | None
    can_match: bool

    def as_match(self, language: str | None, found_by: _Label | None = None) -> LookupMatch:
        """Its label is a preferred one: in that language, else in English, else as found."""
        label = found_by
        for wanted in (language, "en", found_by and found_by.language):
            if preferred := _best_in(wanted, self.preferred_labels):
                label = preferred
                break
        else:
            untagged = [one for one in self.preferred_labels if not one.language]
            label = min(untagged, default=found_by)
        text, tag = label or (None, None)
        return LookupMatch(uriref(self.uri), text, tag, self.scheme, is_from_vocabulary=True)


def _best_in(language: str | None, labels: list[_Label]) -> _Label | None:
    """The label in that language, or in a variety of it. A file's order makes no difference."""
    if not language:
        return None
    tagged = sorted(label for label in labels if label.language and _serves(label, language))
    return max(tagged, key=lambda label: languages.fit(label.language, language), default=None)


def _serves(label: _Label, language: str | None) -> bool:
    """Whether a label counts for a text in this language."""
    if language is None:
        return True
    fit, _ = languages.fit(label.language, language)
    return fit is not LanguageFit.OTHER


class Concepts:
    """A lookup that is a vocabulary. `add` all its triples in any order, and then `finish` it."""

    def __init__(self) -> None:
        self._lines = bytearray()
        self._offsets_by_uri = _Index()
        self._uri_hashes_by_label = _Index()
        self._scheme_numbers: dict[URIRef, int] = {}
        self._schemes: list[URIRef] = []
        self._languages: set[str | None] = set()
        self._owns_namespace: dict[str, bool] = {}

    def add(self, triples: Iterable[LightTriple[object]]) -> None:
        telling = (triple for triple in triples if triple[1] in _PREDICATES)
        for subject, run in groupby(telling, key=itemgetter(0)):
            if not is_uri(subject):
                continue
            facts = [self._fact(predicate, term) for _, predicate, term, _ in run]
            if any(facts):
                self._store(str(subject), [fact for fact in facts if fact])

    def _fact(self, predicate: URIRef, term: LightTerm) -> list[object] | None:
        """What a triple says of a concept, as its `_Kind` and any details."""
        if is_literal(term):
            text, language, _ = term
            if predicate in _KIND_OF_LABEL:
                return [int(_KIND_OF_LABEL[predicate]), text, language] if text.strip() else None
            is_deprecated = predicate in _DEPRECATED and text.strip() in ("true", "1")
            never_matches = is_deprecated or predicate == _EXPIRES
        elif predicate == _IN_SCHEME and is_uri(term):
            number = self._scheme_numbers.setdefault(term, len(self._scheme_numbers))
            return [int(_Kind.SCHEME), number]
        else:
            never_matches = term in _CLASSES_THAT_NEVER_MATCH and predicate == RDF_TYPE
        return [int(_Kind.NEVER_MATCHES)] if never_matches else None

    def _store(self, uri: str, facts: list[list[Any]]) -> None:
        uri_hash = _hash_of(uri)
        self._offsets_by_uri.add(uri_hash, len(self._lines))
        self._lines += _as_json([uri, facts]).encode() + b"\n"
        for kind, *details in facts:
            if kind < _Kind.SCHEME:
                text, language = details
                self._languages.add(language)
                self._uri_hashes_by_label.add(_hash_of(key_of(text)), uri_hash)

    def finish(self) -> None:
        self._offsets_by_uri.sort()
        self._uri_hashes_by_label.sort()
        self._schemes = list(self._scheme_numbers)

    def has_labels_for(self, language: str | None) -> bool:
        return any(_serves(_Label("", tag), language) for tag in self._languages)

    def owns_namespace_of(self, uri: URIRef) -> bool:
        """Whether it has so many concepts in this URI's namespace that nobody else adds to it."""
        namespace, _ = split(uri)
        if namespace not in self._owns_namespace:
            start_of_line = _as_json([namespace]).removesuffix('"]')
            line_count = self._lines.count(start_of_line.encode())
            self._owns_namespace[namespace] = line_count >= _CONCEPTS_OF_A_PUBLISHED_LIST
        return self._owns_namespace[namespace]

    def is_deprecated(self, uri: URIRef) -> bool:
        concepts = self._concepts_under(_hash_of(uri))
        return any(concept.uri == str(uri) and not concept.can_match for concept in concepts)

    def answer(self, text: str, language: str | None, property: URIRef | None) -> Answer | None:
        key = key_of(text)
        by_preferred: list[tuple[_Concept, _Label]] = []
        by_other: list[tuple[_Concept, _Label]] = []
        for uri_hash in set(self._uri_hashes_by_label.numbers_under(_hash_of(key))):
            for concept in self._concepts_under(uri_hash):
                if concept.can_match:
                    by_preferred += _found(concept, concept.preferred_labels, key, language)
                    by_other += _found(concept, concept.other_labels, key, language)
        found = by_preferred or by_other
        if not found:
            return None

        same_spelling = [(concept, label) for concept, label in found if label.text == text.strip()]
        remaining = same_spelling or found
        if len({concept.uri for concept, _ in remaining}) > 1:
            return ambiguous(concept.as_match(language, label) for concept, label in found)
        concept, label = min(remaining, key=lambda pair: str(pair[1]))
        return Answer((concept.as_match(language, label),))

    def concept(self, uri: URIRef, language: str | None) -> LookupMatch | None:
        for concept in self._concepts_under(_hash_of(uri)):
            if concept.uri == str(uri):
                return concept.as_match(language)
        return None

    def _concepts_under(self, uri_hash: int) -> Iterator[_Concept]:
        facts_by_uri: dict[str, list[list[Any]]] = {}
        for offset in self._offsets_by_uri.numbers_under(uri_hash):
            end = self._lines.index(b"\n", offset)
            uri, facts = json.loads(self._lines[offset:end].decode())
            facts_by_uri.setdefault(uri, []).extend(facts)
        for uri, facts in facts_by_uri.items():
            yield self._concept_of(uri, facts)

    def _concept_of(self, uri: str, facts: list[list[Any]]) -> _Concept:
        details_of: dict[int, list[Any]] = {kind: [] for kind in _Kind}
        for kind, *details in facts:
            details_of[kind].append(details)
        preferred = details_of[_Kind.PREFERRED_LABEL]
        others = details_of[_Kind.OTHER_LABEL]
        if not (preferred or others):
            preferred = details_of[_Kind.RDFS_LABEL]
        schemes = {self._schemes[number] for (number,) in details_of[_Kind.SCHEME]}
        return _Concept(
            uri,
            [_Label(*details) for details in preferred],
            [_Label(*details) for details in others],
            scheme=schemes.pop() if len(schemes) == 1 else None,
            can_match=not details_of[_Kind.NEVER_MATCHES],
        )


def _found(
    concept: _Concept, labels: list[_Label], key: str, language: str | None
) -> list[tuple[_Concept, _Label]]:
    """Those of a concept's labels by which the text is found, each with the concept."""
    in_language = (label for label in labels if _serves(label, language))
    return [(concept, label) for label in in_language if key_of(label.text) == key]
