"""Pairing the blank nodes of two graphs that differ.

Any pairing gives a true difference; a good one gives a short one. Nodes that alone share some
feature are paired first, and each pair then leads to pairs among its neighbours.
"""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import TypeAlias

from dcam_rdf.model.index import ResourceKey

_CANDIDATES = 20  # how many blank nodes with a common feature are weighed as a partner


@dataclass(eq=False, slots=True)
class Blank:
    key: ResourceKey
    facts: list[Hashable] = field(default_factory=list)
    """What is said of it, leaving out which blank nodes it leads to."""
    uses: list[Hashable] = field(default_factory=list)
    below: list[tuple[str, Blank]] = field(default_factory=list)
    above: list[tuple[str, Blank]] = field(default_factory=list)
    shape: int | None = None
    """The same for nodes that say the same to any depth. One that leads to a cycle has none."""
    partner: Blank | None = None

    def features(self) -> Iterable[Hashable]:
        parts = [(link, node.shape) for link, node in self.below if node.shape is not None]
        whole = [] if self.shape is None else [self.shape]
        return dict.fromkeys([*whole, *self.facts, *parts, *self.uses])


_Pair: TypeAlias = tuple[Blank, Blank]


def pair(lefts: list[Blank], rights: list[Blank]) -> dict[ResourceKey, ResourceKey]:
    _find_shapes(lefts + rights)
    _spread(list(_by_unique_features(lefts, rights)))
    for found in _by_likeness(lefts, rights):
        _spread([found])
    return {node.key: node.partner.key for node in lefts if node.partner}


def _find_shapes(nodes: list[Blank]) -> None:
    shapes: dict[Hashable, int] = {}
    unknown = {node: len(node.below) for node in nodes}
    ready = [node for node in nodes if not node.below]
    for node in ready:
        said = Counter([*node.facts, *((link, part.shape) for link, part in node.below)])
        node.shape = shapes.setdefault(frozenset(said.items()), len(shapes))
        for _, holder in node.above:
            unknown[holder] -= 1
            if not unknown[holder]:
                ready.append(holder)


def _joined(left: Blank, right: Blank) -> _Pair:
    left.partner, right.partner = right, left
    return left, right


def _by_feature(nodes: list[Blank]) -> dict[Hashable, list[Blank]]:
    """The unpaired nodes that have each feature, the first of them last."""
    having: dict[Hashable, list[Blank]] = defaultdict(list)
    for node in reversed(nodes):
        for feature in () if node.partner else node.features():
            having[feature].append(node)
    return having


def _by_unique_features(lefts: list[Blank], rights: list[Blank]) -> Iterator[_Pair]:
    on_right = _by_feature(rights)
    votes = Counter(
        (nodes[0], others[0])
        for feature, nodes in _by_feature(lefts).items()
        if len(nodes) == 1 and len(others := on_right[feature]) == 1
    )
    for (left, right), _ in votes.most_common():
        if not (left.partner or right.partner):
            yield _joined(left, right)


def _by_likeness(lefts: list[Blank], rights: list[Blank]) -> Iterator[_Pair]:
    """Those of one shape first, so that a changed node cannot take an unchanged one's partner."""
    having = _by_feature(rights)

    def free(feature: Hashable) -> Iterator[Blank]:
        others = having[feature]
        while others and others[-1].partner:
            others.pop()
        return (other for other in islice(reversed(others), _CANDIDATES) if not other.partner)

    for is_exact in (True, False):
        for node in lefts:
            if not node.partner and (not is_exact or next(free(node.shape), None)):
                votes = Counter(other for feature in node.features() for other in free(feature))
                fitting = [other for other in votes if not is_exact or other.shape == node.shape]
                if fitting:
                    yield _joined(node, max(fitting, key=votes.__getitem__))


def _spread(pairs: list[_Pair]) -> None:
    """Downwards before upwards, since a part that was moved says nothing of its two holders."""
    down, up = deque(pairs), deque(pairs)
    while down or up:
        if down:
            left, right = down.popleft()
            found = list(_among(left.below, right.below))
        else:
            left, right = up.popleft()
            found = list(_among(left.above, right.above))
        down += found
        up += found


def _among(lefts: list[tuple[str, Blank]], rights: list[tuple[str, Blank]]) -> Iterator[_Pair]:
    """Pair the neighbours that are linked by the same property."""
    groups: dict[str, tuple[list[Blank], list[Blank]]] = defaultdict(lambda: ([], []))
    for side, links in enumerate((lefts, rights)):
        for link, node in links:
            if not node.partner:
                groups[link][side].append(node)
    for these, those in filter(all, groups.values()):
        yield from _by_likeness(these, those)
        rest = ([node for node in nodes if not node.partner] for nodes in (these, those))
        yield from map(_joined, *rest)
