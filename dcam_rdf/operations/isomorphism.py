"""Graph isomorphism without recursion, in near-linear time on the graphs that records form.

Blank nodes are matched one connected component at a time. Within a pair of components, partition
refinement tells the nodes apart, and a search with backtracking settles what symmetry leaves open.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, islice
from typing import TypeAlias

from dcam_rdf.mapping.to_rdf import to_triples
from dcam_rdf.mapping.triples import LightTerm, LightTriple
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.namespaces import XSD_STRING

_Link: TypeAlias = tuple[str, bool]  # a predicate, and whether it points away from the node
_Summarised: TypeAlias = tuple[Hashable, list[str]]  # a component's summary and its nodes
_Rivals: TypeAlias = tuple[list[list[str]], list[list[str]]]  # components from either graph


class _Graph:
    """Triples without blank nodes, and for each blank node its facts and its blank neighbours."""

    def __init__(self, triples: Iterable[LightTriple[object]]) -> None:
        self.ground: set[tuple[str, str, Hashable]] = set()
        self.facts: dict[str, set[Hashable]] = defaultdict(set)
        self.links: dict[str, set[tuple[_Link, str]]] = defaultdict(set)
        for subject, predicate, term, _ in triples:
            name, blank_subject = str(predicate), type(subject) is str
            if type(term) is str and blank_subject:
                self.links[subject].add(((name, True), term))
                self.links[term].add(((name, False), subject))
                self.facts[subject].add((name, True))
                self.facts[term].add((name, False))
            elif type(term) is str:
                self.facts[term].add((name, False, str(subject)))
            elif blank_subject:
                self.facts[subject].add((name, True, comparable(term)))
            else:
                self.ground.add((str(subject), name, comparable(term)))

    def components(self) -> Iterator[_Summarised]:
        """Each group of linked blank nodes, with a summary that isomorphic groups share."""
        seen: set[str] = set()
        for start in self.facts:
            if start in seen:
                continue
            seen.add(start)
            nodes = [start]
            for node in nodes:
                for _, neighbour in self.links.get(node, ()):
                    if neighbour not in seen:
                        seen.add(neighbour)
                        nodes.append(neighbour)
            yield frozenset(Counter(map(self.colour, nodes)).items()), nodes

    def colour(self, node: str) -> Hashable:
        return frozenset(self.facts[node]), len(self.links.get(node, ()))


def comparable(term: LightTerm) -> Hashable:
    """A URI or literal in a form that is equal exactly when RDF 1.1 calls the terms equal."""
    if isinstance(term, str):
        return str(term)
    text, language, datatype = term
    return text, language and language.lower(), str(datatype or XSD_STRING)


def sets_are_isomorphic(one: DescriptionSet, other: DescriptionSet) -> bool:
    return are_isomorphic(to_triples(one), to_triples(other))


def are_isomorphic(
    one: Iterable[LightTriple[object]], other: Iterable[LightTriple[object]]
) -> bool:
    left, right = _Graph(one), _Graph(other)
    if left.ground != right.ground or len(left.facts) != len(right.facts):
        return False
    return len(_match(left, right)) == len(left.facts)


def matching_blanks(
    one: Iterable[LightTriple[object]], other: Iterable[LightTriple[object]]
) -> dict[str, str]:
    """Pair the blank nodes of those components that stand unchanged in both graphs."""
    return _match(_Graph(one), _Graph(other))


def _match(left: _Graph, right: _Graph) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for lefts, candidates in _alike(left, right):
        for nodes in reversed(lefts):
            for position in reversed(range(len(candidates))):
                others = candidates[position]
                if len(nodes) == 1:  # the summary says all there is to say
                    found = [(nodes[0], others[0])]
                else:
                    found = _Partition(left, nodes, right, others).bijection()
                if found:
                    pairs.update(found)
                    del candidates[position]
                    break
    return pairs


def _alike(left: _Graph, right: _Graph) -> Iterator[_Rivals]:
    """The components of both graphs, in groups that only a search can tell apart."""
    for lefts, rights in _grouped(left.components(), right.components()):
        if len(lefts) == len(rights) == 1 or len(lefts[0]) == 1:
            yield lefts, rights
            continue
        # Lists with the same members in other orders share a summary. To try each against each
        # would take quadratic time, so all are refined at once.
        cells = _Partition(left, list(chain(*lefts)), right, list(chain(*rights))).stable_cells()
        yield from _grouped(_summaries(lefts, cells), _summaries(rights, cells))


def _summaries(components: list[list[str]], cells: Iterator[int]) -> Iterator[_Summarised]:
    for nodes in components:
        yield tuple(sorted(islice(cells, len(nodes)))), nodes


def _grouped(lefts: Iterable[_Summarised], rights: Iterable[_Summarised]) -> Iterator[_Rivals]:
    groups: dict[Hashable, _Rivals] = defaultdict(lambda: ([], []))
    for side, components in enumerate((lefts, rights)):
        for summary, nodes in components:
            groups[summary][side].append(nodes)
    return filter(all, groups.values())


class _Partition:
    """Cells of nodes that cannot yet be told apart. Each cell has a half from either graph."""

    def __init__(self, left: _Graph, lefts: list[str], right: _Graph, rights: list[str]) -> None:
        self._names = lefts + rights
        self._size = len(lefts)
        self._links: list[list[tuple[_Link, int]]] = []
        self._cell_of: list[int] = []
        colours: dict[Hashable, int] = {}
        for graph, names in ((left, lefts), (right, rights)):
            number = {name: n for n, name in enumerate(names, len(self._links))}
            for name in names:
                self._links.append([(link, number[other]) for link, other in graph.links[name]])
                self._cell_of.append(colours.setdefault(graph.colour(name), len(colours)))
        # Dicts stand in for sets here, because they give their last member in constant time.
        self._cells: list[tuple[dict[int, None], dict[int, None]]] = [({}, {}) for _ in colours]
        for node, cell in enumerate(self._cell_of):
            self._cells[cell][node >= self._size][node] = None
        self._parents: list[int] = []  # the cell that each later cell was split from

    def stable_cells(self) -> Iterator[int]:
        """The cell of each node, lefts first, when links can tell no more nodes apart."""
        self._refine(list(range(len(self._cells))), must_balance=False)
        return iter(self._cell_of)

    def bijection(self) -> list[tuple[str, str]]:
        """The node pairs of an isomorphism, or none if there is no isomorphism."""
        guesses: list[tuple[int, int, set[int]]] = []  # node, splits before it, partners tried
        node, consistent = 0, self._refine(list(range(len(self._cells))))
        while True:
            if consistent:
                while node < self._size and len(self._cells[self._cell_of[node]][0]) == 1:
                    node += 1
                if node == self._size:
                    names = self._names
                    return [(names[min(one)], names[min(other)]) for one, other in self._cells]
                guesses.append((node, len(self._parents), set()))
            if not guesses:
                return []
            node, splits, tried = guesses[-1]
            self._undo(splits)
            cell = self._cell_of[node]
            partners = self._cells[cell][1]
            partner = min(partners.keys() - tried, default=None) if tried else partners.popitem()[0]
            if partner is None:
                guesses.pop()
                consistent = False
            else:
                tried.add(partner)
                consistent = self._refine([self._split(cell, [node, partner])])

    def _refine(self, waiting: list[int], must_balance: bool = True) -> bool:
        """Split cells by their links into the waiting ones. False if a cell's halves differ."""
        while waiting:
            one, other = self._cells[waiting.pop()]
            links: dict[int, list[_Link]] = defaultdict(list)
            for node in (*one, *other):
                for link, neighbour in self._links[node]:
                    links[neighbour].append(link)
            groups: dict[int, dict[Hashable, list[int]]] = defaultdict(lambda: defaultdict(list))
            for node, found in links.items():
                groups[self._cell_of[node]][tuple(sorted(found))].append(node)
            for cell, by_links in groups.items():
                parts = sorted(by_links.values(), key=len)
                if must_balance and any(
                    2 * sum(n < self._size for n in part) != len(part) for part in parts
                ):
                    return False
                # The largest part keeps the cell, so that a node is moved only O(log n) times.
                one, other = self._cells[cell]
                untouched = len(one) + len(other) - sum(map(len, parts))
                if untouched < len(parts[-1]):
                    parts.pop()
                    if untouched:
                        parts.append([n for n in (*one, *other) if n not in links])
                waiting += [self._split(cell, part) for part in parts]
        return True

    def _split(self, cell: int, nodes: list[int]) -> int:
        self._cells.append(({}, {}))
        self._parents.append(cell)
        self._move(nodes, self._cells[cell], len(self._cells) - 1)
        return len(self._cells) - 1

    def _undo(self, splits: int) -> None:
        while len(self._parents) > splits:
            halves = self._cells.pop()
            self._move([*halves[0], *halves[1]], halves, self._parents.pop())

    def _move(
        self, nodes: list[int], origin: tuple[dict[int, None], dict[int, None]], cell: int
    ) -> None:
        for node in nodes:
            origin[node >= self._size].pop(node, None)
            self._cells[cell][node >= self._size][node] = None
            self._cell_of[node] = cell
