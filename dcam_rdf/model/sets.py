"""The description set, and finding one's way in it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from types import MappingProxyType
from typing import ClassVar

from rdflib import URIRef

from dcam_rdf.errors import EmptyError, ModelError, expect
from dcam_rdf.model import labels, uris
from dcam_rdf.model.descriptions import Description, Statement
from dcam_rdf.model.index import Index
from dcam_rdf.model.isomorphism import are_isomorphic
from dcam_rdf.model.namespaces import RDF_TYPE
from dcam_rdf.model.primary import choose_primary
from dcam_rdf.model.values import (
    NonLiteralValue,
    Value,
    ValueString,
    assign,
    call_repr,
    members,
    same_members,
)


class Displayed:
    """Shows as HTML in Jupyter. The package fills the method in, as rendering is a higher layer."""

    _repr_html_: ClassVar[Callable[[object], str]]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class DescriptionSet(Displayed):
    """One or more descriptions. ``prefixes`` only guide output, and ``==`` ignores them."""

    descriptions: tuple[Description, ...]
    prefixes: Mapping[str, str]

    def __init__(
        self, descriptions: Iterable[Description], *, prefixes: Mapping[str, str] | None = None
    ) -> None:
        parts = members(descriptions, Description, "a description set")
        if not parts:
            raise EmptyError("a description set has one or more descriptions")
        names = {str(prefix): str(namespace) for prefix, namespace in (prefixes or {}).items()}
        assign(self, descriptions=parts, prefixes=MappingProxyType(names))
        _ = self._index  # refuses an id with two URIs

    @cached_property
    def _index(self) -> Index:
        return Index(self.descriptions)

    def description(self, uri: str) -> Description | None:
        """The description of the resource with this URI. Several are pooled into one."""
        return self._index.described.get(uris.uriref(uri))

    def description_of(self, value: Value | None) -> Description | None:
        """The separate description of a value, if the set has one."""
        if not isinstance(value, NonLiteralValue):
            return None
        return self._index.described.get(self._index.key(value))

    def label(self, value: Value | Description | None, language: str | None = None) -> str | None:
        """What to call a value: its string, else its description's name or label, else its URI.

        A container goes by its members.
        """
        if value is None or isinstance(value, ValueString):
            return value.text if value else None
        if isinstance(value, Description):
            string = labels.name_in(value, self.description_of, language)
        else:
            string = labels.best_label(value, self.description_of, language)
            string = string or labels.container_label(value, self.description_of, language)
        key = self._index.key(value)
        return string.text if string else str(key) if isinstance(key, URIRef) else None

    @cached_property
    def primary(self) -> Description:
        """The description that the record is about; `choose_primary` has the rule."""
        return choose_primary(list(self._index.described.values()), self.description_of)

    def value_classes(self, value: Value) -> tuple[URIRef, ...]:
        """A value's class URIs, which are ``rdf:type`` statements in its description."""
        description = self.description_of(value)
        return description.classes if description else ()

    def with_value_class(self, value: NonLiteralValue, class_uri: str) -> DescriptionSet:
        """A copy in which the description of the value says that it is of this class."""
        statements = [s for d in self.descriptions for s in d.statements]
        using = [s for s in statements if s.value is value]
        using = using or [s for s in statements if s.value == value]
        if not using or not isinstance(value, NonLiteralValue):
            raise ModelError("only a non-literal value of this set can be given a class")
        if uris.checked(class_uri, "a value class") in self.value_classes(value):
            return self
        descriptions = list(self.descriptions)
        if not (value.uri or value.ref):
            value = replace(value, ref=next(unused_ids(descriptions)))
            linked = Statement(using[0].property, value)
            descriptions = [
                replace(d, statements=tuple(linked if s is using[0] else s for s in d.statements))
                for d in descriptions
            ]
        typing = Statement(RDF_TYPE, NonLiteralValue(class_uri))
        for position, description in enumerate(descriptions):
            if self._index.key(description) == self._index.key(value):
                extended = (*description.statements, typing)
                descriptions[position] = replace(description, statements=extended)
                break
        else:
            descriptions.append(Description([typing], uri=value.uri, id=value.ref))
        return DescriptionSet(descriptions, prefixes=self.prefixes)

    def isomorphic(self, other: DescriptionSet) -> bool:
        """Whether the two sets stand for isomorphic RDF graphs."""
        expect(other, DescriptionSet, "other", "a DescriptionSet")
        return are_isomorphic(self._index.triples(), other._index.triples())

    def __iter__(self) -> Iterator[Description]:
        return iter(self.descriptions)

    def __len__(self) -> int:
        return len(self.descriptions)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, DescriptionSet):
            return NotImplemented
        return same_members(self.descriptions, other.descriptions)

    def __hash__(self) -> int:
        return hash(frozenset(self.descriptions))

    def __repr__(self) -> str:
        return call_repr(self, self.descriptions)

    def __getstate__(self) -> tuple[tuple[Description, ...], dict[str, str]]:
        # The cached indexes hold object identities, which mean nothing in a copy.
        return self.descriptions, dict(self.prefixes)

    def __setstate__(self, state: tuple[tuple[Description, ...], dict[str, str]]) -> None:
        assign(self, descriptions=state[0], prefixes=MappingProxyType(state[1]))


def index_of(description_set: DescriptionSet) -> Index:
    return description_set._index


def unused_ids(descriptions: Iterable[Description]) -> Iterator[str]:
    """An endless supply of local ids that none of these descriptions uses."""
    used: set[str | None] = set()
    for description in descriptions:
        used.add(description.id)
        used.update(s.value.ref for s in description.statements if type(s.value) is NonLiteralValue)
    return (name for name in map("b{}".format, count(1)) if name not in used)
