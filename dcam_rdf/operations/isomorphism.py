"""Graph isomorphism without recursion, in near-linear time on the graphs that records form.

Two graphs are isomorphic if a renaming of blank nodes turns one into the other. Triples without
blank nodes must simply be equal. The blank nodes are matched in four steps, each for what the one
before leaves open:

1. Blank nodes that are linked to each other form a *component*. Each node has a *colour*: what is
   said of it, with the names of blank nodes left out. Only components with the same colours can
   match.
2. The nodes of two such components go into *cells*, one for each colour.
3. *Refinement* splits a cell whose nodes differ in their links into another cell, until no cell
   splits. If a cell has more nodes from one graph than from the other, there is no match.
4. If a cell still has several nodes from each graph, the search guesses a pair and refines again.
   It takes the guess back if that fails.

Take the chains ``a -> b -> c -> d`` and ``w -> x -> y -> z``. Colours give the cells ``{a, w}``,
``{b, c, x, y}`` and ``{d, z}``. Only ``b`` and ``x`` have a link from the first cell, so refinement
splits the second, and every node has its partner. In two rings all the nodes look alike, so one
pair is guessed, and refinement finds the rest from it.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import TypeAlias

from dcam_rdf.mapping.to_rdf import to_triples
from dcam_rdf.mapping.triples import LightTerm, LightTriple
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.namespaces import XSD_STRING

_OUTGOING = True
_INCOMING = False

_Link: TypeAlias = tuple[str, bool]  # A predicate and its direction.
_Component: TypeAlias = list[str]  # The labels of its blank nodes.
_Summarised: TypeAlias = tuple[Hashable, _Component]  # Isomorphic components have equal summaries.


def sets_are_isomorphic(one: DescriptionSet, other: DescriptionSet) -> bool:
    left = _Graph(to_triples(one))
    right = _Graph(to_triples(other))
    if left.ground_triples != right.ground_triples or left.blank_count != right.blank_count:
        return False
    return len(_match(left, right)) == left.blank_count


def matching_blanks(
    one: Iterable[LightTriple[object]], other: Iterable[LightTriple[object]]
) -> dict[str, str]:
    """Pair the blank nodes of those components that stand unchanged in both graphs."""
    return _match(_Graph(one), _Graph(other))


def comparable(term: LightTerm) -> Hashable:
    """A URI or literal in a form that is equal exactly when RDF 1.1 calls the terms equal."""
    if isinstance(term, str):
        return str(term)
    text, language, datatype = term
    if language:
        language = language.lower()
    return text, language, str(datatype or XSD_STRING)


class _Graph:
    """Triples without blank nodes, and for each blank node its facts and its blank neighbours."""

    def __init__(self, triples: Iterable[LightTriple[object]]) -> None:
        self.ground_triples: set[tuple[str, str, Hashable]] = set()
        self.facts: dict[str, set[Hashable]] = defaultdict(set)
        self.links: dict[str, set[tuple[_Link, str]]] = defaultdict(set)
        for subject, predicate, term, _ in triples:
            uri = str(predicate)
            # These two tests are `is_blank`, less the cost of a call for each term.
            has_blank_subject = type(subject) is str
            if type(term) is str:
                if has_blank_subject:
                    self._add_link(subject, uri, term)
                else:
                    self.facts[term].add((uri, _INCOMING, str(subject)))
            elif has_blank_subject:
                self.facts[subject].add((uri, _OUTGOING, comparable(term)))
            else:
                self.ground_triples.add((str(subject), uri, comparable(term)))

    def _add_link(self, source: str, predicate: str, target: str) -> None:
        outgoing = (predicate, _OUTGOING)
        incoming = (predicate, _INCOMING)
        self.links[source].add((outgoing, target))
        self.links[target].add((incoming, source))
        self.facts[source].add(outgoing)
        self.facts[target].add(incoming)

    @property
    def blank_count(self) -> int:
        return len(self.facts)

    def colour(self, node: str) -> Hashable:
        return frozenset(self.facts[node]), len(self.links.get(node, ()))

    def components(self) -> Iterator[_Summarised]:
        """Each component, summarised by how many nodes of each colour it has."""
        seen: set[str] = set()
        for start in self.facts:
            if start in seen:
                continue
            seen.add(start)
            nodes = [start]
            for node in nodes:  # The list grows as it is read.
                for _, neighbour in self.links.get(node, ()):
                    if neighbour not in seen:
                        seen.add(neighbour)
                        nodes.append(neighbour)
            colour_counts = Counter(map(self.colour, nodes))
            yield frozenset(colour_counts.items()), nodes


@dataclass(slots=True)
class _Rivals:
    """The components of either graph that have one summary."""

    lefts: list[_Component]
    rights: list[_Component]


def _match(left: _Graph, right: _Graph) -> dict[str, str]:
    """The partner of each blank node whose component has an isomorphic one on the right."""
    partners: dict[str, str] = {}
    for rivals in _rivals(left, right):
        candidates = rivals.rights
        for component in reversed(rivals.lefts):
            # The last candidate is tried first, because it is the cheapest to delete.
            for position in reversed(range(len(candidates))):
                if pairs := _node_pairs(left, component, right, candidates[position]):
                    partners.update(pairs)
                    del candidates[position]
                    break
    return partners


def _node_pairs(
    left: _Graph, component: _Component, right: _Graph, candidate: _Component
) -> list[tuple[str, str]]:
    if len(component) == 1:  # The summary of a single node says all that there is to say.
        return [(component[0], candidate[0])]
    return _Cells(left, component, right, candidate).find_isomorphism()


def _rivals(left: _Graph, right: _Graph) -> Iterator[_Rivals]:
    """The components of both graphs, in groups that only a search can tell apart."""
    for rivals in _grouped_by_summary(left.components(), right.components()):
        lefts = rivals.lefts
        rights = rivals.rights
        is_one_pair = len(lefts) == len(rights) == 1
        are_single_nodes = len(lefts[0]) == 1
        if is_one_pair or are_single_nodes:
            yield rivals
            continue
        # Lists with the same members in other orders share a summary. To try each against each
        # would take quadratic time, so all are refined at once and summarised by their cells.
        cells = _Cells(left, list(chain(*lefts)), right, list(chain(*rights)))
        numbers = cells.refined_cell_numbers()
        yield from _grouped_by_summary(_by_cells(lefts, numbers), _by_cells(rights, numbers))


def _by_cells(components: list[_Component], cell_numbers: Iterator[int]) -> Iterator[_Summarised]:
    """Summarise each component by the next of the cell numbers, one for each of its nodes."""
    for component in components:
        summary = tuple(sorted(islice(cell_numbers, len(component))))
        yield summary, component


def _grouped_by_summary(
    lefts: Iterable[_Summarised], rights: Iterable[_Summarised]
) -> list[_Rivals]:
    """A group for each summary that both sides have."""
    groups: dict[Hashable, _Rivals] = defaultdict(lambda: _Rivals([], []))
    for summary, component in lefts:
        groups[summary].lefts.append(component)
    for summary, component in rights:
        groups[summary].rights.append(component)
    return [group for group in groups.values() if group.lefts and group.rights]


@dataclass(slots=True)
class _Cell:
    """Nodes that cannot yet be told apart.

    Dicts stand in for sets here, because they give up their last member in constant time.
    """

    lefts: dict[int, None]
    rights: dict[int, None]


@dataclass(slots=True)
class _Guess:
    node: int
    split_count: int
    """How many splits were made before the guess."""
    tried_partners: set[int]


class _Cells:
    """Some nodes of two graphs, in cells. Both go by numbers, and the left nodes come first."""

    def __init__(self, left: _Graph, lefts: list[str], right: _Graph, rights: list[str]) -> None:
        self._labels = lefts + rights
        self._left_count = len(lefts)
        self._links: list[list[tuple[_Link, int]]] = []
        self._cell_of: list[int] = []
        self._split_from: list[int] = []  # For each split, the cell that it took nodes from.
        cell_of_colour: dict[Hashable, int] = {}
        self._add_nodes(left, lefts, cell_of_colour)
        self._add_nodes(right, rights, cell_of_colour)
        self._cells = [_Cell({}, {}) for _ in cell_of_colour]
        for node, cell in enumerate(self._cell_of):
            if node < self._left_count:
                self._cells[cell].lefts[node] = None
            else:
                self._cells[cell].rights[node] = None

    def _add_nodes(
        self, graph: _Graph, labels: list[str], cell_of_colour: dict[Hashable, int]
    ) -> None:
        numbers = {label: number for number, label in enumerate(labels, len(self._links))}
        for label in labels:
            self._links.append([(link, numbers[other]) for link, other in graph.links[label]])
            cell = cell_of_colour.setdefault(graph.colour(label), len(cell_of_colour))
            self._cell_of.append(cell)

    def refined_cell_numbers(self) -> Iterator[int]:
        """The cell of each node, lefts first, when links can tell no more nodes apart."""
        self._refine(list(range(len(self._cells))), must_balance=False)
        return iter(self._cell_of)

    def find_isomorphism(self) -> list[tuple[str, str]]:
        """The node pairs of an isomorphism, or none if there is no isomorphism."""
        if not self._refine(list(range(len(self._cells)))):
            return []
        guesses: list[_Guess] = []
        node = self._first_unsettled(0)
        while node is not None:
            guesses.append(_Guess(node, len(self._split_from), set()))
            # A node that has run out of partners shows that the guess before it was wrong.
            while not self._find_partner(guesses[-1]):
                guesses.pop()
                if not guesses:
                    return []
            node = self._first_unsettled(guesses[-1].node)
        labels = self._labels
        return [(labels[min(cell.lefts)], labels[min(cell.rights)]) for cell in self._cells]

    def _first_unsettled(self, start: int) -> int | None:
        """The first left node, from ``start`` on, that shares its cell with another left node."""
        for node in range(start, self._left_count):
            if len(self._cells[self._cell_of[node]].lefts) != 1:
                return node
        return None

    def _find_partner(self, guess: _Guess) -> bool:
        """Pair a node with the next partner that survives refinement. False if none is left."""
        while True:
            self._undo_splits(guess.split_count)
            cell = self._cell_of[guess.node]
            candidates = self._cells[cell].rights
            if not guess.tried_partners:
                partner, _ = candidates.popitem()
            elif untried := candidates.keys() - guess.tried_partners:
                partner = min(untried)
            else:
                return False
            guess.tried_partners.add(partner)
            cell_of_pair = self._split(cell, [guess.node, partner])
            if self._refine([cell_of_pair]):
                return True

    def _refine(self, waiting: list[int], *, must_balance: bool = True) -> bool:
        """Split cells by their links into the waiting cells, and then into the new ones.

        With ``must_balance``, give up with False at a part that has more nodes from one graph.
        """
        while waiting:
            links_of = self._links_into(self._cells[waiting.pop()])
            for cell, parts_by_links in self._parts_of_cells(links_of).items():
                parts = sorted(parts_by_links.values(), key=len)
                if must_balance and not self._are_balanced(parts):
                    return False
                for part in self._parts_to_move(self._cells[cell], parts, links_of):
                    waiting.append(self._split(cell, part))
        return True

    def _links_into(self, cell: _Cell) -> dict[int, list[_Link]]:
        """For each neighbour of a cell, the links between the two."""
        links_of: dict[int, list[_Link]] = defaultdict(list)
        for node in (*cell.lefts, *cell.rights):
            for link, neighbour in self._links[node]:
                links_of[neighbour].append(link)
        return links_of

    def _parts_of_cells(
        self, links_of: dict[int, list[_Link]]
    ) -> dict[int, dict[Hashable, list[int]]]:
        """The linked nodes, grouped by their cell and then by their links."""
        parts: dict[int, dict[Hashable, list[int]]] = defaultdict(lambda: defaultdict(list))
        for node, links in links_of.items():
            parts[self._cell_of[node]][tuple(sorted(links))].append(node)
        return parts

    def _are_balanced(self, parts: list[list[int]]) -> bool:
        for part in parts:
            lefts = [node for node in part if node < self._left_count]
            if 2 * len(lefts) != len(part):
                return False
        return True

    @staticmethod
    def _parts_to_move(
        cell: _Cell, parts: list[list[int]], links_of: dict[int, list[_Link]]
    ) -> list[list[int]]:
        """All the parts of a cell but the largest, so that a node is moved only O(log n) times.

        ``parts`` has the linked nodes, with the largest part last. The unlinked are one more part.
        """
        *smaller, largest = parts
        unlinked_count = len(cell.lefts) + len(cell.rights) - sum(map(len, parts))
        if unlinked_count >= len(largest):
            return parts
        if unlinked_count:
            smaller.append([node for node in (*cell.lefts, *cell.rights) if node not in links_of])
        return smaller

    def _split(self, cell: int, nodes: list[int]) -> int:
        """Move some nodes of a cell into a new cell, and give its number."""
        new_cell = len(self._cells)
        self._cells.append(_Cell({}, {}))
        self._split_from.append(cell)
        self._move(nodes, self._cells[cell], new_cell)
        return new_cell

    def _undo_splits(self, splits_to_keep: int) -> None:
        while len(self._split_from) > splits_to_keep:
            newest = self._cells.pop()
            self._move([*newest.lefts, *newest.rights], newest, self._split_from.pop())

    def _move(self, nodes: list[int], origin: _Cell, cell: int) -> None:
        destination = self._cells[cell]
        for node in nodes:
            if node < self._left_count:
                origin.lefts.pop(node, None)
                destination.lefts[node] = None
            else:
                origin.rights.pop(node, None)  # A guessed partner may have been taken out already.
                destination.rights[node] = None
            self._cell_of[node] = cell
