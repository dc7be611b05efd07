"""Which of a graph's nodes become records, and which other nodes each record holds.

"Splitting a graph" in docs/collections.md has the rules. They are applied to a `LinkGraph`, whose
nodes are numbers and whose links are arrays, so millions fit in memory while their text is on disk.

1. The *roots* are chosen: the nodes that each get a record. Either they are of a class that the
   user named, or `choose_roots` finds them.
2. Each root claims all that it leads to, without entering another root or a catalogue. A node that
   two roots claim is *shared*.
3. A record holds its root, what that root alone claims, and a copy of what it shares. A shared node
   that is too large to copy is a *hub*, as is a catalogue. The record holds only a few of a hub's
   literals, so the records together grow no faster than the graph.
4. What no record holds whole forms one last record.

Take two books, with the roots ``emma`` and ``persuasion``::

    emma       -> cover, austen, library
    persuasion ->        austen, library
    library    -> (a thousand triples)

The first record holds ``emma``, ``cover`` and a copy of ``austen``. The second holds ``persuasion``
and another copy. Both have ``library`` as a hub, and it is whole only in the last record.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import compress, count
from typing import NamedTuple

_MOST_COPIED_TRIPLES = 50
_COPIES_CACHED = 10_000

# A record goes by the number of its root. These stand where there is no single root to name.
_NO_RECORD = -1
_SEVERAL_RECORDS = -2
_LAST_RECORD = -3


@dataclass
class LinkGraph:
    """A graph without its text. The nodes are numbered from 0, and so are the links."""

    # These have an entry for each node.
    is_blank: bytearray = field(default_factory=bytearray)
    is_titled: bytearray = field(default_factory=bytearray)
    is_catalogue: bytearray = field(default_factory=bytearray)
    """Whether it lists other resources, as a DCAT catalogue or an RSS channel does."""
    is_root: bytearray = field(default_factory=bytearray)
    triple_counts: array[int] = field(default_factory=lambda: array("I"))
    first_links: array[int] = field(default_factory=lambda: array("Q"))
    """Where each node's links start. One more entry says where those of the last node end."""

    # These have an entry for each link.
    targets: array[int] = field(default_factory=lambda: array("I"))
    is_membership: bytearray = field(default_factory=bytearray)
    """Whether it is of the kind by which a catalogue lists what it holds."""

    @property
    def node_count(self) -> int:
        return len(self.triple_counts)

    def roots(self) -> Iterator[int]:
        return compress(count(), self.is_root)

    def catalogues(self) -> Iterator[int]:
        return compress(count(), self.is_catalogue)

    def titled_nodes(self) -> Iterator[int]:
        return compress(count(), self.is_titled)

    def targets_of(self, node: int) -> array[int]:
        return self.targets[self.first_links[node] : self.first_links[node + 1]]

    def members_of(self, node: int) -> list[int]:
        return [self.targets[link] for link in self._links_of(node) if self.is_membership[link]]

    def non_members_of(self, node: int) -> list[int]:
        return [self.targets[link] for link in self._links_of(node) if not self.is_membership[link]]

    def _links_of(self, node: int) -> range:
        return range(self.first_links[node], self.first_links[node + 1])


def choose_roots(graph: LinkGraph) -> None:
    """Make roots of what catalogues list, and of titled nodes that no other titled one leads to."""
    _choose_listed_nodes(graph)
    components = _StrongComponents(graph)
    for node in graph.titled_nodes():
        if components.is_uppermost(node) and not graph.is_catalogue[node]:
            graph.is_root[node] = True


def _choose_listed_nodes(graph: LinkGraph) -> None:
    """An untitled node with members, such as an RDF list, only passes the listing on to them."""
    waiting = [member for node in graph.catalogues() for member in graph.members_of(node)]
    passed: set[int] = set()
    while waiting:
        node = waiting.pop()
        if graph.is_catalogue[node] or node in passed:
            continue
        if graph.is_titled[node]:
            graph.is_root[node] = True
        elif members := graph.members_of(node):
            passed.add(node)
            waiting += members
        elif graph.triple_counts[node] > 1:
            graph.is_root[node] = True


class _Visit(NamedTuple):
    node: int
    number: int
    targets_left: Iterator[int]


class _StrongComponents:
    """The groups of nodes that all lead to each other, below the titled nodes and the catalogues.

    This is Tarjan's algorithm, with a list in place of recursion. A depth-first search numbers the
    nodes from 1 as it visits them. For each node it keeps the lowest number that the node is known
    to lead back to. A node that leads back to nothing earlier closes a component, which takes that
    node's number.

    With ``a -> b``, ``b -> a`` and ``b -> c``, the components are ``{a, b}`` and ``{c}``. Only the
    first is uppermost, because a link enters the second from outside.
    """

    _UNVISITED = 0

    def __init__(self, graph: LinkGraph) -> None:
        self._graph = graph
        self._numbers = count(1)
        # Once a node's component is closed, its entry here is the number of the component.
        self._lowest = array("I", [self._UNVISITED]) * graph.node_count
        self._is_closed = bytearray(graph.node_count)
        self._open_nodes = array("I")
        self._is_entered = bytearray(graph.node_count + 1)  # For each component, by its number.
        for node in range(graph.node_count):
            is_start = graph.is_titled[node] or graph.is_catalogue[node]
            if is_start and self._lowest[node] == self._UNVISITED:
                self._search_from(node)

    def is_uppermost(self, node: int) -> bool:
        component = self._lowest[node]
        return not self._is_entered[component]

    def _search_from(self, start: int) -> None:
        lowest = self._lowest
        path = [self._visit(start)]
        while path:
            node, number, targets_left = path[-1]
            target = self._next_unvisited(node, targets_left)
            if target is not None:
                path.append(self._visit(target))
                continue
            path.pop()
            if lowest[node] < number:
                parent = path[-1].node
                lowest[parent] = min(lowest[parent], lowest[node])
            else:
                self._close_component(node, number)
                self._is_entered[number] = bool(path)

    def _visit(self, node: int) -> _Visit:
        number = next(self._numbers)
        self._lowest[node] = number
        self._open_nodes.append(node)
        # To be listed in a catalogue does not make a resource a part of it.
        if self._graph.is_catalogue[node]:
            return _Visit(node, number, iter(self._graph.non_members_of(node)))
        return _Visit(node, number, iter(self._graph.targets_of(node)))

    def _next_unvisited(self, node: int, targets: Iterator[int]) -> int | None:
        """Go on to the next target that is new, and take note of the visited ones on the way."""
        lowest = self._lowest
        for target in targets:
            reached = lowest[target]
            if reached == self._UNVISITED:
                return target
            if self._is_closed[target]:
                self._is_entered[reached] = True
            elif reached < lowest[node]:
                lowest[node] = reached
        return None

    def _close_component(self, first_node: int, number: int) -> None:
        while not self._is_closed[first_node]:
            node = self._open_nodes.pop()
            self._lowest[node] = number
            self._is_closed[node] = True


class RecordNodes(NamedTuple):
    """The nodes of one record."""

    root: int | None
    """None for the last record, of what belongs to no other."""
    whole: list[int]
    """The nodes of which it holds every triple."""
    hubs: list[int]


class Partition:
    """Shares out the nodes of a graph whose roots are chosen."""

    def __init__(self, graph: LinkGraph) -> None:
        self._graph = graph
        self._owners = array("i", [_NO_RECORD]) * graph.node_count
        self._is_placed = bytearray(graph.node_count)
        # For each blank node: the latest record to mention it, and whether another did so before.
        self._latest_records = array("i", [_NO_RECORD]) * graph.node_count
        self._is_copied_blank = bytearray(graph.node_count)
        self._cached_copy = lru_cache(_COPIES_CACHED)(self._nodes_to_copy)
        for root in graph.roots():
            self._claim(root)

    def records(self, roots: Iterable[int]) -> Iterator[RecordNodes]:
        """The record of each root, and then the last record, if anything is left for it."""
        for root in roots:
            record = self._record_of(root)
            self._place(record.whole, root)
            yield record
        rest = [
            node
            for node, triple_count in enumerate(self._graph.triple_counts)
            if triple_count and not self._is_placed[node]
        ]
        if rest:
            self._place(rest, _LAST_RECORD)
            yield RecordNodes(root=None, whole=rest, hubs=[])

    @property
    def copied_blank_count(self) -> int:
        """How many blank nodes stand in more than one of the records given so far."""
        return self._is_copied_blank.count(True)

    def _claim(self, root: int) -> None:
        """A node changes its owner at most twice, so all the claims together take linear time."""
        graph = self._graph
        owners = self._owners
        waiting = [(root, root)]
        while waiting:
            node, claimant = waiting.pop()
            for target in graph.targets_of(node):
                if graph.is_root[target] or graph.is_catalogue[target]:
                    continue
                if owners[target] in (claimant, _SEVERAL_RECORDS):
                    continue
                owners[target] = claimant if owners[target] == _NO_RECORD else _SEVERAL_RECORDS
                waiting.append((target, owners[target]))

    def _record_of(self, root: int) -> RecordNodes:
        graph = self._graph
        owned = [root]
        seen = {root}
        copied: dict[int, None] = {}  # A set that keeps its order.
        hubs = []
        for node in owned:  # The list grows as it is read.
            for target in graph.targets_of(node):
                if target in seen or graph.is_root[target]:
                    continue
                seen.add(target)
                if self._owners[target] == root:
                    owned.append(target)
                elif copy := self._cached_copy(target):
                    copied.update(dict.fromkeys(copy))
                else:
                    hubs.append(target)
        return RecordNodes(root, owned + list(copied), hubs)

    def _nodes_to_copy(self, shared: int) -> list[int]:
        """All that a shared node leads to, or else it and its blank nodes, or none for a hub."""
        if self._graph.is_catalogue[shared]:
            return []
        if everything := self._reach_if_small(shared, only_blanks=False):
            return everything
        return self._reach_if_small(shared, only_blanks=True)

    def _reach_if_small(self, start: int, *, only_blanks: bool) -> list[int]:
        """A node and those that it leads to, or none if they have too many triples to copy."""
        graph = self._graph
        nodes = [start]
        triple_count = 0
        for node in nodes:  # The list grows as it is read.
            triple_count += graph.triple_counts[node]
            if triple_count > _MOST_COPIED_TRIPLES:
                return []
            for target in graph.targets_of(node):
                if graph.is_root[target] or graph.is_catalogue[target] or target in nodes:
                    continue
                if graph.is_blank[target] or not only_blanks:
                    nodes.append(target)
        return nodes

    def _place(self, nodes: list[int], record: int) -> None:
        """Note that a record holds these nodes, and which blank nodes their triples mention."""
        graph = self._graph
        latest_records = self._latest_records
        for node in nodes:
            self._is_placed[node] = True
            for mentioned in (node, *graph.targets_of(node)):
                if graph.is_blank[mentioned]:
                    if latest_records[mentioned] not in (_NO_RECORD, record):
                        self._is_copied_blank[mentioned] = True
                    latest_records[mentioned] = record
