"""A graph laid out as people write it: by subject, with blank nodes nested where they are used."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TypeAlias

from rdflib import URIRef

from dcam_rdf.mapping.triples import LightNode, LightTerm, LightTriple
from dcam_rdf.model.namespaces import RDF_FIRST, RDF_NIL, RDF_REST

Pairs: TypeAlias = dict[tuple[URIRef, LightTerm], None]

# Deeper nodes are written apart, with a label. This also bounds the writers' recursion.
MAX_DEPTH = 12


class Outline:
    """Hands out each subject's pairs once, through `roots` or `nested`."""

    def __init__(self, triples: Iterable[LightTriple[object]]) -> None:
        self._about: dict[LightNode, Pairs] = {}
        self._once: dict[
            LightNode, bool
        ] = {}  # each blank object, and whether it may still be nested
        self._no_list: set[LightNode] = set()
        about, once = self._about, self._once
        for subject, predicate, term, _ in triples:
            pairs = about.get(subject) or about.setdefault(subject, {})
            if type(term) is str and (predicate, term) not in pairs:
                once[term] = term not in once
            pairs[predicate, term] = None
        self._has_lists = any((RDF_REST, RDF_NIL) in pairs for pairs in about.values())

    def roots(self) -> Iterator[tuple[LightNode | None, Pairs]]:
        """The subjects that stand at the top level. A blank one that needs no label is None."""
        about, once = self._about, self._once
        for node in list(about):
            if node in about and not once.get(node):
                yield node if type(node) is URIRef or node in once else None, about.pop(node)
        for node in list(about):  # cycles, which no root leads to
            if node in about:
                once[node] = False
                yield node, about.pop(node)

    def nested(self, node: LightNode, depth: int) -> Pairs | None:
        """The pairs of a blank object to be written in place, or None if it needs a label."""
        fits = self._once[node] and depth < MAX_DEPTH
        self._once[node] = False
        return self._about.pop(node, {}) if fits else None

    def collection(self, head: LightNode, depth: int) -> list[LightTerm] | None:
        """The members of the well-formed RDF list that starts at a blank object, if one does."""
        if not self._has_lists or depth >= MAX_DEPTH:
            return None
        cells: list[LightNode] = []
        members: list[LightTerm] = []
        rest: LightTerm = head
        while type(rest) is str and self._once[rest] and rest not in self._no_list:
            pairs = self._about.get(rest, {})
            cell = dict(pairs.keys())
            if len(pairs) != 2 or RDF_FIRST not in cell or RDF_REST not in cell:
                break
            cells.append(rest)
            members.append(cell[RDF_FIRST])
            rest = cell[RDF_REST]
        if not cells or rest != RDF_NIL:
            self._no_list.update(cells)
            return None
        for node in cells:
            del self._about[node]
        return members
