"""The description set, with the methods that look things up in it and make edited copies."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import chain
from types import EllipsisType, MappingProxyType
from typing import Any, ClassVar, TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import DcamWarning, EmptyError, ModelError, expect, quoted
from dcam_rdf.model import labels, uris
from dcam_rdf.model.building import (
    FieldsByProperty,
    OneOrMoreValues,
    StatementBuilder,
    WholeSet,
    each_value,
)
from dcam_rdf.model.containers import is_alternative
from dcam_rdf.model.descriptions import Description, Statement
from dcam_rdf.model.editing import PropertyEdit
from dcam_rdf.model.frozen import assign, call_repr, checked_members, same_members
from dcam_rdf.model.index import ResourceIndex, ResourceKey, find_uris_of_ids
from dcam_rdf.model.local_ids import give_id_scope, id_in_two_scopes, unused_ids
from dcam_rdf.model.namespaces import RDF_TYPE, plain_name
from dcam_rdf.model.prefixes import OwnNames, declared_uri, warn_of_redeclared_prefix
from dcam_rdf.model.primary import choose_primary
from dcam_rdf.model.values import NonLiteralValue, Value, ValueString, as_value
from dcam_rdf.notices import warn

# How a caller names a resource of a set.
Resource: TypeAlias = str | Description | Value | WholeSet
# The resource that a look-up or an edit is about. Left out, it is the primary one.
About: TypeAlias = Resource | EllipsisType | None


class NotebookDisplay:
    """A base class for objects that show as HTML in Jupyter.

    Rendering is a higher layer than the model, so ``dcam_rdf/__init__.py`` supplies the method.
    """

    _repr_html_: ClassVar[Callable[[object], str]]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class DescriptionSet(NotebookDisplay, WholeSet):
    """One record: a description of a resource, with any descriptions of related things.

    A set is immutable, so threads may share it. Iterating gives its descriptions. ``==`` ignores
    their order and the prefixes, but not local ids; `isomorphic` compares two sets as RDF.

    An edit returns a copy, which keeps the order and the `primary`. It drops a description that has
    no statement left, and a blank one that nothing uses any more.

    The methods know the well-known prefixes, which `Statement` explains, and also the set's own. So
    ``record.text("ex:shelf")`` works on a record that declares ``ex``. That holds for a property, a
    scheme, a key of a dict value, ``about``, a described resource and a class. A URI that the set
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
        assign(self, descriptions=members, prefixes=MappingProxyType(_plain_prefixes(prefixes)))
        # The index is built at once, because that refuses an id that is given two URIs.
        _ = self._index
        give_id_scope(members)
        _warn_of_shared_id(members)

    @classmethod
    def from_dict(
        cls,
        fields: FieldsByProperty,
        uri: str | None = None,
        *,
        prefixes: Mapping[str, str] | None = None,
    ) -> DescriptionSet:
        """Make a set about one resource, which is its `primary`.

        Args:
            fields: A dict, or a row of a DataFrame, that gives each property a value or a list of
                values. A value is anything that `Statement` takes. None, NaN, NaT and NA are left
                out. A dict or a `Description` stands for a value so described. A `DescriptionSet`
                stands for its primary resource, and brings all its descriptions along. In any
                dict, the key "@id" gives the resource's URI.
            uri: The URI of the resource, if it has one and "@id" does not give it.
            prefixes: The set's own prefixes, which the keys and the URIs may then use.

        Raises:
            ModelError: There is no statement, a URI or a value is not valid, or ``uri`` and "@id"
                differ.
            TypeError: ``fields`` is not a dict.

        Example:
            >>> import dcam_rdf as dcam
            >>> eliot = {"@id": "ex:eliot", "foaf:name": "Eliot"}
            >>> fields = {"@id": "ex:book", "dc:subject": ["Law", "Reform"], "dc:creator": eliot}
            >>> record = dcam.DescriptionSet.from_dict(fields, prefixes={"ex": "urn:example:"})
            >>> print(record.primary.uri, record.as_dict())
            urn:example:book {'dc:subject': ['Law', 'Reform'], 'dc:creator': ['Eliot']}
        """
        if not hasattr(fields, "items"):
            raise TypeError(f"fields must be a dict, not {type(fields).__name__}")
        names = OwnNames(_plain_prefixes(prefixes), is_in_use=lambda uri: False)
        builder = StatementBuilder(names)
        own_uri, statements = builder.from_dict(fields)
        if uri is not None:
            uri = names.as_uri(uri, "a described resource's URI")
            if own_uri not in (None, uri):
                raise ModelError(
                    f'a resource has one URI, but uri is <{uri}> and "@id" <{own_uri}>'
                )
        primary = Description(statements, uri=uri or own_uri)
        description_set = cls([primary, *builder.new_descriptions], prefixes=prefixes)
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

    @property
    def _names(self) -> OwnNames:
        return OwnNames(self.prefixes, is_in_use=lambda uri: uri in self._index.uris_in_use)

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
        return self._index.described.get(self._names.as_uri(uri, "a described resource's URI"))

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
        URI. One in the wanted language goes before all others.
        A period goes by its dates, and a container such as ``rdf:Seq`` by its members.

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

        `with_primary`, `from_dict` and `split` state it. Otherwise it is usually the titled
        description that no other points to. The manual's page on the mapping has the whole rule.
        """
        index = self._index
        position = primary_position(self)
        if position is not None:
            return index.described[index.key(self.descriptions[position])]
        return choose_primary(list(index.described.values()), self.description_of)

    def with_primary(self, about: Resource) -> DescriptionSet:
        """Give the same set, with the description of this resource as its `primary` one.

        Nothing is copied, so it is quick however large the set is. Edits, pickles and our own JSON
        keep the choice. RDF has no place for it.

        Args:
            about: The resource, as in `text`.

        Raises:
            ModelError: The set has no description of it.
        """
        position = None if about is None else self._index.positions.get(self._key_of(about))
        if position is None:
            raise ModelError(f"the set has no description of {quoted(str(about))}")
        view = object.__new__(DescriptionSet)
        assign(
            view,
            descriptions=self.descriptions,
            prefixes=self.prefixes,
            _index=self._index,
            _is_canonical=self._is_canonical,
            _primary_position=position,
        )
        return view

    def related(
        self, property: str, *, scheme: str | None = None, about: About = ...
    ) -> list[DescriptionSet]:
        """Follow a property: for each value that is described, give the set `with_primary` that.

        A literal is left out, and so is a value of which the set has no description; `texts` has
        those too. A container gives its members, but an ``rdf:Alt`` only the first that is
        described. The arguments and the errors are as in `text`.

        Example:
            >>> import dcam_rdf as dcam
            >>> eliot = {"foaf:name": "George Eliot", "foaf:birthday": "11-22"}
            >>> book = dcam.DescriptionSet.from_dict({"dcterms:creator": [eliot, "Anonymous"]})
            >>> [author.text("foaf:birthday") for author in book.related("dcterms:creator")]
            ['11-22']
        """
        scheme_uri = self._as_scheme(scheme)
        described: list[Value] = []
        for value in self._values(property, about):
            members = labels.members_in_scheme(value, self.description_of, scheme_uri)
            members = [member for member in members if self.description_of(member)]
            described += members[:1] if is_alternative(value, self.description_of) else members
        return [self.with_primary(value) for value in described]

    def text(
        self,
        property: str,
        language: str | None = None,
        *,
        scheme: str | None = None,
        about: About = ...,
    ) -> str | None:
        """Give the `label` of one value of a property, or None if no value has one.

        Args:
            property: The property's URI, in full or with a prefix.
            language: The language to prefer. For "en-GB" the next best is "en", as in the lookup
                of RFC 4647, then another variety of English, and then a label with no language.
                Among equals the first value wins.
            scheme: Take only the values in this encoding scheme. A vocabulary, such as
                "dcterms:LCSH", picks its members. A syntax, such as "dcterms:RFC4646", picks the
                strings of that datatype, whether they are literals or the strings of a value.
            about: The resource to look at, as a URI, a `Description`, a `NonLiteralValue`, or a set
                that `related` gave. Left out, it is the `primary` one. So it is if it is None, but
                with a warning, since None is also what an absent value is.

        Raises:
            ModelError: ``property``, ``scheme`` or ``about`` is not a valid absolute URI.

        Example:
            >>> import dcam_rdf as dcam
            >>> titles = [dcam.ValueString("Tales"), dcam.ValueString("Märchen", language="de")]
            >>> record = dcam.DescriptionSet.from_dict({"dc:title": titles})
            >>> record.text("dc:title"), record.text("dc:title", "de")
            ('Tales', 'Märchen')
            >>> record.texts("dc:title"), record.texts("dc:title", "fr")
            (['Tales', 'Märchen'], ['Tales'])
        """
        strings = self._labels(self._values(property, about), language, scheme)
        best = labels.best_string(strings, language)
        return best.text if best else None

    def texts(
        self,
        property: str,
        language: str | None = None,
        *,
        scheme: str | None = None,
        about: About = ...,
    ) -> list[str]:
        """List the `label` of each value of a property, in order.

        A value with no label is left out. A container gives a label for each member, but an
        ``rdf:Alt`` gives only its best. The arguments and the errors are as in `text`.

        A ``language`` leaves out the labels in another language, and keeps those that have none.
        For "en-GB" it keeps "en" too, but "en-US" only if no label fits better.
        """
        strings = self._labels(self._values(property, about), language, scheme)
        if language:
            strings = labels.in_language(strings, language)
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
        uri = self._names.as_property(property)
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
            warn_of_redeclared_prefix(name, uri, declared)

    def _labels(
        self, values: Iterable[Value], language: str | None, scheme: str | None = None
    ) -> list[ValueString]:
        scheme_uri = self._as_scheme(scheme)
        strings = []
        for value in values:
            strings += labels.labels_of(value, self.description_of, language, scheme_uri)
        return strings

    def _as_scheme(self, scheme: str | None) -> URIRef | None:
        return None if scheme is None else self._names.as_property(scheme, "an encoding scheme")

    def _key_of(self, about: About) -> ResourceKey:
        """The key of the resource that an ``about`` argument names."""
        if about is None:
            _warn_of_absent_resource()
        if about is None or isinstance(about, EllipsisType):
            about = self.primary
        elif isinstance(about, WholeSet):
            about = about.primary
        elif isinstance(about, ValueString):
            raise ModelError(f"about must be a resource, and {quoted(about.text)} is a literal")
        if not isinstance(about, Description | NonLiteralValue):
            return self._names.as_uri(about, "about")
        key = self._index.key(about)
        if isinstance(about, Description) and key not in self._index.described:
            # An anonymous description goes by its identity, but an equal copy of it will do.
            for description in self.descriptions:
                if description == about:
                    return self._index.key(description)
        return key

    def with_values(
        self, property: str, *values: OneOrMoreValues, about: About = ...
    ) -> DescriptionSet:
        """Give a copy in which these values take the place of all that the property has.

        Args:
            property: The property's URI, in full or with a prefix.
            *values: Values or lists of values, as in `from_dict`. So a dict, a `Description`
                or a set stands for a value so described. With no value, the property is removed.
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
        self, property: str, *values: OneOrMoreValues, about: About = ...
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

    def without(
        self, property: str, *values: OneOrMoreValues, about: About = ...
    ) -> DescriptionSet:
        """Give a copy without these values of a property, or without all of them.

        Args:
            property: The property's URI, in full or with a prefix.
            *values: The values to remove, or lists of them. With no argument, all are removed.
                Each is as `Statement` takes it, or is a resource as ``about`` takes it. A `str`
                that is not there as a plain literal stands for the values that it labels. A value
                that is not there at all is passed over.
            about: The resource to change, as in `text`.

        Raises:
            EmptyError: No statement would be left in the set.
            ModelError: A URI or a value is not valid.
        """
        edit = self._start_edit(property, about)
        if not values:
            return self._finish_edit(edit, removed=edit.current_statements, added=[])

        @cache
        def statements_by_label() -> dict[str | None, list[Statement]]:
            by_label: dict[str | None, list[Statement]] = {}
            for statement in edit.current_statements:
                by_label.setdefault(self.label(statement.value), []).append(statement)
            return by_label

        removed_identities: set[int] = set()
        for value in chain.from_iterable(map(each_value, values)):
            if isinstance(value, Description | WholeSet):
                matching = edit.statements_leading_to(self._key_of(value))
            else:
                matching = edit.statements_with(as_value(value))
            # The subclasses of str, such as URIRef and Literal, are never taken as labels.
            if not matching and type(value) is str:
                matching = statements_by_label().get(value, [])
            removed_identities.update(map(id, matching))
        removed = [s for s in edit.current_statements if id(s) in removed_identities]
        return self._finish_edit(edit, removed=removed, added=[])

    def _start_edit(self, property: str, about: About) -> PropertyEdit:
        return PropertyEdit(self._index, self._key_of(about), property, self._names)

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
        class_uri = self._names.as_uri(class_uri, "a value class")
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


def _plain_prefixes(prefixes: Mapping[str, str] | None) -> dict[str, str]:
    return {str(prefix): str(namespace) for prefix, namespace in (prefixes or {}).items()}


def _warn_of_absent_resource() -> None:
    problem = "about is None, which means the primary description, and not a value that is absent"
    advice = "leave about out, or follow the property with related"
    warn([DcamWarning(f"{problem}; {advice}", rule="about-none")])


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
    """The position of the primary description, where it has been stated, as by a split or an edit.

    Otherwise it is None, and `choose_primary` finds the primary description by its rule.
    """
    return description_set._primary_position
