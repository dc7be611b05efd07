"""A description set in which each statement keeps the strings and scheme that it gives its value.

RDF hangs these on the value itself, so there two statements with one value URI share them.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

from rdflib import URIRef

from dcam_rdf.mapping.building import Lines
from dcam_rdf.model import DescriptionSet, NonLiteralValue, Statement, unchecked
from dcam_rdf.model.index import Index, Key
from dcam_rdf.model.sets import index_of


def as_stated(description_set: DescriptionSet, lines: Lines | None = None) -> DescriptionSet | None:
    """The set with one description for each resource, or None if `canonical` would pool nothing.

    ``lines`` gains the lines of the new statements.
    """
    index = index_of(description_set)
    if index.is_canonical or not _has_rival_surrogates(index):
        return None
    descriptions = []
    for key, description in index.described.items():
        statements: dict[Hashable, Statement] = {}
        for given in description.statements:
            statement = _with_uri(given, index)
            if lines and id(given) in lines:
                lines[id(statement)] = lines[id(given)]
            value = statement.value
            is_nameless = isinstance(value, NonLiteralValue) and not (value.uri or value.ref)
            statements.setdefault(len(statements) if is_nameless else statement, statement)
        uri = key if isinstance(key, URIRef) else None
        identifier = None if uri else description.id
        descriptions.append(unchecked.description(statements.values(), uri, identifier))
    return unchecked.description_set(descriptions, description_set.prefixes, is_canonical=False)


def _has_rival_surrogates(index: Index) -> bool:
    first: dict[Key, NonLiteralValue] = {}
    for value in (s.value for d in index.descriptions for s in d.statements):
        if isinstance(value, NonLiteralValue):
            other = first.setdefault(index.key(value), value)
            if other is value:
                continue
            if (other.scheme, other.strings) != (value.scheme, value.strings):
                return True
    return False


def _with_uri(statement: Statement, index: Index) -> Statement:
    """The statement with the URI in place of a ``ref`` that stands for one."""
    value = statement.value
    if not isinstance(value, NonLiteralValue) or not value.ref:
        return statement
    key = index.key(value)
    if isinstance(key, URIRef):
        return replace(statement, value=replace(value, uri=key, ref=None))
    return statement
