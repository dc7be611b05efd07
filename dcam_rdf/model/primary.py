"""Finding the description that a record is about."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from dcam_rdf.model.descriptions import Description
from dcam_rdf.model.namespaces import DC, DCTERMS, FOAF
from dcam_rdf.model.uris import uriref
from dcam_rdf.model.values import Value

_TITLES = {uriref(DC + "title"), uriref(DCTERMS + "title")}


def choose_primary(
    descriptions: Sequence[Description],
    description_of: Callable[[Value | None], Description | None],
) -> Description:
    """Choose among the descriptions that nothing points to, except those they lead to themselves.

    Of these, one with a title wins, then the one with most statements, then the first. If the
    winner names a described ``foaf:primaryTopic``, it is about the record, and the topic wins.
    """
    position = {id(description): n for n, description in enumerate(descriptions)}
    links = [
        [position[id(target)] for s in d.statements if (target := description_of(s.value))]
        for d in descriptions
    ]
    winner = max(
        (descriptions[n] for n in sorted(_uppermost(links))),
        key=lambda d: (any(s.property in _TITLES for s in d.statements), len(d.statements)),
    )
    return description_of(winner.value(FOAF + "primaryTopic")) or winner


def _uppermost(links: list[list[int]]) -> set[int]:
    """The nodes of the strongly connected components that no link enters from outside."""
    starts, _ = _sweep(range(len(links)), links)
    # A start can only be reached from a later one, so a backward sweep keeps one per component.
    tops, _ = _sweep(reversed(starts), links)
    backlinks: list[list[int]] = [[] for _ in links]
    for source, targets in enumerate(links):
        for target in targets:
            backlinks[target].append(source)
    return _sweep(tops, backlinks)[1]


def _sweep(nodes: Iterable[int], links: list[list[int]]) -> tuple[list[int], set[int]]:
    """Walk from each node that is not yet reached. Gives those starts, and all that is reached."""
    starts: list[int] = []
    reached: set[int] = set()
    for start in nodes:
        if start not in reached:
            starts.append(start)
            waiting = [start]
            while waiting:
                if (node := waiting.pop()) not in reached:
                    reached.add(node)
                    waiting += links[node]
    return starts, reached
