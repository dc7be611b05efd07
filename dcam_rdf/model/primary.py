"""Finding the description that a record is about.

"The primary description" in docs/mapping.md has the rule. It starts from the roots: descriptions
that nothing points to, except those that they lead to themselves. A book that points to its author
is a root, even if the author points back. Most records have a titled root, which settles it.
Otherwise the roots compete with what they stand for, as a term stands for its vocabulary and an
aggregation for a painting.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from dcam_rdf.model import labels
from dcam_rdf.model.containers import DescriptionOf
from dcam_rdf.model.descriptions import Description, Statement
from dcam_rdf.model.namespaces import (
    DC,
    DCAM,
    DCTERMS,
    MARCREL,
    OWL,
    RDF_TYPE,
    RDFS,
    TITLES,
    expanded,
)
from dcam_rdf.model.uris import split, uriref

_PRIMARY_TOPIC = uriref(expanded("foaf:primaryTopic"))
_CATALOGUE_RECORD = uriref(expanded("dcat:CatalogRecord"))
# These only serve another resource, so their own titles and substance do not count.
_AUXILIARY_CLASSES = frozenset(
    uriref(expanded(name)) for name in ("dcat:CatalogRecord", "edm:WebResource")
)
# A concept's title is only a term of its thesaurus.
_CLASSES_WITHOUT_OWN_TITLE = _AUXILIARY_CLASSES | {uriref(expanded("skos:Concept"))}
# A titled root that has no such property or class is primary, if it is the largest.
SIGNS_OF_STANDING_FOR_ANOTHER = _CLASSES_WITHOUT_OWN_TITLE | {_PRIMARY_TOPIC}
_SCHEME_CLASSES = frozenset(
    uriref(expanded(name)) for name in ("dcam:VocabularyEncodingScheme", "skos:ConceptScheme")
)
_VOCABULARY_CLASSES = _SCHEME_CLASSES | {uriref(expanded("owl:Ontology"))}
_TOWARDS_VOCABULARY = frozenset(
    uriref(expanded(name))
    for name in (
        "dcam:memberOf",
        "rdfs:isDefinedBy",
        "skos:broader",
        "skos:inScheme",
        "skos:topConceptOf",
    )
)
# The page of a single term often mentions its vocabulary, by a class and a label.
_PROPERTIES_IN_A_MENTION = 2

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
    """The primary one of these descriptions. Each resource must have only one of them."""
    links = _find_links(descriptions, description_of)
    roots = [descriptions[position] for position in sorted(_find_roots(links))]
    best_root = max(roots, key=lambda root: (_has_title(root), len(root.statements)))
    topic = description_of(best_root.value(_PRIMARY_TOPIC))
    if topic:
        return topic
    if _has_own_title(best_root):
        return best_root
    # Of equals, `max` takes the first. So a root goes before what it stands for.
    roots.sort(key=lambda root: len(root.statements), reverse=True)
    return max(_candidates(roots, description_of), key=_rank)


def _candidates(roots: list[Description], description_of: DescriptionOf) -> list[Description]:
    """The roots and all that they stand for, nearest first."""
    substance_to_beat = max(map(_substance, roots))
    candidates = list(roots)
    seen_identities = set(map(id, roots))
    # The list is a queue, which grows during the loop.
    for candidate in candidates:
        is_catalogue_record = _CATALOGUE_RECORD in candidate.classes
        says_little = _substance(candidate) <= substance_to_beat
        is_wrapper = says_little and _is_nameless(candidate, description_of)
        for statement in candidate.statements:
            target = description_of(statement.value)
            if not target or id(target) in seen_identities:
                continue
            is_wrapped = is_wrapper and _wraps(statement.property, target, substance_to_beat)
            if is_wrapped or is_catalogue_record or _is_towards_vocabulary(statement, target):
                seen_identities.add(id(target))
                candidates.append(target)
    return candidates


def _is_towards_vocabulary(statement: Statement, target: Description) -> bool:
    """Whether a link makes its subject a term. Nothing but a term links to a whole scheme."""
    is_scheme = not _SCHEME_CLASSES.isdisjoint(target.classes)
    return is_scheme or statement.property in _TOWARDS_VOCABULARY


def _wraps(property: str, target: Description, substance_to_beat: int) -> bool:
    """Whether a nameless description's link may lead to what the record is about."""
    if _points_to_related_thing(property):
        return False
    substance = _substance(target)
    if substance == 0:
        return True  # It cannot outweigh a root, but it may be a further wrapper.
    # A lone title on a blank node is no more than the label of a value.
    is_more_than_a_label = substance > 1 or (target.uri is not None and _has_title(target))
    return is_more_than_a_label and substance > substance_to_beat


def _rank(description: Description) -> tuple[bool, bool, int]:
    substance = _substance(description)
    if substance == 1 and description.uri is None:
        substance = 0  # It is a mere remark, such as the source of a reified statement.
    return _has_own_title(description), _is_vocabulary(description), substance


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


def one_root_per_component(links: _Links) -> list[int]:
    """The first node of each strongly connected component that no link enters from outside.

    A search through all nodes in order has to start afresh in each such component, and may start
    in others too. Those other starts can be reached from a later one, so a second search, from
    the last start to the first, leaves one start in each root component and none elsewhere.
    """
    possible_roots, _ = _search(range(len(links)), links)
    roots, _ = _search(reversed(possible_roots), links)
    return sorted(roots)


def _find_roots(links: _Links) -> set[int]:
    """All the nodes of those components. The rest of each is whatever leads to its first node."""
    backlinks: _Links = [[] for _ in links]
    for source, targets in enumerate(links):
        for target in targets:
            backlinks[target].append(source)
    _, roots = _search(one_root_per_component(links), backlinks)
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


def _has_title(description: Description) -> bool:
    return any(statement.property in TITLES for statement in description.statements)


def _has_own_title(description: Description) -> bool:
    return _has_title(description) and _CLASSES_WITHOUT_OWN_TITLE.isdisjoint(description.classes)


def _is_vocabulary(description: Description) -> bool:
    if _VOCABULARY_CLASSES.isdisjoint(description.classes):
        return False
    properties = {statement.property for statement in description.statements}
    return len(properties) > _PROPERTIES_IN_A_MENTION


def _is_nameless(description: Description, description_of: DescriptionOf) -> bool:
    for statement in description.statements:
        _, local_name = split(statement.property)
        if local_name in ("title", "label"):
            return False
    return labels.name_in(description, description_of, None) is None


def _substance(description: Description) -> int:
    """How many different Dublin Core properties it uses to say what its resource is."""
    if not _AUXILIARY_CLASSES.isdisjoint(description.classes):
        return 0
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
