"""A graph laid out as people write it: by subject, with blank nodes nested where they are used.

A blank node can be nested if it is the object of exactly one triple. So ``ex:emma dc:creator _:a``
and ``_:a foaf:name "Austen"`` have one root, ``ex:emma``. A writer that meets ``_:a`` among its
pairs calls `Outline.nested`, and gets the name to write in that place.

A subject's ``rdf:type`` pairs come first. Apart from that, its pairs keep their order.

A `NestedOutline` goes further, and nests every description where it is first used.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TypeAlias

from rdflib import URIRef

from dcam_rdf.formats.writing import Writing
from dcam_rdf.mapping.to_rdf import primary_node
from dcam_rdf.mapping.triples import LightNode, LightTerm, LightTriple, is_blank, is_literal, is_uri
from dcam_rdf.model.containers import MEMBERSHIP
from dcam_rdf.model.namespaces import RDF_FIRST, RDF_NIL, RDF_REST, RDF_TYPE
from dcam_rdf.model.primary import one_root_per_component

# The predicates and objects of one subject. A dict serves as a set that keeps its order.
Pairs: TypeAlias = dict[tuple[URIRef, LightTerm], None]

# Deeper nodes are written apart, with a label. This also bounds the writers' recursion.
MAX_DEPTH = 12
_PREDICATES_OF_CELL = {RDF_FIRST, RDF_REST}
# Asking a set is much quicker than `URIRef.__eq__`, which runs in Python.
is_type = frozenset([RDF_TYPE]).__contains__
is_nil = frozenset([RDF_NIL]).__contains__


def is_empty_list(predicate: URIRef, term: LightTerm) -> bool:
    """Whether an object is a list without members, and not the end of a chain of cells."""
    return is_nil(term) and predicate != RDF_REST


class Outline:
    """Hands out each subject's pairs once, through `roots`, `nested` or `in_place`."""

    max_depth = MAX_DEPTH

    def __init__(self, triples: Iterable[LightTriple[object]]) -> None:
        pairs_of: dict[LightNode, Pairs] = {}
        may_nest: dict[LightNode, bool] = {}
        with_later_type: set[LightNode] = set()
        for subject, predicate, term, _ in triples:
            pairs = pairs_of.get(subject) or pairs_of.setdefault(subject, {})
            is_blank_object = type(term) is str  # This loop is too hot for a call of `is_blank`.
            if is_blank_object and (predicate, term) not in pairs:
                may_nest[term] = term not in may_nest  # type: ignore[index]
            if is_type(predicate) and pairs:
                with_later_type.add(subject)
            pairs[predicate, term] = None
        for subject in with_later_type:
            pairs_of[subject] = _with_types_first(pairs_of[subject])

        self._pairs_of = pairs_of
        """The subjects that are not handed out yet."""
        self._may_nest = may_nest
        """Each blank node that is an object, and whether it may still be nested."""
        self._has_lists = any((RDF_REST, RDF_NIL) in pairs for pairs in pairs_of.values())
        self._cells_of_broken_lists: set[LightNode] = set()

    def roots(self) -> Iterator[tuple[LightNode | None, Pairs]]:
        """The subjects that stand at the top level. A blank one that needs no label is None."""
        pairs_of = self._pairs_of
        may_nest = self._may_nest
        for node in list(pairs_of):
            if node in pairs_of and not may_nest.get(node):
                needs_name = is_uri(node) or node in may_nest
                yield (node if needs_name else None), pairs_of.pop(node)
        # What is left was too deep to nest, or is in a cycle to which no root leads.
        for node in list(pairs_of):
            if node in pairs_of:
                may_nest[node] = False
                yield node, pairs_of.pop(node)

    def nested(self, node: LightNode, depth: int) -> Pairs | None:
        """The pairs of a blank object to be written in place, or None if it needs a label."""
        fits = self._may_nest[node] and depth < self.max_depth
        self._may_nest[node] = False
        return self._pairs_of.pop(node, {}) if fits else None

    def in_place(self, node: LightNode, depth: int) -> tuple[LightNode | None, Pairs]:
        """What to write where a node is used: its name if it needs one, and any pairs."""
        pairs = None if is_uri(node) else self.nested(node, depth)
        return (node, {}) if pairs is None else (None, pairs)

    def collection(
        self, head: LightNode, depth: int, *, allows_literals: bool = True
    ) -> list[LightTerm] | None:
        """The members of the well-formed RDF list that starts at a blank object, if one does.

        A syntax for lists has no place for anything else about a cell. So each cell must be blank,
        be used only once, and have one ``rdf:first``, one ``rdf:rest`` and nothing more, not even
        the type ``rdf:List``.
        """
        if not self._has_lists or is_uri(head) or depth >= self.max_depth:
            return None
        cells: list[LightNode] = []
        members: list[LightTerm] = []
        rest: LightTerm = head
        while is_blank(rest) and self._may_nest[rest] and rest not in self._cells_of_broken_lists:
            pairs = self._pairs_of.get(rest, {})
            object_of = dict(pairs.keys())
            if len(pairs) != len(_PREDICATES_OF_CELL) or object_of.keys() != _PREDICATES_OF_CELL:
                break
            if is_literal(object_of[RDF_FIRST]) and not allows_literals:
                break
            cells.append(rest)
            members.append(object_of[RDF_FIRST])
            rest = object_of[RDF_REST]
        if not cells or rest != RDF_NIL:
            # Otherwise the same chain would be followed again from each of its cells.
            self._cells_of_broken_lists.update(cells)
            return None
        for cell in cells:
            del self._pairs_of[cell]
        return members


class NestedOutline(Outline):
    """The primary node comes first, and each other subject is nested at its first use.

    That holds for a URI too, and for a blank node that has a label since it is used again.
    """

    # Some parsers of XML and JSON refuse a document that is nested more than 128 levels deep.
    max_depth = 60

    def __init__(self, triples: Iterable[LightTriple[object]], primary: LightNode | None) -> None:
        super().__init__(triples)
        self._pairs_of = {node: _by_property(pairs) for node, pairs in self._pairs_of.items()}
        self._primary = primary

    def roots(self) -> Iterator[tuple[LightNode | None, Pairs]]:
        """The primary node, those that nothing else leads to, and any that were too deep."""
        for node in [self._primary, *self._starts(), *self._pairs_of]:
            if node in self._pairs_of:
                is_used = node in self._may_nest
                if is_used:
                    self._may_nest[node] = False
                yield (node if is_uri(node) or is_used else None), self._pairs_of.pop(node)

    def _starts(self) -> list[LightNode]:
        """The fewest subjects from which all the others can be reached."""
        subjects = list(self._pairs_of)
        position_of: dict[LightTerm, int] = {node: at for at, node in enumerate(subjects)}
        links = []
        for pairs in self._pairs_of.values():
            links.append([position_of[term] for _, term in pairs if term in position_of])
        return [subjects[position] for position in one_root_per_component(links)]

    def in_place(self, node: LightNode, depth: int) -> tuple[LightNode | None, Pairs]:
        name, pairs = super().in_place(node, depth)
        if name is not None and depth < self.max_depth:
            pairs = self._pairs_of.pop(node, {})
        return name, pairs


def outline_for(writing: Writing, triples: Iterable[LightTriple[object]]) -> Outline:
    """The outline of a record's triples, in the layout that the user has asked for."""
    if not (writing.layout.nested or writing.layout.frame):
        return Outline(triples)
    description_set = writing.description_set
    stated = description_set.with_primary(description_set.primary)
    return NestedOutline(triples, primary_node(stated))


def _by_property(pairs: Pairs) -> Pairs:
    """The values of each property together, and a container's members last and in their order."""
    ranks: dict[URIRef, tuple[int, int]] = {}
    for predicate, _ in pairs:
        membership = MEMBERSHIP.fullmatch(predicate)
        ranks.setdefault(predicate, (int(membership[1]) if membership else 0, len(ranks)))
    return dict.fromkeys(sorted(pairs, key=lambda pair: ranks[pair[0]]))


def _with_types_first(pairs: Pairs) -> Pairs:
    types: Pairs = {(predicate, term): None for predicate, term in pairs if is_type(predicate)}
    return types | pairs
