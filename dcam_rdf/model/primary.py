"""Finding the description that a record is about.

Descriptions link to each other through their values, and the choice follows those links:

1. The candidates are the roots: descriptions that nothing points to, except those that they lead
   to themselves. A book that points to its author is a root, even if the author points back.
2. A candidate with a title wins, then the one with most statements, then the first.
3. If the winner names a described ``foaf:primaryTopic``, it only describes the record, and the
   topic is chosen.
4. If no candidate has a title, they may be mere wrappers, such as an aggregation around a
   painting. What they wrap is chosen if it says more, in Dublin Core, than any of them.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from dcam_rdf.model import labels
from dcam_rdf.model.containers import DescriptionOf
from dcam_rdf.model.descriptions import Description
from dcam_rdf.model.namespaces import DC, DCAM, DCTERMS, FOAF, MARCREL, OWL, RDF_TYPE, RDFS, TITLES
from dcam_rdf.model.uris import split

_DUBLIN_CORE_NAMESPACES = (DC, DCTERMS, MARCREL)
# A wrapper may well say these things of itself, so they are no sign that it is more than that.
_HOUSEKEEPING_NAMES = frozenset(
    "accessRights conformsTo created format identifier language license modified rights".split()
)
# A property that starts like this, or has one of these words in its local name, points to a
# related thing, such as a publisher or a series, and not to the thing that the record is about.
_RELATED_PROPERTY_STARTS = (DC, DCTERMS, DCAM, MARCREL, OWL, RDFS, str(RDF_TYPE))
_RELATED_PROPERTY_WORDS = re.compile(
    "part|series|collection|member|licen[cs]e|rights|publisher", re.IGNORECASE
)

# For the description at each position, the positions of the descriptions that it points to.
_Links: TypeAlias = list[list[int]]


def choose_primary(
    descriptions: Sequence[Description], description_of: DescriptionOf
) -> Description:
    """Choose by the four steps above. Each resource must have only one of the descriptions."""
    links = _find_links(descriptions, description_of)
    roots = [descriptions[position] for position in sorted(_find_roots(links))]
    best_root = max(roots, key=lambda root: (_has_title(root), len(root.statements)))
    topic = description_of(best_root.value(FOAF + "primaryTopic"))
    if topic:
        return topic
    if _has_title(best_root) or not any(links):
        return best_root
    return _best_wrapped(roots, description_of) or best_root


def _find_links(descriptions: Sequence[Description], description_of: DescriptionOf) -> _Links:
    position_by_identity = {id(d): position for position, d in enumerate(descriptions)}
    links = []
    for description in descriptions:
        targets = []
        for statement in description.statements:
            target = description_of(statement.value)
            if target:
                targets.append(position_by_identity[id(target)])
        links.append(targets)
    return links


def _find_roots(links: _Links) -> set[int]:
    """The nodes of the strongly connected components that no link enters from outside.

    A search through all nodes in order has to start afresh in each such component, and may start
    in others too. Those other starts can be reached from a later one, so a second search, from
    the last start to the first, leaves one start in each root component and none elsewhere. The
    rest of a root component is whatever leads to its start.
    """
    possible_roots, _ = _search(range(len(links)), links)
    one_root_per_component, _ = _search(reversed(possible_roots), links)
    backlinks: _Links = [[] for _ in links]
    for source, targets in enumerate(links):
        for target in targets:
            backlinks[target].append(source)
    _, roots = _search(one_root_per_component, backlinks)
    return roots


def _search(nodes: Iterable[int], links: _Links) -> tuple[list[int], set[int]]:
    """Follow links from each node that is not yet reached. Return those starts, and all reached."""
    starts: list[int] = []
    reached: set[int] = set()
    for start in nodes:
        if start in reached:
            continue
        starts.append(start)
        to_visit = [start]
        while to_visit:
            node = to_visit.pop()
            if node not in reached:
                reached.add(node)
                to_visit += links[node]
    return starts, reached


def _best_wrapped(roots: list[Description], description_of: DescriptionOf) -> Description | None:
    """The best description that nameless roots lead to, if it says more than any root.

    The search is breadth first, and passes through further wrappers: descriptions with neither a
    name nor a descriptive property.
    """
    wrappers = [root for root in roots if _is_nameless(root, description_of)]
    seen_identities = set(map(id, roots))
    count_to_beat = max(map(_count_descriptive_properties, roots))
    wrapped = []
    # The list of wrappers is a queue, which grows during the loop.
    for wrapper in wrappers:
        for statement in wrapper.statements:
            target = description_of(statement.value)
            if not target or id(target) in seen_identities:
                continue
            if _points_to_related_thing(statement.property):
                continue
            seen_identities.add(id(target))
            count = _count_descriptive_properties(target)
            # A lone title on a blank node is no more than the label of a value.
            is_more_than_a_label = count > 1 or (target.uri is not None and _has_title(target))
            if count > count_to_beat and is_more_than_a_label:
                wrapped.append(target)
            elif count == 0 and _is_nameless(target, description_of):
                wrappers.append(target)
    return max(
        wrapped, key=lambda d: (_has_title(d), _count_descriptive_properties(d)), default=None
    )


def _has_title(description: Description) -> bool:
    return any(statement.property in TITLES for statement in description.statements)


def _is_nameless(description: Description, description_of: DescriptionOf) -> bool:
    for statement in description.statements:
        _, local_name = split(statement.property)
        if local_name in ("title", "label"):
            return False
    return labels.name_in(description, description_of, None) is None


def _count_descriptive_properties(description: Description) -> int:
    """How many different Dublin Core properties it uses to say what its resource is."""
    properties = {statement.property for statement in description.statements}
    count = 0
    for property in properties:
        namespace, local_name = split(property)
        if namespace in _DUBLIN_CORE_NAMESPACES and local_name not in _HOUSEKEEPING_NAMES:
            count += 1
    return count


def _points_to_related_thing(property: str) -> bool:
    # The `startswith` of a URIRef does not take a tuple in every version of rdflib.
    if str.startswith(property, _RELATED_PROPERTY_STARTS):
        return True
    _, local_name = split(property)
    return _RELATED_PROPERTY_WORDS.search(local_name) is not None
