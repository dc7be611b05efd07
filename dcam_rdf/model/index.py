"""The one internal interface of a description set: its resources, its triples and its rows.

Other layers get it from `sets.index_of`, and touch none of a set's private members.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import ModelError, quoted
from dcam_rdf.model.descriptions import Description, Statement
from dcam_rdf.model.rows import Rows, rows_of
from dcam_rdf.model.triples import Blanks, Node, Origin, Triple, triples_of
from dcam_rdf.model.values import NonLiteralValue

# What tells resources apart within a set: a URI (a URIRef), a local id (a plain str), or the
# identity of an object that has neither.
Key: TypeAlias = str | int


class Index:
    """``is_canonical`` marks the mapper's own results, which a trip through RDF would leave as they
    are: one description for each resource, and no id beside a URI. ``pinned`` is the position of
    the primary description, where a split or an edit has settled it."""

    def __init__(
        self,
        descriptions: tuple[Description, ...],
        is_canonical: bool = False,
        pinned: int | None = None,
    ) -> None:
        self.descriptions, self.is_canonical, self.pinned = descriptions, is_canonical, pinned
        self._uri_of_id = {} if is_canonical else _uris_of_ids(descriptions)

    @property
    def pinned_node(self) -> Node | None:
        """The pinned description's resource, as `triples` names it."""
        if self.pinned is None:
            return None
        key = self.key(self.descriptions[self.pinned])
        if isinstance(key, URIRef):
            return key
        blanks: Blanks = {}
        subjects = (triple[0] for triple in self.triples(blanks))
        return next(node for node in subjects if node in blanks and self.key(blanks[node]) == key)

    def key(self, item: Description | NonLiteralValue) -> Key:
        if item.uri:
            return item.uri
        identifier = item.id if isinstance(item, Description) else item.ref
        return self._uri_of_id.get(identifier, identifier) if identifier else id(item)

    @cached_property
    def described(self) -> dict[Key, Description]:
        """Each resource's description. Several are pooled into one."""
        found: dict[Key, Description] = {}
        pooled: dict[Key, list[Statement]] = {}
        for description in self.descriptions:
            key = self.key(description)
            first = found.setdefault(key, description)
            if first is not description:
                if key not in pooled:
                    pooled[key] = list(first.statements)
                pooled[key] += description.statements
        for key, statements in pooled.items():
            found[key] = replace(found[key], statements=tuple(statements))
        return found

    def triples(self, blanks: Blanks | None = None) -> Iterator[Triple[Origin]]:
        return triples_of(self.descriptions, self._uri_of_id, blanks)

    def bare_triples(self) -> Iterator[Triple[object]]:
        """The same, for those who need not know the objects that they come from."""
        return self.triples()

    def has_schemes(self) -> bool:
        """False if it is plain, without a search, that no value has a vocabulary scheme."""
        return True

    def rows(self) -> Rows:
        return rows_of(self.descriptions)


def local_ids(description: Description) -> set[str]:
    values = (s.value for s in description.statements if type(s.value) is NonLiteralValue)
    items = [(description.uri, description.id), *((value.uri, value.ref) for value in values)]
    return {identifier for uri, identifier in items if identifier and not uri}


def place(descriptions: tuple[Description, ...]) -> str | None:
    """Mark these as being in one set. Gives a local id that two earlier sets each had, if any."""
    earlier = {getattr(description, "_first_set", None) for description in descriptions}
    if None in earlier:
        mark = next(iter(earlier - {None}), None) or object()
        for description in descriptions:
            if not hasattr(description, "_first_set"):
                object.__setattr__(description, "_first_set", mark)
    owners: dict[str, object] = {}
    for description in descriptions if len(earlier - {None}) > 1 else ():
        owner = description._first_set  # type: ignore[attr-defined]
        for identifier in sorted(local_ids(description)):
            if owners.setdefault(identifier, owner) is not owner:
                return identifier
    return None


def _uris_of_ids(descriptions: Iterable[Description]) -> dict[str, URIRef]:
    pairs = [(d.id, d.uri) for d in descriptions if d.id and d.uri]
    values = (s.value for d in descriptions for s in d.statements)
    pairs += [(v.ref, v.uri) for v in values if type(v) is NonLiteralValue and v.ref and v.uri]
    found: dict[str, URIRef] = {}
    for identifier, uri in pairs:
        if found.setdefault(identifier, uri) != uri:
            raise ModelError(
                f"an id stands for one resource, but {quoted(identifier)} is given both "
                f"<{found[identifier]}> and <{uri}>"
            )
    return found
