"""Finding the resources of a description set: which are the same, and what is said of each."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import ModelError, quoted
from dcam_rdf.model.descriptions import Description, Statement
from dcam_rdf.model.values import NonLiteralValue

# What tells the resources of one set apart: a URI (a URIRef), else a local id (a plain str). A
# value or description with neither is a resource of its own, and goes by its identity (an int).
ResourceKey: TypeAlias = str | int


class ResourceIndex:
    """The resources of one set. `sets.index_of` gives a set's index."""

    def __init__(
        self, descriptions: tuple[Description, ...], uri_of_id: Mapping[str, URIRef]
    ) -> None:
        self.descriptions = descriptions
        self.uri_of_id = uri_of_id
        """The local ids that are given beside a URI somewhere, and so stand for that URI."""

    def key(self, resource: Description | NonLiteralValue) -> ResourceKey:
        """The key of the resource that a description is about, or that a value stands for."""
        if resource.uri:
            return resource.uri
        local_id = resource.id if isinstance(resource, Description) else resource.ref
        if local_id:
            return self.uri_of_id.get(local_id, local_id)
        return id(resource)

    @cached_property
    def described(self) -> dict[ResourceKey, Description]:
        """Each resource's description. Several of one resource are pooled into one."""
        described: dict[ResourceKey, Description] = {}
        later_statements: dict[ResourceKey, list[Statement]] = {}
        for description in self.descriptions:
            key = self.key(description)
            first = described.setdefault(key, description)
            if first is not description:
                later_statements.setdefault(key, []).extend(description.statements)
        for key, later in later_statements.items():
            first = described[key]
            described[key] = replace(first, statements=(*first.statements, *later))
        return described

    @cached_property
    def positions(self) -> dict[ResourceKey, int]:
        """Where the first description of each described resource stands in the set."""
        positions: dict[ResourceKey, int] = {}
        for position, description in enumerate(self.descriptions):
            positions.setdefault(self.key(description), position)
        return positions

    @cached_property
    def uris_in_use(self) -> frozenset[URIRef]:
        """The URIs of the properties, the described resources and the values."""
        used: set[URIRef | None] = set()
        for description in self.descriptions:
            used.add(description.uri)
            for statement in description.statements:
                used.add(statement.property)
                if isinstance(statement.value, NonLiteralValue):
                    used.add(statement.value.uri)
        return frozenset(filter(None, used))


def find_uris_of_ids(descriptions: Sequence[Description]) -> dict[str, URIRef]:
    """The URI of each local id that is given beside one. An id with two URIs is refused."""
    uri_of_id: dict[str, URIRef] = {}
    for local_id, uri in _ids_beside_uris(descriptions):
        first_uri = uri_of_id.setdefault(local_id, uri)
        if first_uri != uri:
            raise ModelError(
                f"an id stands for one resource, but {quoted(local_id)} is given both "
                f"<{first_uri}> and <{uri}>"
            )
    return uri_of_id


def _ids_beside_uris(descriptions: Sequence[Description]) -> Iterator[tuple[str, URIRef]]:
    for description in descriptions:
        if description.id and description.uri:
            yield description.id, description.uri
    for description in descriptions:
        for statement in description.statements:
            value = statement.value
            if isinstance(value, NonLiteralValue) and value.ref and value.uri:
                yield value.ref, value.uri
