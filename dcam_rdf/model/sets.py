"""The description set, with the methods that look things up in it and make edited copies."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, TypeAlias

from rdflib import BNode, URIRef

from dcam_rdf.errors import DcamWarning, EmptyError, ModelError, expect, quoted
from dcam_rdf.model import labels, languages, uris
from dcam_rdf.model.descriptions import Description, Statement
from dcam_rdf.model.editing import OneOrMoreValues, PropertyEdit, StatementBuilder
from dcam_rdf.model.frozen import assign, call_repr, checked_members, same_members
from dcam_rdf.model.index import ResourceIndex, ResourceKey, find_uris_of_ids
from dcam_rdf.model.local_ids import give_id_scope, id_in_two_scopes, unused_ids
from dcam_rdf.model.namespaces import RDF_TYPE, WELL_KNOWN, as_uri, plain_name
from dcam_rdf.model.prefixes import as_property, declared_uri, looks_prefixed
from dcam_rdf.model.primary import choose_primary
from dcam_rdf.model.values import NonLiteralValue, Value, ValueLike, ValueString
from dcam_rdf.notices import warn

# The resource that a look-up or an edit is about. None is the primary one.
About: TypeAlias = str | Description | NonLiteralValue | None


class NotebookDisplay:
    """A base class for objects that show as HTML in Jupyter.

    Rendering is a higher layer than the model, so ``dcam_rdf/__init__.py`` supplies the method.
    """

    _repr_html_: ClassVar[Callable[[object], str]]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class DescriptionSet(NotebookDisplay):
    """One record: a description of a resource, with any descriptions of related things.

    A set is immutable, so threads may share it. Iterating gives its descriptions. ``==`` ignores
    their order and the prefixes, but not local ids; `isomorphic` compares two sets as RDF.

    An edit returns a copy, which keeps the order and the `primary`. It drops a description that has
    no statement left, and a blank one that nothing uses any more.

    The methods know the well-known prefixes, which `Statement` explains, and also the set's own. So
    ``record.text("ex:shelf")`` works on a record that declares ``ex``. That holds for a property, a
    key of a dict value, ``about``, a described resource and a class. A URI that the set already
    holds stays a URI. A well-known prefix means the same in every record, even one that declares it
    otherwise. If `text` or `texts` finds nothing for that reason alone, a `DcamWarning` gives the
    URI to ask for.

    Args:
        descriptions: The `Description` objects, or just one. To join sets, use `merge`. If
            descriptions from two sets share a local id, they become one resource, with a warning.
        prefixes: A dict from prefix to namespace, for output and for the methods.

    Attributes:
        descriptions: A tuple of `Description`.
        prefixes: The set's own prefixes, as a mapping that cannot be changed.

    Raises:
        EmptyError: There is no description.
        ModelError: One of them is not a `Description`, or one local id is given two URIs.

    Example:
        >>> import dcam_rdf as dcam
        >>> creator = dcam.Statement("dcterms:creator", dcam.NonLiteralValue(ref="eliot"))
        >>> book = dcam.Description([creator], uri="http://example.org/book")
        >>> author = dcam.Description([dcam.Statement("foaf:name", "George Eliot")], id="eliot")
        >>> record = dcam.DescriptionSet([book, author])
        >>> record.text("dcterms:creator")
        'George Eliot'
        >>> record.description_of(creator.value) == author
        True
    """

    descriptions: tuple[Description, ...]
    prefixes: Mapping[str, str]
    # The functions `is_canonical` and `primary_position` below explain these two.
    _is_canonical = False
    _primary_position = None

    def __init__(
        self, descriptions: Iterable[Description], *, prefixes: Mapping[str, str] | None = None
    ) -> None:
        members = checked_members(descriptions, Description, "a description set")
        if not members:
            raise EmptyError("a description set has one or more descriptions")
        prefixes = prefixes or {}
        plain_prefixes = {str(prefix): str(namespace) for prefix, namespace in prefixes.items()}
        assign(self, descriptions=members, prefixes=MappingProxyType(plain_prefixes))
        # The index is built at once, because that refuses an id that is given two URIs.
        _ = self._index
        give_id_scope(members)
        _warn_of_shared_id(members)

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any], uri: str | None = None) -> DescriptionSet:
        """Make a set about one resource, which is its `primary`.

        Args:
            fields: A dict from each property to a value or a list of values. A value is anything
                that `Statement` takes, and None is left out. A dict or a `Description` stands for a
                value so described, and adds that description to the set.
            uri: The URI of the resource, if it has one.

        Raises:
            ModelError: A dict gives no statement, or a URI or a value is not valid.
            TypeError: ``fields`` is not a dict.

        Example:
            >>> import dcam_rdf as dcam
            >>> fields = {"dc:subject": ["Law", "Reform"], "dc:creator": {"foaf:name": "Eliot"}}
            >>> dcam.DescriptionSet.from_dict(fields, uri="http://example.org/book").as_dict()
            {'dc:subject': ['Law', 'Reform'], 'dc:creator': ['Eliot']}
        """
        expect(fields, Mapping, "fields", "a dict")
        builder = StatementBuilder(existing_descriptions=(), as_property=as_property)
        primary = Description(builder.from_dict(fields), uri=uri)
        description_set = cls([primary, *builder.new_descriptions])
        if builder.new_descriptions:
            description_set._set_primary_position(0)
        return description_set

    def _set_primary_position(self, position: int | None) -> None:
        """Settle which description of a set that has just been made is the primary one."""
        assign(self, _primary_position=position)

    @cached_property
    def _index(self) -> ResourceIndex:
        uri_of_id = {} if self._is_canonical else find_uris_of_ids(self.descriptions)
        return ResourceIndex(self.descriptions, uri_of_id)

    @cached_property
    def _uris_in_use(self) -> frozenset[URIRef]:
        """The URIs of the properties, the described resources and the values."""
        used: set[URIRef | None] = set()
        for description in self.descriptions:
            used.add(description.uri)
            for statement in description.statements:
                used.add(statement.property)
                if isinstance(statement.value, NonLiteralValue):
                    used.add(statement.value.uri)
        return frozenset(filter(None, used))

    def _resolved(self, name: str) -> str:
        """A `URIRef` if this set gives the name a meaning, and otherwise the name as it is.

        A well-known prefix is left for `as_uri`, so that a program means the same property in every
        record. A URI that the set holds, such as ``<ex:shelf>``, stays within reach by its text.
        """
        if not isinstance(name, str) or isinstance(name, URIRef | BNode):
            return name
        prefix, _, _ = name.partition(":")
        if prefix in WELL_KNOWN:
            return name
        declared = declared_uri(name, self.prefixes)
        if declared is None and not looks_prefixed(name):
            return name
        as_written = uris.uriref(name)
        if as_written in self._uris_in_use:
            return as_written
        return name if declared is None else uris.uriref(declared)

    def _as_uri(self, name: str, role: str) -> URIRef:
        return as_uri(self._resolved(name), role)

    def _as_property(self, name: str) -> URIRef:
        return as_property(self._resolved(name), self.prefixes)

    def description(self, uri: str) -> Description | None:
        """Give the description of the resource with this ``uri``, or None if the set has none.

        Several descriptions of one resource are pooled into one.

        Raises:
            ModelError: ``uri`` is a `str` that is neither an absolute URI nor a prefixed name.
        """
        description = self._index.described.get(uris.uriref(uri))
        if description or uri is None or isinstance(uri, URIRef):
            return description
        # A plain string that is not found may be a prefixed name, or no URI at all.
        return self._index.described.get(self._as_uri(uri, "a described resource's URI"))

    def description_of(self, value: Value | None) -> Description | None:
        """Give the separate description of a ``value``, which is found by its URI or its ref.

        A value that the set does not describe gives None, and so do a literal and None itself.
        """
        if not isinstance(value, NonLiteralValue):
            return None
        return self._index.described.get(self._index.key(value))

    def label(self, value: Value | Description | None, language: str | None = None) -> str | None:
        """Give the best name for a value or a description, or None if it has none.

        That is the value's own string, else a name, label or title from its description, else its
        URI. A period goes by its dates, and a container such as ``rdf:Seq`` by its members.

        Args:
            value: A `ValueString`, a `NonLiteralValue` or a `Description`. None gives None.
            language: The language to prefer, as in `text`.
        """
        if value is None:
            return None
        if isinstance(value, ValueString):
            return value.text
        if isinstance(value, Description):
            string = labels.name_in(value, self.description_of, language)
        else:
            string = labels.best_label(value, self.description_of, language)
            string = string or labels.container_label(value, self.description_of, language)
        if string:
            return string.text
        key = self._index.key(value)
        return str(key) if isinstance(key, URIRef) else None

    @cached_property
    def primary(self) -> Description:
        """The description that the record is about: the book, and not its author.

        `from_dict` and `split` settle it. Otherwise it is usually the titled description that no
        other points to. The manual's page on the mapping has the whole rule.
        """
        index = self._index
        position = primary_position(self)
        if position is not None:
            return index.described[index.key(self.descriptions[position])]
        return choose_primary(list(index.described.values()), self.description_of)

    def text(
        self, property: str, language: str | None = None, *, about: About = None
    ) -> str | None:
        """Give the `label` of one value of a property, or None if no value has one.

        Args:
            property: The property's URI, in full or with a prefix.
            language: The language to prefer. Next best is a variety of it, such as "en-GB" for
                "en", and then a label with no language. Among equals the first value wins.
            about: The resource to look at, as a URI, a `Description` or a `NonLiteralValue`. By
                default it is the `primary` one.

        Raises:
            ModelError: ``property`` or ``about`` is not a valid absolute URI.

        Example:
            >>> import dcam_rdf as dcam
            >>> titles = [dcam.ValueString("Tales"), dcam.ValueString("Märchen", language="de")]
            >>> record = dcam.DescriptionSet.from_dict({"dc:title": titles})
            >>> record.text("dc:title"), record.text("dc:title", "de")
            ('Tales', 'Märchen')
            >>> record.texts("dc:title"), record.texts("dc:title", "fr")
            (['Tales', 'Märchen'], ['Tales'])
        """
        values = self._values(property, about)
        best = labels.best_string(self._labels(values, language), language)
        return best.text if best else None

    def texts(
        self, property: str, language: str | None = None, *, about: About = None
    ) -> list[str]:
        """List the `label` of each value of a property, in order.

        A value with no label is left out. A container gives a label for each member, but an
        ``rdf:Alt`` gives only its best. ``property``, ``about`` and the errors are as in `text`.
        A ``language`` leaves out the labels in another language, and keeps those that have none.
        """
        values = self._values(property, about)
        strings = self._labels(values, language)
        if language:
            strings = [
                s for s in strings if not s.language or languages.matches(s.language, language)
            ]
        return [string.text for string in strings]

    def as_dict(self) -> dict[str, list[str]]:
        """Give the primary description as a dict from each property to its `texts`.

        The keys have only the well-known prefixes, so that `from_dict` takes them back. Labels are
        plain text, so the dict has no languages, datatypes or schemes.
        """
        values_by_name: dict[str, list[Value]] = {}
        for statement in self.primary.statements:
            name = plain_name(statement.property)
            values_by_name.setdefault(name, []).append(statement.value)
        return {
            name: [string.text for string in self._labels(values, None)]
            for name, values in values_by_name.items()
        }

    def _values(self, property: str, about: About) -> tuple[Value, ...]:
        description = self._index.described.get(self._key_of(about))
        # A bad property is refused even if the resource has no description.
        uri = self._as_property(property)
        if description is None:
            return ()
        if isinstance(property, URIRef):
            return description.values(uri)
        # Faulty data may hold a name with a well-known prefix as a URI, as in <dc:title>.
        values = description.values(uris.uriref(property)) or description.values(uri)
        if not values:
            self._warn_of_redeclared_prefix(property, uri, description)
        return values

    def _warn_of_redeclared_prefix(self, name: str, uri: URIRef, description: Description) -> None:
        """Say so if a look-up has missed only because the set gives the prefix another meaning."""
        declared = declared_uri(name, self.prefixes)
        if declared and description.values(uris.uriref(declared)):
            problem = f"{quoted(name)} has a well-known prefix, and so means <{uri}>"
            message = f"{problem}; for what this set calls so, ask for <{declared}>"
            warn([DcamWarning(message, rule="redeclared-prefix")])

    def _labels(self, values: Iterable[Value], language: str | None) -> list[ValueString]:
        strings = []
        for value in values:
            strings += labels.labels_of(value, self.description_of, language)
        return strings

    def _key_of(self, about: About) -> ResourceKey:
        """The key of the resource that an ``about`` argument names."""
        if about is None:
            about = self.primary
        if not isinstance(about, Description | NonLiteralValue):
            return self._as_uri(about, "about")
        key = self._index.key(about)
        if isinstance(about, Description) and key not in self._index.described:
            # An anonymous description goes by its identity, but an equal copy of it will do.
            for description in self.descriptions:
                if description == about:
                    return self._index.key(description)
        return key

    def with_values(
        self, property: str, *values: OneOrMoreValues, about: About = None
    ) -> DescriptionSet:
        """Give a copy in which these values take the place of all that the property has.

        Args:
            property: The property's URI, in full or with a prefix.
            *values: Values or lists of values, as in `from_dict`. So a dict or a `Description`
                stands for a value so described. With no value, the property is removed.
            about: The resource to change, as in `text`. A URI with no description gets one.

        Raises:
            EmptyError: No statement would be left in the set.
            ModelError: A URI or a value is not valid, or ``about`` is a blank node that this set
                does not describe.

        Example:
            >>> import dcam_rdf as dcam
            >>> record = dcam.DescriptionSet.from_dict({"dc:subject": "Law", "dc:date": "1871"})
            >>> record = record.with_values("dc:subject", "Marriage", "Reform")
            >>> record.with_added("dc:subject", "Art").without("dc:subject", "Reform").as_dict()
            {'dc:subject': ['Marriage', 'Art'], 'dc:date': ['1871']}
        """
        edit = self._start_edit(property, about)
        added = edit.build_statements(values)
        return self._finish_edit(edit, removed=edit.current_statements, added=added)

    def with_added(
        self, property: str, *values: OneOrMoreValues, about: About = None
    ) -> DescriptionSet:
        """Give a copy with these values after those that the property has.

        ``property``, ``*values``, ``about`` and `ModelError` are as in `with_values`. A value that
        is there already is not repeated, but one with neither a URI nor a ref is a new resource.
        Each call copies the description, so pass many values in one call, and not one by one.
        """
        edit = self._start_edit(property, about)
        distinct_statements = dict.fromkeys(edit.build_statements(values))
        added = [s for s in distinct_statements if not edit.is_redundant(s)]
        return self._finish_edit(edit, removed=[], added=added)

    def without(self, property: str, *values: ValueLike, about: About = None) -> DescriptionSet:
        """Give a copy without these values of a property, or without all of them.

        Args:
            property: The property's URI, in full or with a prefix.
            *values: The values to remove, each as `Statement` takes it. With none, all are removed.
                A `str` that is not there as a plain literal stands for the values that it labels.
                A value that is not there at all is passed over.
            about: The resource to change, as in `text`.

        Raises:
            EmptyError: No statement would be left in the set.
            ModelError: A URI or a value is not valid.
        """
        edit = self._start_edit(property, about)
        if not values:
            return self._finish_edit(edit, removed=edit.current_statements, added=[])
        removed_identities: set[int] = set()
        for value in values:
            matching = edit.statements_with(value)
            # The subclasses of str, such as URIRef and Literal, are never taken as labels.
            if not matching and type(value) is str:
                matching = [s for s in edit.current_statements if self.label(s.value) == value]
            removed_identities.update(map(id, matching))
        removed = [s for s in edit.current_statements if id(s) in removed_identities]
        return self._finish_edit(edit, removed=removed, added=[])

    def _start_edit(self, property: str, about: About) -> PropertyEdit:
        return PropertyEdit(self._index, self._key_of(about), property, self._as_property)

    def _finish_edit(
        self, edit: PropertyEdit, *, removed: list[Statement], added: list[Statement]
    ) -> DescriptionSet:
        if not removed and not added:
            return self
        descriptions, position = edit.apply(removed, added, primary=self._key_of(self.primary))
        edited = DescriptionSet(descriptions, prefixes=self.prefixes)
        edited._set_primary_position(position)
        return edited

    def value_classes(self, value: Value) -> tuple[URIRef, ...]:
        """Give the URIs of the classes that ``rdf:type`` gives a ``value`` in its description."""
        description = self.description_of(value)
        return description.classes if description else ()

    def with_value_class(self, value: NonLiteralValue, class_uri: str) -> DescriptionSet:
        """Give a copy in which the description of a value says that it is of a class.

        Args:
            value: A `NonLiteralValue` of this set. If it has no description, it gets one. If it has
                neither a URI nor a ref, it gets a ref too, so take it anew from the copy.
            class_uri: The URI of the class, in full or with a prefix.

        Raises:
            ModelError: The value is a literal or is not in this set, or the URI is not valid.
        """
        statement = self._first_statement_with(value)
        if statement is None or not isinstance(value, NonLiteralValue):
            raise ModelError("only a non-literal value of this set can be given a class")
        class_uri = self._as_uri(class_uri, "a value class")
        if class_uri in self.value_classes(value):
            return self

        descriptions = list(self.descriptions)
        if not value.uri and not value.ref:
            # The value needs a ref by which to name the description that it is about to get.
            value = replace(value, ref=next(unused_ids(descriptions)))
            with_ref = Statement(statement.property, value)
            descriptions = [_replace_statement(d, statement, with_ref) for d in descriptions]

        type_statement = Statement(RDF_TYPE, NonLiteralValue(class_uri))
        for position, description in enumerate(descriptions):
            if self._index.key(description) == self._index.key(value):
                extended = (*description.statements, type_statement)
                descriptions[position] = replace(description, statements=extended)
                break
        else:
            descriptions.append(Description([type_statement], uri=value.uri, id=value.ref))
        edited = DescriptionSet(descriptions, prefixes=self.prefixes)
        edited._set_primary_position(primary_position(self))
        return edited

    def _first_statement_with(self, value: Value) -> Statement | None:
        """The first statement with this very value, or else the first with an equal one."""
        statements = [s for description in self.descriptions for s in description.statements]
        for statement in statements:
            if statement.value is value:
                return statement
        return next((s for s in statements if s.value == value), None)

    def isomorphic(self, other: DescriptionSet) -> bool:
        """Say whether this set and the ``other`` stand for the same RDF graph.

        Unlike ``==``, it ignores local ids and repeated statements, which a trip through RDF does
        not keep. `diff` says where two sets differ.

        Raises:
            TypeError: ``other`` is not a `DescriptionSet`.
        """
        expect(other, DescriptionSet, "other", "a DescriptionSet")
        # The operations import the model, so the model can import one only when it is needed.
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
        position = primary_position(self)
        if position is None:
            return self.descriptions, dict(self.prefixes)
        return self.descriptions, dict(self.prefixes), position

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        descriptions, prefixes, *optional_position = state
        assign(self, descriptions=descriptions, prefixes=MappingProxyType(prefixes))
        if optional_position:
            self._set_primary_position(optional_position[0])
        give_id_scope(descriptions)


def _warn_of_shared_id(descriptions: tuple[Description, ...]) -> None:
    shared_id = id_in_two_scopes(descriptions)
    if shared_id:
        problem = f"descriptions from two sets use the local id {quoted(shared_id)}"
        message = f"{problem}, and so now mean one resource; dcam.merge keeps them apart"
        warn([DcamWarning(message, rule="shared-blank-node")])


def _replace_statement(description: Description, old: Statement, new: Statement) -> Description:
    statements = tuple(new if s is old else s for s in description.statements)
    return replace(description, statements=statements)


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
