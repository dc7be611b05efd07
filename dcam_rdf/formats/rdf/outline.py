"""A graph laid out as people write it: by subject, with blank nodes nested where they are used.

A blank node can be nested if it is the object of exactly one triple. So ``ex:emma dc:creator _:a``
and ``_:a foaf:name "Austen"`` have one root, ``ex:emma``. A writer that meets ``_:a`` among its
pairs calls `Outline.nested`, and gets the name to write in that place.

A subject's ``rdf:type`` pairs come first. Apart from that, its pairs keep their order.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TypeAlias

from rdflib import URIRef

from dcam_rdf.mapping.triples import LightNode, LightTerm, LightTriple, is_blank, is_literal, is_uri
from dcam_rdf.model.namespaces import RDF_FIRST, RDF_NIL, RDF_REST, RDF_TYPE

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
    """Hands out each subject's pairs once, through `roots` or `nested`."""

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
        fits = self._may_nest[node] and depth < MAX_DEPTH
        self._may_nest[node] = False
        return self._pairs_of.pop(node, {}) if fits else None

    def collection(
        self, head: LightNode, depth: int, *, allows_literals: bool = True
    ) -> list[LightTerm] | None:
        """The members of the well-formed RDF list that starts at a blank object, if one does.

        A syntax for lists has no place for anything else about a cell. So each cell must be blank,
        be used only once, and have one ``rdf:first``, one ``rdf:rest`` and nothing more, not even
        the type ``rdf:List``.
        """
        if not self._has_lists or depth >= MAX_DEPTH:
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


def _with_types_first(pairs: Pairs) -> Pairs:
    types: Pairs = {(predicate, term): None for predicate, term in pairs if is_type(predicate)}
    return types | pairs
