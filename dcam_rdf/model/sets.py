"""The description set, and finding one's way in it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import DcamWarning, EmptyError, ModelError, expect, quoted
from dcam_rdf.model import labels, uris
from dcam_rdf.model.descriptions import Description, Statement
from dcam_rdf.model.editing import Drafts, Edit, Given
from dcam_rdf.model.frozen import assign, call_repr, checked_members, same_members
from dcam_rdf.model.index import ResourceIndex, ResourceKey, find_uris_of_ids
from dcam_rdf.model.languages import matches
from dcam_rdf.model.local_ids import give_id_scope, id_in_two_scopes, unused_ids
from dcam_rdf.model.namespaces import RDF_TYPE, as_uri, plain_name
from dcam_rdf.model.primary import choose_primary
from dcam_rdf.model.values import NonLiteralValue, Value, ValueLike, ValueString
from dcam_rdf.notices import warn

# The resource that a look-up or an edit is about. None is the primary one.
About: TypeAlias = str | Description | NonLiteralValue | None


class Displayed:
    """Shows as HTML in Jupyter. The package fills the method in, as rendering is a higher layer."""

    _repr_html_: ClassVar[Callable[[object], str]]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class DescriptionSet(Displayed):
    """One or more descriptions. ``prefixes`` only guide output, and ``==`` ignores them."""

    descriptions: tuple[Description, ...]
    prefixes: Mapping[str, str]
    # The functions `is_canonical` and `primary_position` below explain these two.
    _is_canonical = False
    _primary_position = None

    def __init__(
        self, descriptions: Iterable[Description], *, prefixes: Mapping[str, str] | None = None
    ) -> None:
        parts = checked_members(descriptions, Description, "a description set")
        if not parts:
            raise EmptyError("a description set has one or more descriptions")
        names = {str(prefix): str(namespace) for prefix, namespace in (prefixes or {}).items()}
        assign(self, descriptions=parts, prefixes=MappingProxyType(names))
        _ = self._index  # refuses an id with two URIs
        give_id_scope(parts)
        if shared := id_in_two_scopes(parts):
            problem = f"descriptions from two sets use the local id {quoted(shared)}"
            message = f"{problem}, and so now mean one resource; dcam.merge keeps them apart"
            warn([DcamWarning(message, rule="shared-blank-node")])

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any], uri: str | None = None) -> DescriptionSet:
        """A set about one resource. Each property has a value or a list; a dict describes one."""
        expect(fields, Mapping, "fields", "a dict")
        drafts = Drafts(())
        main = Description(drafts.of_dict(fields), uri=uri)
        return cls([main, *drafts.descriptions])._pinned_to(0 if drafts.descriptions else None)

    def _pinned_to(self, position: int | None) -> DescriptionSet:
        """Settle which description of a set that has just been made is the primary one."""
        assign(self, _primary_position=position)
        return self

    @cached_property
    def _index(self) -> ResourceIndex:
        uri_of_id = {} if self._is_canonical else find_uris_of_ids(self.descriptions)
        return ResourceIndex(self.descriptions, uri_of_id)

    def description(self, uri: str) -> Description | None:
        """The description of the resource with this URI. Several are pooled into one."""
        found = self._index.described.get(uris.uriref(uri))
        if found or uri is None or isinstance(uri, URIRef):
            return found
        return self._index.described.get(as_uri(uri, "a described resource's URI"))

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
        index = self._index
        position = primary_position(self)
        if position is not None:
            return index.described[index.key(self.descriptions[position])]
        return choose_primary(list(index.described.values()), self.description_of)

    def text(
        self, property: str, language: str | None = None, *, about: About = None
    ) -> str | None:
        """The best label of a property's values: one in ``language``, else the first."""
        best = labels.best_string(self._labels(self._values(property, about), language), language)
        return best.text if best else None

    def texts(
        self, property: str, language: str | None = None, *, about: About = None
    ) -> list[str]:
        """The label of each value, in order. ``language`` leaves out those in another."""
        found = self._labels(self._values(property, about), language)
        return [
            s.text
            for s in found
            if not (language and s.language) or matches(s.language, language or "")
        ]

    def as_dict(self) -> dict[str, list[str]]:
        """The primary description by labels, with the well-known prefixes."""
        values: dict[str, list[Value]] = {}
        for statement in self.primary.statements:
            values.setdefault(plain_name(statement.property), []).append(statement.value)
        return {name: [s.text for s in self._labels(found, None)] for name, found in values.items()}

    def _values(self, property: str, about: About) -> tuple[Value, ...]:
        description = self._index.described.get(self._key_of(about))
        as_uri(property, "a property")
        return description.values(property) if description else ()

    def _labels(self, values: Iterable[Value], language: str | None) -> list[ValueString]:
        return [
            s for value in values for s in labels.labels_of(value, self.description_of, language)
        ]

    def _key_of(self, about: About) -> ResourceKey:
        about = self.primary if about is None else about
        if not isinstance(about, Description | NonLiteralValue):
            return as_uri(about, "about")
        if isinstance(about, Description) and self._index.key(about) not in self._index.described:
            about = next((d for d in self.descriptions if d == about), about)
        return self._index.key(about)

    def with_values(
        self, property: str, *values: Given | Iterable[Given], about: About = None
    ) -> DescriptionSet:
        """A copy in which these take the place of the property's values."""
        edit = Edit(self._index, self._key_of(about), as_uri(property, "a property"))
        added = [s for given in values for s in edit.drafts.statements(property, given)]
        return self._edited(edit, edit.present, added)

    def with_added(
        self, property: str, *values: Given | Iterable[Given], about: About = None
    ) -> DescriptionSet:
        """A copy with these after the property's values, unless they are among them."""
        edit = Edit(self._index, self._key_of(about), as_uri(property, "a property"))
        added = [s for given in values for s in edit.drafts.statements(property, given)]
        return self._edited(edit, [], [s for s in dict.fromkeys(added) if not edit.has(s)])

    def without(self, property: str, *values: ValueLike, about: About = None) -> DescriptionSet:
        """A copy without these values, or without all of the property's. A `str` that is not
        there as a plain literal stands for the values that it labels."""
        edit = Edit(self._index, self._key_of(about), as_uri(property, "a property"))
        gone = set()
        for value in values:
            labelled = (
                s for s in edit.present if type(value) is str and self.label(s.value) == value
            )
            gone |= set(map(id, edit.matching(value) or labelled))
        return self._edited(edit, [s for s in edit.present if id(s) in gone or not values], [])

    def _edited(
        self, edit: Edit, removed: list[Statement], added: list[Statement]
    ) -> DescriptionSet:
        if not (removed or added):
            return self
        descriptions, pinned = edit.applied(removed, added, self._key_of(None))
        return DescriptionSet(descriptions, prefixes=self.prefixes)._pinned_to(pinned)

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
        if as_uri(class_uri, "a value class") in self.value_classes(value):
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
        return DescriptionSet(descriptions, prefixes=self.prefixes)._pinned_to(
            primary_position(self)
        )

    def isomorphic(self, other: DescriptionSet) -> bool:
        """Whether the two sets stand for isomorphic RDF graphs."""
        expect(other, DescriptionSet, "other", "a DescriptionSet")
        # The mapping lies above the model, so it can be imported only when it is needed.
        from dcam_rdf.operations.isomorphism import sets_are_isomorphic

        return sets_are_isomorphic(self, other)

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

    def __getstate__(self) -> tuple[Any, ...]:
        # The cached indexes hold object identities, which mean nothing in a copy.
        pinned = primary_position(self)
        return self.descriptions, dict(self.prefixes), *([] if pinned is None else [pinned])

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        descriptions, prefixes, *pinned = state
        assign(self, descriptions=descriptions, prefixes=MappingProxyType(prefixes))
        if pinned:
            assign(self, _primary_position=pinned[0])
        give_id_scope(descriptions)


def index_of(description_set: DescriptionSet) -> ResourceIndex:
    """The index of a set's resources."""
    return description_set._index


def is_canonical(description_set: DescriptionSet) -> bool:
    """Whether it is known that a trip through RDF would leave the set as it is.

    Such a set has one description for each resource, one value for each node, and no local id
    beside a URI. All that `from_rdf` gives is canonical.
    """
    return description_set._is_canonical


def primary_position(description_set: DescriptionSet) -> int | None:
    """The position of the primary description, where a split or an edit has settled it.

    Otherwise it is None, and `choose_primary` finds the primary description by its rule.
    """
    return description_set._primary_position
