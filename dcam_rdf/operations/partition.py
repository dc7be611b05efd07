"""Which of a graph's nodes are records, and which other nodes each of them holds.

Nodes are numbers and links are arrays, so millions fit in memory while their text lies on disk.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

# What is known of a node.
TITLED, HOLDER, CHOSEN, BLANK = 1, 2, 4, 8
# A description that several records lead to is copied if it has no more triples than this.
SMALL = 50
_NOBODY, _SHARED = -1, -2


@dataclass
class Links:
    """Node ``n`` links to ``targets[starts[n]:starts[n + 1]]``."""

    flags: bytearray = field(default_factory=bytearray)
    sizes: array[int] = field(default_factory=lambda: array("I"))
    starts: array[int] = field(default_factory=lambda: array("Q"))
    targets: array[int] = field(default_factory=lambda: array("I"))
    is_membership: bytearray = field(default_factory=bytearray)
    """For each link, whether it is of the kind by which a catalogue lists what it holds."""

    def of(self, node: int) -> array[int]:
        return self.targets[self.starts[node] : self.starts[node + 1]]

    def members(self, node: int, wanted: bool = True) -> list[int]:
        kinds = self.is_membership[self.starts[node] : self.starts[node + 1]]
        return [target for target, kind in zip(self.of(node), kinds, strict=True) if kind == wanted]

    def flagged(self, flag: int) -> Iterator[int]:
        return (node for node, flags in enumerate(self.flags) if flags & flag)


class Share(NamedTuple):
    """One record's nodes."""

    root: int | None
    """None for what belongs to no record."""
    whole: list[int]
    brief: list[int]
    """Hubs, of which it holds only what names them."""


def choose_titled(links: Links) -> None:
    """Choose what catalogues list, and the titled nodes that no other titled one leads to."""
    flags = links.flags
    waiting = [member for holder in links.flagged(HOLDER) for member in links.members(holder)]
    passed: set[int] = set()
    while waiting:
        node = waiting.pop()
        if flags[node] & HOLDER or node in passed:
            continue
        if not flags[node] & TITLED and (members := links.members(node)):  # a list, or a sequence
            passed.add(node)
            waiting += members
        elif links.sizes[node] > 1 or flags[node] & TITLED:
            flags[node] |= CHOSEN
    for node in _uppermost(links):
        if flags[node] & TITLED and not flags[node] & HOLDER:
            flags[node] |= CHOSEN


def _uppermost(links: Links) -> Iterator[int]:
    """The titled nodes that only those lead to which they lead to themselves."""

    def onward(node: int) -> Iterable[int]:
        return links.members(node, False) if links.flags[node] & HOLDER else links.of(node)

    # Tarjan's components, without recursion. A finished node has minus its component's number.
    lows, open_nodes = array("q", bytes(8 * len(links.flags))), array("I")
    entered, number = bytearray(len(links.flags) + 1), 0
    for start in links.flagged(TITLED | HOLDER):
        if lows[start]:
            continue
        lows[start] = number = number + 1
        path = [(start, number, iter(onward(start)))]
        open_nodes.append(start)
        while path:
            node, own, rest = path[-1]
            for target in rest:
                if (low := lows[target]) == 0:
                    lows[target] = number = number + 1
                    path.append((target, number, iter(onward(target))))
                    open_nodes.append(target)
                    break
                if low < 0:
                    entered[-low] = True
                elif low < lows[node]:
                    lows[node] = low
            else:
                path.pop()
                if lows[node] < own:
                    lows[path[-1][0]] = min(lows[path[-1][0]], lows[node])
                    continue
                while (member := open_nodes.pop()) != node:
                    lows[member] = -own
                lows[node], entered[own] = -own, bool(path)
    return (node for node in links.flagged(TITLED) if not entered[-lows[node]])


class Partition:
    """A record holds all that it alone leads to. Of what it shares with others it holds a bounded
    part, so that the records together grow no faster than the graph."""

    def __init__(self, links: Links) -> None:
        self._links = links
        self._owners = array("i", [_NOBODY]) * len(links.flags)
        self._holders = array("i", [_NOBODY]) * len(links.flags)  # the last to hold a blank node
        self._is_placed = bytearray(len(links.flags))
        self._copied = bytearray(len(links.flags))
        self._copy_of = lru_cache(10_000)(self._copy)
        for root in links.flagged(CHOSEN):
            self._claim(root)

    @property
    def copied_blanks(self) -> int:
        return self._copied.count(1)

    def _claim(self, root: int) -> None:
        flags, owners, of = self._links.flags, self._owners, self._links.of
        waiting = [(root, root)]
        while waiting:
            node, owner = waiting.pop()
            for target in of(node):
                if not flags[target] & (CHOSEN | HOLDER) and owners[target] not in (owner, _SHARED):
                    owners[target] = owner if owners[target] == _NOBODY else _SHARED
                    waiting.append((target, owners[target]))

    def shares(self, roots: Iterable[int]) -> Iterator[Share]:
        for root in roots:
            yield self._noted(self._share(root), root)
        sizes = self._links.sizes
        if rest := [node for node, done in enumerate(self._is_placed) if not done and sizes[node]]:
            yield self._noted(Share(None, rest, []), _SHARED)

    def _share(self, root: int) -> Share:
        flags, owners = self._links.flags, self._owners
        own, seen = [root], {root}
        copies: dict[int, None] = {}
        brief = []
        for node in own:
            for target in self._links.of(node):
                if target in seen or flags[target] & CHOSEN:
                    continue
                seen.add(target)
                if owners[target] == root:
                    own.append(target)
                elif copy := self._copy_of(target):
                    copies.update(dict.fromkeys(copy))
                else:
                    brief.append(target)
        return Share(root, own + list(copies), brief)

    def _copy(self, start: int) -> list[int]:
        """All that a shared node leads to, if that is small; else the node with its blank nodes."""
        flags, sizes = self._links.flags, self._links.sizes
        for needed in (0, BLANK) if not flags[start] & HOLDER else ():
            nodes, size = [start], 0
            for node in nodes:
                if (size := size + sizes[node]) > SMALL:
                    break
                for target in self._links.of(node):
                    if flags[target] & (needed | CHOSEN | HOLDER) == needed and target not in nodes:
                        nodes.append(target)
            else:
                return nodes
        return []

    def _noted(self, share: Share, record: int) -> Share:
        flags, holders = self._links.flags, self._holders
        for node in share.whole:
            self._is_placed[node] = True
            for other in (node, *self._links.of(node)):
                if flags[other] & BLANK:
                    if holders[other] not in (_NOBODY, record):
                        self._copied[other] = True
                    holders[other] = record
        return share
