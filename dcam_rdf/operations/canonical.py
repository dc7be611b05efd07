"""Two ways to get a set with one description for each resource.

A set that is built by hand or read from XML may describe one resource twice, and two statements
with one value URI may each give it strings of their own. RDF pools both kinds. `canonical` does as
RDF does, and `as_stated` pools only the descriptions.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import replace

from rdflib import URIRef

from dcam_rdf.mapping.from_rdf import LightGraph, from_triples
from dcam_rdf.mapping.to_rdf import primary_node, triples_with_lines
from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, Statement
from dcam_rdf.model.index import ResourceIndex, ResourceKey
from dcam_rdf.model.sets import index_of, is_canonical, primary_position
from dcam_rdf.model.source_lines import SourceLines
from dcam_rdf.notices import Notices


def canonical(description_set: DescriptionSet, lines: SourceLines | None = None) -> DescriptionSet:
    """The set as it comes back from RDF: one description for each resource, and strings pooled.

    ``lines``, if given, gains the lines of the new statements and strings.
    """
    if is_canonical(description_set):
        return description_set
    graph = LightGraph(triples_with_lines(description_set, lines))
    return from_triples(
        graph,
        Notices(),
        description_set.prefixes,
        lines=lines,
        primary=primary_node(description_set),
    )


def as_stated(
    description_set: DescriptionSet, lines: SourceLines | None = None
) -> DescriptionSet | None:
    """The set with one description for each resource, and each statement's own strings and scheme.

    The result is None if `canonical` would pool no strings or schemes, and so serves as well.
    ``lines``, if given, gains the lines of the new statements.
    """
    if is_canonical(description_set):
        return None
    index = index_of(description_set)
    if not _has_rival_values(index):
        return None
    descriptions = []
    for key, description in index.described.items():
        statements = _distinct_statements(description, index, lines)
        if isinstance(key, URIRef):
            descriptions.append(Description(statements, uri=key))
        else:
            descriptions.append(Description(statements, id=description.id))
    pooled = DescriptionSet(descriptions, prefixes=description_set.prefixes)
    if primary_position(description_set) is None:
        return pooled
    position = list(index.described).index(index.key(description_set.primary))
    return pooled.with_primary(descriptions[position])


def _has_rival_values(index: ResourceIndex) -> bool:
    """Whether two values stand for one resource, but differ in their scheme or strings."""
    first_values: dict[ResourceKey, NonLiteralValue] = {}
    for value in _non_literal_values(index):
        first = first_values.setdefault(index.key(value), value)
        if first is value:
            continue
        if first.scheme != value.scheme or first.strings != value.strings:
            return True
    return False


def _non_literal_values(index: ResourceIndex) -> Iterator[NonLiteralValue]:
    for description in index.descriptions:
        for statement in description.statements:
            if isinstance(statement.value, NonLiteralValue):
                yield statement.value


def _distinct_statements(
    description: Description, index: ResourceIndex, lines: SourceLines | None
) -> list[Statement]:
    """The statements without repeats. Each value with no URI and no ref is a new resource."""
    distinct: dict[Hashable, Statement] = {}
    for position, given in enumerate(description.statements):
        statement = _with_uri_for_ref(given, index)
        line = lines.line_of(given) if lines is not None else None
        if lines is not None and line is not None:
            lines.add(statement, line)
        value = statement.value
        is_new_resource = isinstance(value, NonLiteralValue) and not (value.uri or value.ref)
        distinct.setdefault(position if is_new_resource else statement, statement)
    return list(distinct.values())


def _with_uri_for_ref(statement: Statement, index: ResourceIndex) -> Statement:
    """The statement with the URI in place of a ``ref`` that stands for one."""
    value = statement.value
    if not isinstance(value, NonLiteralValue) or not value.ref:
        return statement
    key = index.key(value)
    if isinstance(key, URIRef):
        return replace(statement, value=replace(value, uri=key, ref=None))
    return statement
