"""Finding the description that a record is about."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from dcam_rdf.model import labels
from dcam_rdf.model.containers import DescriptionOf
from dcam_rdf.model.descriptions import Description
from dcam_rdf.model.namespaces import DC, DCAM, DCTERMS, FOAF, MARCREL, OWL, RDF_TYPE, RDFS, TITLES
from dcam_rdf.model.uris import split

# What a wrapper may well say of itself, and so no sign that it is more than a wrapper.
_HOUSEKEEPING = frozenset(
    "accessRights conformsTo created format identifier language license modified rights".split()
)
# Links whose value is known to be some other thing than the one that the record is about.
_ASIDE_STEMS = (DC, DCTERMS, DCAM, MARCREL, OWL, RDFS, str(RDF_TYPE))
_ASIDE_WORDS = re.compile(
    "part|series|collection|member|licen[cs]e|rights|publisher", re.IGNORECASE
)


def choose_primary(
    descriptions: Sequence[Description], description_of: DescriptionOf
) -> Description:
    """Choose among the descriptions that nothing points to, except those they lead to themselves.

    Of these, one with a title wins, then the one with most statements, then the first. If the
    winner names a described ``foaf:primaryTopic``, it is about the record, and the topic wins.
    If none has a title, they may be mere wrappers, and then what they wrap wins.
    """
    position = {id(description): n for n, description in enumerate(descriptions)}
    links = [
        [position[id(target)] for s in d.statements if (target := description_of(s.value))]
        for d in descriptions
    ]
    candidates = [descriptions[n] for n in sorted(_uppermost(links))]
    winner = max(candidates, key=lambda d: (_has_title(d), len(d.statements)))
    if topic := description_of(winner.value(FOAF + "primaryTopic")):
        return topic
    if _has_title(winner) or not any(links):
        return winner
    return _wrapped(candidates, description_of) or winner


def _has_title(description: Description) -> bool:
    return any(statement.property in TITLES for statement in description.statements)


def _substance(description: Description) -> int:
    """How many Dublin Core properties it uses to say what its resource is."""
    names = map(split, {statement.property for statement in description.statements})
    return sum(ns in (DC, DCTERMS, MARCREL) and local not in _HOUSEKEEPING for ns, local in names)


def _wrapped(candidates: list[Description], description_of: DescriptionOf) -> Description | None:
    """The best description that nameless candidates lead to, if it says more than any of them."""

    def is_nameless(description: Description) -> bool:
        own = (split(s.property)[1] in ("title", "label") for s in description.statements)
        return not any(own) and not labels.name_in(description, description_of, None)

    wrappers, seen = list(filter(is_nameless, candidates)), set(map(id, candidates))
    bar, found = max(map(_substance, candidates)), []
    for wrapper in wrappers:
        for statement in wrapper.statements:
            target = description_of(statement.value)
            if not target or id(target) in seen or _leads_aside(statement.property):
                continue
            seen.add(id(target))
            substance = _substance(target)
            # A lone title on a blank node is no more than the label of a value.
            if substance > bar and (substance > 1 or (target.uri and _has_title(target))):
                found.append(target)
            elif not substance and is_nameless(target):
                wrappers.append(target)
    return max(found, key=lambda d: (_has_title(d), _substance(d)), default=None)


def _leads_aside(property: str) -> bool:
    return str.startswith(property, _ASIDE_STEMS) or bool(_ASIDE_WORDS.search(split(property)[1]))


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
