"""Making statements of what programs have: strings, numbers, lists, dicts, rows and other sets.

A value that says something of its resource, as a dict does, adds a description to the set that is
being made, and the statement refers to that description. The local ids of another set mean nothing
here, so they are exchanged for new ones.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import DcamWarning, ModelError
from dcam_rdf.model.descriptions import Description, Statement
from dcam_rdf.model.index import ResourceIndex, ResourceKey
from dcam_rdf.model.local_ids import ids_of_blank_nodes, non_literal_values, scope_of, unused_ids
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.model.natives import is_missing
from dcam_rdf.model.prefixes import OwnNames, declared_uri, warn_of_redeclared_prefix
from dcam_rdf.model.values import NonLiteralValue, RichRepresentation, Value, ValueLike, as_value
from dcam_rdf.notices import warn

_URI_KEY = "@id"


class WholeSet:
    """The base class of `DescriptionSet`, by which the modules below that one can know a set."""

    if TYPE_CHECKING:

        @cached_property
        def primary(self) -> Description: ...

        @cached_property
        def _index(self) -> ResourceIndex: ...


class FieldsByProperty(Protocol):
    """A dict, or a row of a data frame, that gives each property a value or a list of values."""

    def items(self) -> Iterable[tuple[Any, Any]]: ...


# What a caller may give as a value. The last three stand for the resource that they describe.
ValueOrDescription: TypeAlias = ValueLike | Description | WholeSet | Mapping[Any, Any]
OneOrMoreValues: TypeAlias = ValueOrDescription | Iterable[ValueOrDescription | None] | None


def each_value(values: OneOrMoreValues) -> Iterator[Any]:
    """One value, or each in a list, without those that are missing."""
    is_one_value = isinstance(values, str | bytes | Mapping | RichRepresentation | WholeSet)
    several: Any = values if isinstance(values, Iterable) and not is_one_value else [values]
    return (value for value in several if not is_missing(value))


class StatementBuilder:
    """Makes statements of a caller's values, and gathers the descriptions that come with them.

    If they are for an edit, ``existing`` has the set's descriptions, and ``subject`` is the key of
    the resource that is edited.
    """

    def __init__(
        self,
        names: OwnNames,
        existing: tuple[Description, ...] = (),
        subject: ResourceKey | None = None,
    ) -> None:
        self._names = names
        self._existing = existing
        self._subject = subject
        self._scope = scope_of(existing[0]) if existing else None
        self._unused_ids = unused_ids(existing)
        self._imports: dict[ResourceIndex, _Import] = {}
        self.new_descriptions: list[Description] = []

    def from_values(self, property: str, values: OneOrMoreValues) -> list[Statement]:
        """One statement for each value that is not missing."""
        # The property is checked even if it has no value.
        property_uri = self._names.as_property(property)
        statements = []
        for given in each_value(values):
            value = self._as_value(given)
            if value is not None:
                statements.append(Statement(property_uri, value))
        return statements

    def from_dict(self, fields: FieldsByProperty) -> tuple[URIRef | None, list[Statement]]:
        """The URI that a dict gives its resource, if any, and its statements."""
        uri = None
        statements = []
        for key, values in fields.items():
            if key != _URI_KEY:
                statements += self.from_values(key, values)
                self._check_prefix(key)
            elif not is_missing(values):
                uri = self._names.as_uri(values, f'a dict\'s "{_URI_KEY}"')
        return uri, statements

    def _check_prefix(self, key: str) -> None:
        """Warn if a new set's own prefixes would make another property of a key than it is."""
        if self._existing or isinstance(key, URIRef):
            return
        declared = declared_uri(key, self._names.prefixes)
        if declared is None:
            return
        uri = self._names.as_property(key)
        if str(uri) != declared:
            warn_of_redeclared_prefix(key, uri, declared)

    def _as_value(self, given: ValueOrDescription) -> Value | None:
        if isinstance(given, Mapping):
            return self._value_of_dict(given)
        if isinstance(given, WholeSet):
            return self._value_of_set(given)
        if isinstance(given, Description):
            return self._value_of_description(given)
        return as_value(given)

    def _value_of_dict(self, fields: Mapping[Any, Any]) -> NonLiteralValue | None:
        """A dict in which every value is missing is itself missing."""
        if not fields:
            raise ModelError("a description has one or more statements, and this dict is empty")
        uri, statements = self.from_dict(fields)
        if statements:
            return self._add(Description(statements, uri=uri))
        return NonLiteralValue(uri) if uri else None

    def _value_of_description(self, description: Description) -> NonLiteralValue:
        if self._is_in_the_set(description):
            return _reference_to(description)
        if not self._is_foreign(description):
            # Its refs are meant for this set, though its own id may be that of another resource.
            return self._add(description)
        _warn_of_loose_ends(description)
        alone = ResourceIndex((description,), {})
        taken = _Import(alone, self._unused_ids)
        self.new_descriptions += taken.descriptions(alone.described)
        return taken.value_for(description)

    def _value_of_set(self, given: WholeSet) -> NonLiteralValue:
        """A value for its primary description. The others come along, once."""
        index = given._index
        is_copy = not self._is_foreign(index.descriptions[0])
        if is_copy and self._is_in_the_set(given.primary):
            return _reference_to(given.primary)
        is_first_use = index not in self._imports
        if is_first_use:
            self._imports[index] = _Import(index, self._unused_ids, keeps_other_ids=is_copy)
        taken = self._imports[index]
        if is_copy:
            self.new_descriptions += taken.descriptions(self._new_in_copy(given))
        elif is_first_use:
            new = [key for key, one in index.described.items() if not self._is_in_the_set(one)]
            self.new_descriptions += taken.descriptions(new)
        return taken.value_for(given.primary)

    def _new_in_copy(self, copy: WholeSet) -> list[ResourceKey]:
        """What a copy of the edited set has to add: its primary resource, and its new values.

        The rest of it would bring back the very statements that are being replaced.
        """
        index = copy._index
        found = [index.key(copy.primary)]
        seen = {*found, self._subject}
        # The list is a queue, which grows during the loop.
        for key in found:
            for value in non_literal_values(index.described[key]):
                value_key = index.key(value)
                if value_key in index.described and value_key not in seen:
                    seen.add(value_key)
                    if not self._is_in_the_set(index.described[value_key]):
                        found.append(value_key)
        return found

    def _is_foreign(self, description: Description) -> bool:
        """Whether it comes from another set, in which its local ids have their meaning."""
        return scope_of(description) not in (None, self._scope)

    def _is_in_the_set(self, description: Description) -> bool:
        """Whether the set has this description, under a name by which a value can refer to it."""
        if not (description.uri or description.id):
            return False
        if self._is_foreign(description) and ids_of_blank_nodes(description):
            return False
        return description in self._existing_as_set

    @cached_property
    def _existing_as_set(self) -> frozenset[Description]:
        return frozenset(self._existing)

    def _add(self, description: Description) -> NonLiteralValue:
        local_id = None if description.uri else next(self._unused_ids)
        added = replace(description, id=local_id)
        self.new_descriptions.append(added)
        return _reference_to(added)


class _Import:
    """Takes descriptions from another set, and gives its blank nodes ids that are free here.

    If it ``keeps_other_ids``, a ref to what is not taken goes on meaning what it means here.
    """

    def __init__(
        self, source: ResourceIndex, free_ids: Iterator[str], *, keeps_other_ids: bool = False
    ) -> None:
        self._source = source
        self._keeps_other_ids = keeps_other_ids
        self._new_ids: dict[ResourceKey, str] = defaultdict(free_ids.__next__)
        self._taken: set[ResourceKey] = set()

    def descriptions(self, keys: Iterable[ResourceKey]) -> list[Description]:
        """The descriptions of these resources, apart from those that were taken before."""
        new_keys = [key for key in keys if key not in self._taken]
        self._taken.update(new_keys)
        descriptions = []
        for key in new_keys:
            original = self._source.described[key]
            name = self.value_for(original)
            statements = map(self._statement, original.statements)
            descriptions.append(Description(statements, uri=name.uri, id=name.ref))
        return descriptions

    def value_for(self, resource: Description | NonLiteralValue) -> NonLiteralValue:
        """A value with just the URI or the ref by which a resource of the source goes here."""
        key = self._source.key(resource)
        if isinstance(key, URIRef):
            return NonLiteralValue(key)
        if self._keeps_other_ids and key not in self._taken:
            return NonLiteralValue(ref=str(key))
        return NonLiteralValue(ref=self._new_ids[key])

    def _statement(self, statement: Statement) -> Statement:
        value = statement.value
        if not (isinstance(value, NonLiteralValue) and value.ref):
            return statement
        name = self.value_for(value)
        return Statement(statement.property, replace(value, uri=name.uri, ref=name.ref))


def _reference_to(description: Description) -> NonLiteralValue:
    if description.uri:
        return NonLiteralValue(description.uri)
    return NonLiteralValue(ref=description.id)


def _warn_of_loose_ends(description: Description) -> None:
    """A description knows no set, so what its own set says of its blank values stays behind."""
    for statement in description.statements:
        value = statement.value
        if not isinstance(value, NonLiteralValue) or value.uri:
            continue
        if value.ref not in (None, description.id):
            problem = f"what another set says of this {short_name(statement.property)} is left out"
            advice = "give that set as the value, and not one of its descriptions"
            warn([DcamWarning(f"{problem}; {advice}", rule="left-out")])
