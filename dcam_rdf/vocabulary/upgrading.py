"""Turning RDF written before 2008 into today's model."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import expect
from dcam_rdf.mapping.compact import built
from dcam_rdf.mapping.from_rdf import LightGraph, from_triples
from dcam_rdf.mapping.to_rdf import primary_node, to_triples
from dcam_rdf.mapping.triples import LightNode, LightTerm
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.containers import CONTAINERS, MEMBERSHIP, SEQ
from dcam_rdf.model.namespaces import DC, DCMITYPE, DCTERMS, MEMBER_OF, RDF_TYPE, RDF_VALUE
from dcam_rdf.model.uris import split
from dcam_rdf.notices import Notices
from dcam_rdf.vocabulary import dcmi
from dcam_rdf.vocabulary.terms import TermKind
from dcam_rdf.vocabulary.vocabularies import Vocabulary, known_terms

_Pairs: TypeAlias = dict[tuple[URIRef, LightTerm], None]

# Each earlier namespace, with the current ones in which its terms are looked for.
_EARLIER = [
    (r"purl\.org/dc/elements/1\.0/", (DC, DCTERMS)),
    (r"purl\.(oclc\.)?org/metadata/dublin_core(_elements)?[#/]?", (DC, DCTERMS)),
    (r"dublincore\.org/\d{4}/\d\d/\d\d[/-]dces#", (DC, DCTERMS)),
    (r"purl\.org/(dc/qualifiers/1\.0/|metadata/dublin_core_qualifiers#)", (DCTERMS,)),
    (r"dublincore\.org/\d{4}/\d\d/\d\d[/-]dcq#", (DCTERMS,)),
    (r"dublincore\.org/\d{4}/\d\d/\d\d[/-]dctype#", (DCMITYPE,)),
]
_SCHEMES = (TermKind.SYNTAX_ENCODING_SCHEME, TermKind.VOCABULARY_ENCODING_SCHEME)


def successors(namespace: str) -> tuple[str, ...]:
    """The current namespaces that took over from an earlier one; none for any other."""
    address = namespace.lower().removeprefix("http://")
    return next((current for old, current in _EARLIER if re.fullmatch(old, address)), ())


def upgrade(
    description_set: DescriptionSet,
    *,
    vocabulary: Vocabulary | None = None,
    tally: Counter[str] | None = None,
) -> DescriptionSet:
    """The set with current namespaces, no containers, and no nodes typed with a scheme.

    A second upgrade changes nothing. ``vocabulary`` adds to the built-in encoding schemes.
    ``tally``, if given, counts the changes.
    """
    expect(description_set, DescriptionSet, "description_set", "a DescriptionSet")
    graph = _Graph(description_set, known_terms(vocabulary))
    while graph.flatten_containers() | graph.apply_schemes():
        pass
    if tally is not None:
        graph.count_containers_left()
        tally.update(graph.changes + graph.left)
    if not graph.changes:
        return description_set
    triples = ((s, p, o, 0) for s, pairs in graph.about.items() for p, o in pairs)
    prefixes = {p: ns for p, ns in description_set.prefixes.items() if not successors(ns)}
    primary = primary_node(description_set)
    return built(from_triples(LightGraph(triples), Notices(), prefixes, primary=primary))


class _Graph:
    def __init__(self, description_set: DescriptionSet, terms: Vocabulary) -> None:
        self.changes: Counter[str] = Counter()
        self.left: Counter[str] = Counter()
        self.about: dict[LightNode, _Pairs] = {}
        self._typed: dict[LightNode, None] = {}  # the nodes whose class is a container or a scheme
        self._successors = cache(successors)
        self._schemes = {uri: terms[uri].kind for uri in terms if terms[uri].kind in _SCHEMES}
        special, current = CONTAINERS | self._schemes.keys(), cache(self._current)
        meant = cache(dcmi.meant_property)
        for subject, predicate, term, _ in to_triples(description_set):
            if type(term) is URIRef:
                if (term := current(term)) in special:
                    self._typed[subject] = None
            elif type(term) is tuple and term[2]:
                term = term[0], None, current(term[2])
            if proper := meant(predicate):
                predicate = proper
                self.changes["statements given the DCMI property that they misnamed"] += 1
            pairs = self.about.get(subject) or self.about.setdefault(subject, {})
            pairs[current(predicate), term] = None
        # A term that the set describes must be renamed as a subject too, or links would break.
        for subject in [s for s in self.about if type(s) is URIRef and current(s) is not s]:
            self.about.setdefault(current(subject), {}).update(self.about.pop(subject))

    def _current(self, uri: URIRef) -> URIRef:
        namespace, local = split(uri)
        if not (local and (namespaces := self._successors(namespace))):
            return uri
        if term := dcmi.spelled_like(local, *namespaces):
            self.changes["terms moved to a current namespace"] += 1
            return term.uri
        self.left["terms left in an earlier namespace, having no successor"] += 1
        return uri

    def _values(self) -> set[LightTerm]:
        return {term for pairs in self.about.values() for _, term in pairs}

    def _members(self, node: LightNode) -> list[LightTerm]:
        """The members of a blank node that is a container and nothing else."""
        pairs = self.about.get(node, {})
        numbered = [
            (int(match[1]), term) for p, term in pairs if (match := MEMBERSHIP.fullmatch(p))
        ]
        is_container = any((RDF_TYPE, kind) in pairs for kind in CONTAINERS)
        if isinstance(node, URIRef) or not is_container or len(numbered) != len(pairs) - 1:
            return []
        members = [term for _, term in sorted(numbered, key=lambda member: member[0])]
        repeats = (RDF_TYPE, SEQ) in pairs and len(set(members)) < len(members)
        return [] if repeats else members  # statements could not say that a member comes twice

    def count_containers_left(self) -> None:
        typed = (self.about.get(node, ()) for node in self._typed)
        left = sum(any((RDF_TYPE, kind) in pairs for kind in CONTAINERS) for pairs in typed)
        self.left["containers left, being named, described, empty or with a repeated member"] = left

    def flatten_containers(self) -> bool:
        containers: dict[LightTerm, list[LightTerm]] = {
            node: members for node in self._typed if (members := self._members(node))
        }
        if not containers:
            return False
        opened: set[LightTerm] = set()
        for subject, pairs in self.about.items():
            if subject not in containers and any(term in containers for _, term in pairs):
                self.about[subject] = dict.fromkeys(self._flattened(pairs, containers, opened))
        self.changes += Counter({"containers turned into repeated statements": len(opened)})
        # A container stays if something that stays still points at it.
        removed = {node: self.about.pop(node) for node in self._typed if node in opened}
        needed = list(self._values() & removed.keys())
        for node in needed:
            if isinstance(node, str) and node in removed:
                self.about[node] = removed.pop(node)
                needed += [term for _, term in self.about[node]]
        return bool(opened)

    def _flattened(
        self, pairs: _Pairs, containers: dict[LightTerm, list[LightTerm]], opened: set[LightTerm]
    ) -> Iterator[tuple[URIRef, LightTerm]]:
        for predicate, term in pairs:
            members, seen, waiting = [], set(), [] if MEMBERSHIP.fullmatch(predicate) else [term]
            while waiting:
                if (item := waiting.pop()) not in containers:
                    members.append(item)
                elif item not in seen:
                    seen.add(item)
                    waiting += reversed(containers[item])
            if members:
                opened |= seen
            yield from ((predicate, member) for member in members or [term])

    def apply_schemes(self) -> bool:
        before = self.changes.total()
        literals: dict[LightTerm, LightTerm] = {}
        typed = [(node, scheme) for node in self._typed if (scheme := self._scheme_of(node))]
        values = self._values() if typed else set()
        for node, scheme in typed:
            if node not in values:
                continue
            if self._schemes[scheme] is TermKind.VOCABULARY_ENCODING_SCHEME:
                self._make_member(node, scheme)
            elif (
                self._type_strings(node, scheme)
                and type(node) is str
                and len(self.about[node]) == 1
            ):
                ((_, literals[node]),) = self.about.pop(node)
        if literals:
            for subject, pairs in self.about.items():
                self.about[subject] = {(p, literals.get(o, o)): None for p, o in pairs}
        return self.changes.total() > before

    def _scheme_of(self, node: LightNode) -> URIRef | None:
        """The scheme that a node is typed with, if it is typed with just one."""
        pairs = self.about.get(node, ())
        found = [o for p, o in pairs if type(o) is URIRef and o in self._schemes and p == RDF_TYPE]
        return found[0] if len(found) == 1 else None

    def _make_member(self, node: LightNode, scheme: URIRef) -> None:
        pairs = self.about[node]
        if all(term == scheme for predicate, term in pairs if predicate == MEMBER_OF):
            del pairs[RDF_TYPE, scheme]
            pairs[MEMBER_OF, scheme] = None
            self.changes["typed nodes turned into values with a vocabulary encoding scheme"] += 1

    def _type_strings(self, node: LightNode, scheme: URIRef) -> bool:
        pairs = self.about[node]
        given = [term for predicate, term in pairs if predicate == RDF_VALUE]
        strings = [term for term in given if type(term) is tuple and term[2] in (None, scheme)]
        if not given or len(strings) < len(given):
            return False
        del pairs[RDF_TYPE, scheme]
        for string in strings:
            del pairs[RDF_VALUE, string]
            if string[1]:
                self.changes["languages dropped from strings that gained a scheme"] += 1
        pairs.update({(RDF_VALUE, (string[0], None, scheme)): None for string in strings})
        self.changes["typed nodes turned into typed value strings"] += 1
        return True
