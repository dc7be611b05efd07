"""Pairing the blank nodes of two graphs that differ.

Any pairing gives a true difference, and a good one gives a short one. Nodes are compared by their
*features*: what is said of them, where they are used, and the shapes of themselves and their parts.

1. Two nodes are paired if no other node on either side has some feature that they share.
2. Each node that is left takes the partner with which it shares the most features.
3. After either step, each new pair leads to pairs among its neighbours.

Take these two graphs::

    _:a dc:identifier "1" ; dc:creator _:b .    _:b foaf:name "Austin" .
    _:x dc:identifier "1" ; dc:creator _:y .    _:y foaf:name "Austen" .

The identifier pairs ``a`` with ``x``, and their creators are then paired as neighbours. So the
difference is the name alone, and not every statement that mentions a blank node.
"""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import TypeAlias

from dcam_rdf.model.index import ResourceKey

_MOST_CANDIDATES = 20  # How many nodes with a common feature are weighed as a partner.


@dataclass(eq=False, slots=True)
class BlankNode:
    key: ResourceKey
    facts: list[Hashable] = field(default_factory=list)
    """What is said of it, leaving out which blank nodes it leads to."""
    uses: list[Hashable] = field(default_factory=list)
    """The statements that have it as their value."""
    parts: list[_Neighbour] = field(default_factory=list)
    """The blank nodes that it leads to."""
    holders: list[_Neighbour] = field(default_factory=list)
    """The blank nodes that lead to it."""
    shape: int | None = None
    """The same for nodes that say the same to any depth. One that leads to a cycle has none."""
    partner: BlankNode | None = None

    def add_part(self, property: str, part: BlankNode) -> None:
        self.parts.append((property, part))
        part.holders.append((property, self))

    def features(self) -> Iterable[Hashable]:
        """Its features, each once and in a fixed order."""
        own_shape = [] if self.shape is None else [self.shape]
        shapes = [(property, part.shape) for property, part in self.parts if part.shape is not None]
        return dict.fromkeys([*own_shape, *self.facts, *shapes, *self.uses])


_Neighbour: TypeAlias = tuple[str, BlankNode]  # The property of a link, and its other end.
_Pair: TypeAlias = tuple[BlankNode, BlankNode]  # A left node and a right one.
_NodesByFeature: TypeAlias = dict[Hashable, list[BlankNode]]


def pair(lefts: list[BlankNode], rights: list[BlankNode]) -> dict[ResourceKey, ResourceKey]:
    """The key of the partner of each left node that finds one."""
    _assign_shapes(lefts + rights)
    _spread(_pair_by_unique_features(lefts, rights))
    for new_pair in _pair_by_likeness(lefts, rights):
        _spread([new_pair])
    return {node.key: node.partner.key for node in lefts if node.partner}


def _assign_shapes(nodes: list[BlankNode]) -> None:
    """Work upwards from the nodes without parts. A node is ready when all its parts have shapes."""
    shapes: dict[Hashable, int] = {}
    shapeless_parts = {node: len(node.parts) for node in nodes}
    ready = [node for node in nodes if not node.parts]
    for node in ready:  # The list grows as it is read.
        part_shapes = [(property, part.shape) for property, part in node.parts]
        content = Counter([*node.facts, *part_shapes])
        node.shape = shapes.setdefault(frozenset(content.items()), len(shapes))
        for _, holder in node.holders:
            shapeless_parts[holder] -= 1
            if shapeless_parts[holder] == 0:
                ready.append(holder)


def _make_partners(left: BlankNode, right: BlankNode) -> _Pair:
    left.partner = right
    right.partner = left
    return left, right


def _unpaired(nodes: list[BlankNode]) -> list[BlankNode]:
    return [node for node in nodes if not node.partner]


def _unpaired_by_feature(nodes: list[BlankNode]) -> _NodesByFeature:
    """The unpaired nodes that have each feature. The first is last, where it is cheap to remove."""
    by_feature: _NodesByFeature = defaultdict(list)
    for node in reversed(_unpaired(nodes)):
        for feature in node.features():
            by_feature[feature].append(node)
    return by_feature


def _pair_by_unique_features(lefts: list[BlankNode], rights: list[BlankNode]) -> list[_Pair]:
    """Each feature with one node on either side is a vote for that pair, and the most votes win."""
    rights_by_feature = _unpaired_by_feature(rights)
    votes: Counter[_Pair] = Counter()
    for feature, nodes in _unpaired_by_feature(lefts).items():
        others = rights_by_feature.get(feature, [])
        if len(nodes) == 1 and len(others) == 1:
            votes[nodes[0], others[0]] += 1
    pairs = []
    for (left, right), _ in votes.most_common():
        if not left.partner and not right.partner:
            pairs.append(_make_partners(left, right))
    return pairs


def _pair_by_likeness(lefts: list[BlankNode], rights: list[BlankNode]) -> Iterator[_Pair]:
    """Those of one shape go first, so that a changed node cannot take an unchanged one's partner.

    The caller may pair further nodes between one result and the next.
    """
    by_feature = _unpaired_by_feature(rights)
    for node in lefts:
        if node.partner or not any(_candidates(by_feature, node.shape)):
            continue
        votes = _votes(node, by_feature)
        if same_shape := [other for other in votes if other.shape == node.shape]:
            yield _make_partners(node, max(same_shape, key=votes.__getitem__))
    for node in lefts:
        if node.partner:
            continue
        if votes := _votes(node, by_feature):
            yield _make_partners(node, max(votes, key=votes.__getitem__))


def _votes(node: BlankNode, by_feature: _NodesByFeature) -> Counter[BlankNode]:
    """How many features each candidate shares with a node."""
    return Counter(
        other for feature in node.features() for other in _candidates(by_feature, feature)
    )


def _candidates(by_feature: _NodesByFeature, feature: Hashable) -> Iterator[BlankNode]:
    """The first few nodes with a feature that are still unpaired."""
    nodes = by_feature[feature]
    while nodes and nodes[-1].partner:
        nodes.pop()
    return (node for node in islice(reversed(nodes), _MOST_CANDIDATES) if not node.partner)


def _spread(pairs: list[_Pair]) -> None:
    """Pair the neighbours of these pairs, and theirs in turn.

    Parts go before holders, since a part that was moved says nothing of its two holders.
    """
    downwards = deque(pairs)
    upwards = deque(pairs)
    while downwards or upwards:
        if downwards:
            left, right = downwards.popleft()
            new_pairs = _pair_neighbours(left.parts, right.parts)
        else:
            left, right = upwards.popleft()
            new_pairs = _pair_neighbours(left.holders, right.holders)
        downwards += new_pairs
        upwards += new_pairs


def _pair_neighbours(lefts: list[_Neighbour], rights: list[_Neighbour]) -> list[_Pair]:
    """Pair the neighbours that are linked by the same property: by likeness, and then in order."""
    rights_by_property = _unpaired_by_property(rights)
    pairs: list[_Pair] = []
    for property, nodes in _unpaired_by_property(lefts).items():
        if others := rights_by_property.get(property):
            pairs += _pair_by_likeness(nodes, others)
            for left, right in zip(_unpaired(nodes), _unpaired(others), strict=False):
                pairs.append(_make_partners(left, right))
    return pairs


def _unpaired_by_property(neighbours: list[_Neighbour]) -> dict[str, list[BlankNode]]:
    by_property: dict[str, list[BlankNode]] = {}
    for property, node in neighbours:
        if not node.partner:
            by_property.setdefault(property, []).append(node)
    return by_property
