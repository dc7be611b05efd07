"""Turning RDF written before 2008 into today's model.

The old constructs are patterns of triples, so the set is turned into triples and back. There are
three kinds of change:

1. A term of an earlier namespace, or a misnamed property, gets its current URI.
2. A container gives way to a statement for each of its members.
3. A node that is typed with an encoding scheme becomes a typed string, or a member of the scheme.

The first is made as the triples are taken in. One of the others may clear the way for another, so
they are repeated until nothing changes. These triples::

    :book dc:date [ a rdf:Bag ; rdf:_1 [ a dcterms:W3CDTF ; rdf:value "1812" ] ] .

become::

    :book dc:date "1812"^^dcterms:W3CDTF .
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from operator import itemgetter
from typing import TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import expect
from dcam_rdf.mapping.compact import built, works_on_triples
from dcam_rdf.mapping.from_rdf import LightGraph, from_triples
from dcam_rdf.mapping.to_rdf import primary_node, to_triples
from dcam_rdf.mapping.triples import (
    LightLiteral,
    LightNode,
    LightTerm,
    LightTriple,
    is_blank,
    is_literal,
    is_uri,
)
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.containers import CONTAINERS, MEMBERSHIP, SEQ
from dcam_rdf.model.namespaces import DC, DCMITYPE, DCTERMS, MEMBER_OF, RDF_TYPE, RDF_VALUE
from dcam_rdf.model.uris import split
from dcam_rdf.notices import Notices
from dcam_rdf.vocabulary import dcmi
from dcam_rdf.vocabulary.terms import TermKind
from dcam_rdf.vocabulary.vocabularies import Vocabulary, known_terms

# The predicate and object of each triple about one subject. The dict serves as an ordered set.
_Pairs: TypeAlias = dict[tuple[URIRef, LightTerm], None]
# The members of each container that can be flattened.
_Containers: TypeAlias = dict[LightTerm, list[LightTerm]]
# A function that gives the current URI of a term.
_CurrentUri: TypeAlias = Callable[[URIRef], URIRef]

# The earlier namespaces, in lower case and without "http://". A dated one is, for example,
# dublincore.org/2000/03/13-dces# or dublincore.org/2000/03/13/dcq#.
_DATED = r"dublincore\.org/\d{4}/\d\d/\d\d[/-]"
_ELEMENTS_1_0 = r"purl\.org/dc/elements/1\.0/"
_FIRST_ELEMENTS = (  # purl.org/metadata/dublin_core#
    r"purl\.(oclc\.)?org/metadata/dublin_core(_elements)?[#/]?"
)
_QUALIFIERS_1_0 = r"purl\.org/dc/qualifiers/1\.0/"
_FIRST_QUALIFIERS = r"purl\.org/metadata/dublin_core_qualifiers#"
# Each comes with the current namespaces in which its terms are looked for.
_SUCCESSORS = [
    (re.compile(f"{_ELEMENTS_1_0}|{_FIRST_ELEMENTS}|{_DATED}dces#"), (DC, DCTERMS)),
    (re.compile(f"{_QUALIFIERS_1_0}|{_FIRST_QUALIFIERS}|{_DATED}dcq#"), (DCTERMS,)),
    (re.compile(f"{_DATED}dctype#"), (DCMITYPE,)),
]
_SCHEME_KINDS = (TermKind.SYNTAX_ENCODING_SCHEME, TermKind.VOCABULARY_ENCODING_SCHEME)


@works_on_triples
def upgrade(
    description_set: DescriptionSet,
    *,
    vocabulary: Vocabulary | None = None,
    tally: Counter[str] | None = None,
) -> DescriptionSet:
    """Bring Dublin Core RDF that was written before 2008 into today's model.

    - A term of an earlier namespace, or a misnamed one such as ``dc:issued``, gets its current URI.
    - An ``rdf:Bag``, ``rdf:Seq`` or ``rdf:Alt`` becomes a statement for each member, in order.
    - A node typed with a syntax encoding scheme, such as ``dcterms:W3CDTF``, becomes a typed
      string. One typed with a vocabulary encoding scheme becomes a value in that scheme.

    What could be changed only with a loss is left, such as a container that has a URI. A second
    upgrade changes nothing.

    Args:
        description_set: The set to upgrade.
        vocabulary: A `Vocabulary` with your own encoding schemes, which add to the built-in ones.
        tally: A `collections.Counter`, to which the changes are added, and what had to be left.
            Give each thread its own.

    Returns:
        The upgraded `DescriptionSet`. If nothing changes, it is the very set that was given.

    Raises:
        TypeError: ``description_set`` or ``vocabulary`` is of the wrong type.

    Example:
        >>> import dcam_rdf as dcam
        >>> fields = {"http://purl.org/dc/elements/1.0/Title": "Emma", "dc:issued": "1815"}
        >>> dcam.upgrade(dcam.DescriptionSet.from_dict(fields)).as_dict()
        {'dc:title': ['Emma'], 'dcterms:issued': ['1815']}
    """
    expect(description_set, DescriptionSet, "description_set", "a DescriptionSet")
    upgrader = _Upgrader(known_terms(vocabulary))
    upgrader.upgrade(to_triples(description_set))
    if tally is not None:
        tally.update(upgrader.changes + upgrader.leftovers)
    if not upgrader.changes:
        return description_set

    prefixes = {
        prefix: namespace
        for prefix, namespace in description_set.prefixes.items()
        if not successors(namespace)
    }
    graph = LightGraph(upgrader.triples())
    return built(from_triples(graph, Notices(), prefixes, primary=primary_node(description_set)))


def successors(namespace: str) -> tuple[str, ...]:
    """The current namespaces that took over from an earlier one. Any other has none."""
    address = namespace.lower().removeprefix("http://")
    for earlier, current in _SUCCESSORS:
        if earlier.fullmatch(address):
            return current
    return ()


class _Upgrader:
    """Holds the triples of one set, and changes them in place.

    ``changes`` counts what it has changed, and ``leftovers`` what it has had to leave.
    """

    def __init__(self, terms: Vocabulary) -> None:
        self.changes: Counter[str] = Counter()
        self.leftovers: Counter[str] = Counter()
        self._about: dict[LightNode, _Pairs] = {}
        # The subjects that may have a container's class, or a scheme, as their type. They are in
        # the order of the input, and steps 2 and 3 need look at no others.
        self._candidates: dict[LightNode, None] = {}
        self._kind_of_scheme = {
            uri: terms[uri].kind for uri in terms if terms[uri].kind in _SCHEME_KINDS
        }
        self._successors = cache(successors)

    def upgrade(self, triples: Iterable[LightTriple[object]]) -> None:
        # Thanks to this cache, a term is counted once, however often it is used. As an attribute
        # it would form a cycle with the upgrader, and keep all the triples alive.
        current = cache(self._find_current)
        self._take_in(triples, current)
        self._rename_subjects(current)
        while True:
            changes_before = self.changes.total()
            self._flatten_containers()
            self._apply_schemes()
            if self.changes.total() == changes_before:
                break
        self._count_containers_left()

    def triples(self) -> Iterator[LightTriple[int]]:
        for subject, pairs in self._about.items():
            for predicate, term in pairs:
                yield subject, predicate, term, 0

    def _objects(self) -> set[LightTerm]:
        return {term for pairs in self._about.values() for _, term in pairs}

    # Step 1: current names.

    def _take_in(self, triples: Iterable[LightTriple[object]], current: _CurrentUri) -> None:
        """Take in the triples, with the current URI for each predicate, object and datatype."""
        old_style_classes = CONTAINERS | self._kind_of_scheme.keys()
        meant_property = cache(dcmi.meant_property)
        previous_subject = None
        pairs: _Pairs = {}
        for subject, predicate, term, _ in triples:
            if is_literal(term):
                text, _, datatype = term
                if datatype:
                    term = text, None, current(datatype)
            elif is_uri(term):
                term = current(term)
                if term in old_style_classes:
                    self._candidates[subject] = None
            meant = meant_property(predicate)
            if meant:
                predicate = meant
                self.changes["statements given the DCMI property that they misnamed"] += 1
            if subject is not previous_subject:
                pairs = self._about.setdefault(subject, {})
                previous_subject = subject
            pairs[current(predicate), term] = None

    def _rename_subjects(self, current: _CurrentUri) -> None:
        """A term that the set describes must be renamed as a subject too, or links would break."""
        for subject in list(self._about):
            if not is_uri(subject):
                continue
            renamed = current(subject)
            if renamed != subject:
                self._about.setdefault(renamed, {}).update(self._about.pop(subject))

    def _find_current(self, uri: URIRef) -> URIRef:
        """The term that took over from one in an earlier namespace. Any other URI stays."""
        namespace, local_name = split(uri)
        namespaces = self._successors(namespace)
        if not namespaces or not local_name:
            return uri
        term = dcmi.spelled_like(local_name, *namespaces)
        if not term:
            self.leftovers["terms left in an earlier namespace, having no successor"] += 1
            return uri
        self.changes["terms moved to a current namespace"] += 1
        return term.uri

    # Step 2: containers.

    def _flatten_containers(self) -> None:
        containers: _Containers = {}
        for node in self._candidates:
            members = self._members_to_flatten(node)
            if members:
                containers[node] = members
        if not containers:
            return
        opened: set[LightTerm] = set()
        for subject, pairs in self._about.items():
            if subject not in containers and any(term in containers for _, term in pairs):
                self._about[subject] = _flattened(pairs, containers, opened)
        if opened:
            self.changes["containers turned into repeated statements"] += len(opened)
            self._remove_unless_needed(opened)

    def _members_to_flatten(self, node: LightNode) -> list[LightTerm]:
        """The members, in order, of a blank node that is a container and nothing else."""
        pairs = self._about.get(node, {})
        if is_uri(node) or not _has_container_class(pairs):
            return []
        numbered = []
        for predicate, term in pairs:
            membership = MEMBERSHIP.fullmatch(predicate)
            if membership:
                numbered.append((int(membership[1]), term))
        says_more_than_its_class = len(pairs) > len(numbered) + 1
        if says_more_than_its_class:
            return []
        members = [term for _, term in sorted(numbered, key=itemgetter(0))]
        # Statements could not say that a member of a sequence comes twice.
        if (RDF_TYPE, SEQ) in pairs and len(set(members)) < len(members):
            return []
        return members

    def _remove_unless_needed(self, opened: set[LightTerm]) -> None:
        """Remove these containers, and put back each that something which stays points at."""
        removed = {node: self._about.pop(node) for node in self._candidates if node in opened}
        objects = self._objects()
        needed: list[LightTerm] = [node for node in removed if node in objects]
        # The list grows during this loop, since a container that is put back needs its members.
        for node in needed:
            if not is_literal(node) and node in removed:
                self._about[node] = removed.pop(node)
                needed += [term for _, term in self._about[node]]

    def _count_containers_left(self) -> None:
        counted_as = "containers left, being named, described, empty or with a repeated member"
        for node in self._candidates:
            if _has_container_class(self._about.get(node, {})):
                self.leftovers[counted_as] += 1

    # Step 3: encoding schemes.

    def _apply_schemes(self) -> None:
        scheme_of_node = self._nodes_typed_with_a_scheme()
        if not scheme_of_node:
            return
        values = self._objects()
        literal_for_node: dict[LightTerm, LightTerm] = {}
        for node, scheme in scheme_of_node.items():
            if node not in values:
                continue
            pairs = self._about[node]
            if self._kind_of_scheme[scheme] is TermKind.VOCABULARY_ENCODING_SCHEME:
                self._make_member(pairs, scheme)
            elif _has_strings_fit_for(pairs, scheme):
                self._type_strings(pairs, scheme)
                # A blank node that has one typed string, and nothing else, is that literal.
                if is_blank(node) and len(pairs) == 1:
                    _, literal = next(iter(pairs))
                    literal_for_node[node] = literal
                    del self._about[node]
        if literal_for_node:
            self._replace_objects(literal_for_node)

    def _nodes_typed_with_a_scheme(self) -> dict[LightNode, URIRef]:
        """Each node that has exactly one encoding scheme among its types, with that scheme."""
        scheme_of_node = {}
        for node in self._candidates:
            schemes = [
                term
                for predicate, term in self._about.get(node, {})
                if is_uri(term) and term in self._kind_of_scheme and predicate == RDF_TYPE
            ]
            if len(schemes) == 1:
                scheme_of_node[node] = schemes[0]
        return scheme_of_node

    def _make_member(self, pairs: _Pairs, scheme: URIRef) -> None:
        """Put ``dcam:memberOf`` in the place of ``rdf:type``, unless there is another scheme."""
        if any(predicate == MEMBER_OF and term != scheme for predicate, term in pairs):
            return
        del pairs[RDF_TYPE, scheme]
        pairs[MEMBER_OF, scheme] = None
        self.changes["typed nodes turned into values with a vocabulary encoding scheme"] += 1

    def _type_strings(self, pairs: _Pairs, scheme: URIRef) -> None:
        """Move the scheme from a node's type to the datatype of its strings."""
        del pairs[RDF_TYPE, scheme]
        strings: list[LightLiteral] = [term for term in _rdf_values(pairs) if is_literal(term)]
        for string in strings:
            del pairs[RDF_VALUE, string]
        for text, language, _ in strings:
            pairs[RDF_VALUE, (text, None, scheme)] = None
            if language:
                self.changes["languages dropped from strings that gained a scheme"] += 1
        self.changes["typed nodes turned into typed value strings"] += 1

    def _replace_objects(self, replacements: dict[LightTerm, LightTerm]) -> None:
        for subject, pairs in self._about.items():
            self._about[subject] = {
                (predicate, replacements.get(term, term)): None for predicate, term in pairs
            }


def _has_container_class(pairs: _Pairs) -> bool:
    return any((RDF_TYPE, container_class) in pairs for container_class in CONTAINERS)


def _flattened(pairs: _Pairs, containers: _Containers, opened: set[LightTerm]) -> _Pairs:
    """The pairs with members in the place of each container. ``opened`` gains those containers."""
    flat: _Pairs = {}
    for predicate, term in pairs:
        # A member of a container that stays is left whole.
        if MEMBERSHIP.fullmatch(predicate):
            flat[predicate, term] = None
            continue
        members, passed_through = _innermost_members(term, containers)
        if members:
            opened |= passed_through
            for member in members:
                flat[predicate, member] = None
        else:
            # These containers hold nothing but each other.
            flat[predicate, term] = None
    return flat


def _innermost_members(
    term: LightTerm, containers: _Containers
) -> tuple[list[LightTerm], set[LightTerm]]:
    """The members that are no containers, in order, and the containers that lead to them.

    Any other term is its own one member. A container is opened only once, so a cycle ends.
    """
    members = []
    passed_through = set()
    stack = [term]
    while stack:
        candidate = stack.pop()
        if candidate not in containers:
            members.append(candidate)
        elif candidate not in passed_through:
            passed_through.add(candidate)
            stack += reversed(containers[candidate])
    return members, passed_through


def _rdf_values(pairs: _Pairs) -> list[LightTerm]:
    return [term for predicate, term in pairs if predicate == RDF_VALUE]


def _has_strings_fit_for(pairs: _Pairs, scheme: URIRef) -> bool:
    """Whether a node has an ``rdf:value``, and each is a literal with no other datatype."""
    values = _rdf_values(pairs)
    for value in values:
        if not is_literal(value):
            return False
        _, _, datatype = value
        if datatype not in (None, scheme):
            return False
    return bool(values)
