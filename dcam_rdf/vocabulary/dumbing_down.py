"""Dumb-down: from qualified Dublin Core to the fifteen elements with plain strings.

A statement has two sides. Its property becomes an element (see `elements`), and its value becomes
one string, or one for each member of a container. Either side may be *informed*, and use what is
known of sub-properties or what the set says of a value, or *uninformed*, and go by the statement
alone.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import EmptyError, ModelError, expect
from dcam_rdf.model import (
    Description,
    DescriptionSet,
    Statement,
    Value,
    ValueString,
    labels,
    unchecked,
)
from dcam_rdf.model.containers import container_of, contents_of, is_container
from dcam_rdf.model.namespaces import RDF_NIL, RSS, TITLES, XSD_STRING, short_name
from dcam_rdf.model.sets import primary_position
from dcam_rdf.model.uris import uriref
from dcam_rdf.model.values import RICH_DATATYPES
from dcam_rdf.operations.canonical import as_stated, canonical
from dcam_rdf.option_names import with_options
from dcam_rdf.vocabulary.elements import CONTRIBUTOR, CREATOR, ElementFinder, element_finder
from dcam_rdf.vocabulary.vocabularies import Vocabulary, label_properties_in
from dcam_rdf.vocabulary.words import text_in

_NO_STRING = "statements discarded, their value giving no string"
_SCHEMES_DISCARDED = "encoding schemes discarded"
_TITLED_DISCARDED = (
    "other titled descriptions discarded ({split} or {split_by} can make records of them)"
)
# What is lost of a property. In a tally, each of these follows the property's name.
_OUTSIDE_SIMPLE_DC = "discarded, being outside simple DC"
_GIVES_NO_STRING = "discarded, its value giving no string"
_LOSES_STRINGS = "lost a string or rich representation of its value"
_BREAKS_OFF = "kept as far as its list goes, which breaks off"

_TITLES = TITLES | {uriref(RSS + "title")}

# Simple statements, each under its element, text and language, so that none comes twice.
_SimpleStatements: TypeAlias = dict[tuple[URIRef, str, str | None], Statement]
# How often each property has suffered each kind of loss.
_Losses: TypeAlias = Counter[tuple[URIRef, str]]


def dumb_down(
    description_set: DescriptionSet,
    *,
    informed_properties: bool = True,
    informed_values: bool = True,
    language: str | None = None,
    primary: bool | str = False,
    vocabulary: Vocabulary | None = None,
    tally: Counter[str] | None = None,
) -> DescriptionSet:
    """Reduce a set to simple Dublin Core: the fifteen elements, with plain strings.

    Strings keep their language. Schemes, datatypes and whatever fits no element are discarded with
    no warning, so pass a ``tally`` to learn what was lost.

    Args:
        description_set: The set to reduce.
        informed_properties: Whether a property becomes the nearest element that it refines, as
            ``dcterms:created`` becomes ``dc:date``. If not, only the fifteen elements are kept.
        informed_values: Whether a value becomes its best label, which may come from its
            description, and a container gives a statement for each member. If not, a value gives
            its URI or else a string, and its description is discarded.
        language: The language to prefer among the strings and names of one value.
        primary: True keeps only the primary description, as a format such as ``oai_dc`` needs. A
            URI keeps only the description of that resource.
        vocabulary: A `Vocabulary` with your own terms, which add to the built-in ones. Those that
            are sub-properties of a name, a label or a title give labels too.
        tally: A `collections.Counter`, to which what was discarded is added, in all and by
            property. Give each thread its own.

    Returns:
        A `DescriptionSet` with a simple description for each one that has something to give.

    Raises:
        EmptyError: No statement is left.
        ModelError: ``primary`` is a URI that the set does not describe.
        TypeError: ``description_set`` or ``vocabulary`` is of the wrong type.

    Example:
        >>> import dcam_rdf as dcam
        >>> from collections import Counter
        >>> fields = {"dcterms:creator": {"foaf:name": "George Eliot"}, "dcterms:audience": "all"}
        >>> tally = Counter()
        >>> dcam.dumb_down(dcam.DescriptionSet.from_dict(fields), tally=tally).as_dict()
        {'dc:creator': ['George Eliot']}
        >>> tally["dcterms:audience discarded, being outside simple DC"]
        1
    """
    expect(description_set, DescriptionSet, "description_set", "a DescriptionSet")
    pooled = as_stated(description_set) or canonical(description_set)
    callers_tally = tally
    tally = Counter()
    element_for = element_finder(vocabulary, is_informed=informed_properties)
    losses: _Losses = Counter()
    own_labels = label_properties_in(vocabulary)
    chooser = _StringChooser(pooled, informed_values, language, own_labels, tally, losses)

    # Each simple description, by the identity of the one that it is made from.
    simple: dict[int, Description] = {}
    related_identities = set() if primary else _related_identities(pooled)
    kept = _descriptions_to_keep(pooled, primary, informed_values, related_identities)
    for description in kept:
        if is_container(description):
            continue
        statements, left_out = _simple_statements(description, element_for, chooser, tally)
        is_value = id(description) in related_identities
        for property in left_out:
            # A value's name is not lost, since it lives on as the value's string.
            if not (is_value and (labels.gives_label(property) or property in own_labels)):
                losses[property, _OUTSIDE_SIMPLE_DC] += 1
        if statements:
            made = unchecked.description(statements.values(), description.uri, None)
            simple[id(description)] = made
    if not simple:
        raise EmptyError("no statement is left after dumb-down to the fifteen elements")
    tally["descriptions discarded"] += len(pooled) - len(simple)
    titled_count = sum(_is_other_titled(other, kept[0]) for other in pooled) if primary else 0
    if titled_count:
        tally[with_options(_TITLED_DISCARDED)] += titled_count
    for (property, loss), count in losses.items():
        tally[_counted_as(property, loss)] += count
    if callers_tally is not None:
        callers_tally.update({what: count for what, count in tally.items() if count})
    position = _position_of_stated_primary(pooled, list(simple))
    return unchecked.description_set(
        simple.values(), pooled.prefixes, is_canonical=True, primary_position=position
    )


def _position_of_stated_primary(original: DescriptionSet, kept_identities: list[int]) -> int | None:
    if primary_position(original) is None or id(original.primary) not in kept_identities:
        return None
    return kept_identities.index(id(original.primary))


def _is_other_titled(description: Description, primary: Description) -> bool:
    if description is primary:
        return False
    return any(statement.property in _TITLES for statement in description.statements)


@lru_cache(maxsize=4096)
def _counted_as(property: URIRef, loss: str) -> str:
    return f"{short_name(property)} {loss}"


def _descriptions_to_keep(
    description_set: DescriptionSet,
    primary: bool | str,
    informed_values: bool,
    related_identities: set[int],
) -> Sequence[Description]:
    if isinstance(primary, str):
        description = description_set.description(primary)
        if not description:
            raise ModelError(f"the record has no description of <{primary}>")
        return [description]
    if primary:
        return [description_set.primary]
    if informed_values:
        return description_set.descriptions
    # The description of a value is discarded, unless it is the primary one.
    return [
        description
        for description in description_set
        if description is description_set.primary or id(description) not in related_identities
    ]


def _related_identities(description_set: DescriptionSet) -> set[int]:
    """The ``id()`` of each description that is about a value of another."""
    related_identities = set()
    for description in description_set:
        for statement in description.statements:
            if isinstance(statement.value, ValueString):
                continue
            related = description_set.description_of(statement.value)
            if related is not None and related is not description:
                related_identities.add(id(related))
    return related_identities


def _simple_statements(
    description: Description,
    element_for: ElementFinder,
    chooser: _StringChooser,
    tally: Counter[str],
) -> tuple[_SimpleStatements, list[URIRef]]:
    """The simple statements, and the property of each statement that fits no element."""
    statements: _SimpleStatements = {}
    left_out = []
    names_with_roles = []
    for statement in description.statements:
        element, counted_as, is_role = element_for(statement.property)
        if counted_as:
            tally[counted_as] += 1
        if element is None:
            left_out.append(statement.property)
            continue
        for string in chooser.plain_strings(statement.property, statement.value):
            statements[element, string.text, string.language] = unchecked.statement(element, string)
            if is_role:
                names_with_roles.append(string)
    # A creator whose role is given is not a further contributor.
    for name in names_with_roles:
        if (CREATOR, name.text, name.language) in statements:
            statements.pop((CONTRIBUTOR, name.text, name.language), None)
    return statements, left_out


class _StringChooser:
    """Chooses the strings that stand for the values of one set, and counts what is discarded."""

    def __init__(
        self,
        description_set: DescriptionSet,
        is_informed: bool,
        language: str | None,
        own_labels: frozenset[URIRef],
        tally: Counter[str],
        losses: _Losses,
    ) -> None:
        self._description_of = description_set.description_of
        self._is_informed = is_informed
        self._language = language
        self._own_labels = own_labels
        self._tally = tally
        self._losses = losses
        # A value that statements share is worked out once, and its losses are counted once.
        self._chosen_by_identity: dict[int, ValueString | None] = {}

    def plain_strings(self, property: URIRef, value: Value) -> Iterator[ValueString]:
        """The value's string, or one for each member, without a datatype or outer spaces."""
        candidates: Iterable[ValueString | None]
        if isinstance(value, ValueString) and value.datatype not in RICH_DATATYPES:
            candidates = (value,)
        else:
            candidates = (self._string_for(property, m) for m in self._members(property, value))
        for string in candidates:
            text = string.text.strip() if string else ""
            if not string or not text:
                self._count_no_string(property)
            elif string.datatype:
                self._tally[_SCHEMES_DISCARDED] += 0 if string.datatype == XSD_STRING else 1
                yield unchecked.value_string(text, string.language, None)
            elif text != string.text:
                yield unchecked.value_string(text, string.language, None)
            else:
                yield string

    def _members(self, property: URIRef, value: Value) -> list[Value]:
        """The members of a container. Any other value is its own one member."""
        container = container_of(value, self._description_of)
        if not self._is_informed or not container:
            return [value]
        members, loose_ends = contents_of(container, self._description_of)
        if loose_ends:
            self._losses[property, _BREAKS_OFF] += 1
        if not members:
            self._count_no_string(property)
        self._tally["containers turned into repeated statements"] += 1 if members else 0
        return members

    def _string_for(self, property: URIRef, value: Value) -> ValueString | None:
        if id(value) not in self._chosen_by_identity:
            self._chosen_by_identity[id(value)] = self._choose(property, value)
        return self._chosen_by_identity[id(value)]

    def _choose(self, property: URIRef, value: Value) -> ValueString | None:
        uri = None
        if isinstance(value, ValueString):
            if not labels.is_rich(value):
                return value
            strings: Sequence[ValueString] = (value,)
        else:
            strings = value.strings
            if value.uri and value.uri != RDF_NIL:
                uri = unchecked.value_string(str(value.uri), None, None)
            # Adding 0 still gives the count its place in the order of the tally.
            self._tally[_SCHEMES_DISCARDED] += 1 if value.scheme else 0

        if self._is_informed:
            chosen = self._label_or_words(value, strings) or uri
        else:
            chosen = uri or self._best_plain_string(strings)

        if uri and chosen is not uri:
            self._tally["value URIs discarded"] += 1
        self._count_unused(property, strings, chosen)
        return chosen

    def _label_or_words(self, value: Value, strings: Sequence[ValueString]) -> ValueString | None:
        """The value's best label, or else the words of a rich representation."""
        label = labels.best_label(value, self._description_of, self._language, self._own_labels)
        if label:
            return text_in(label) if labels.is_rich(label) else label
        for string in strings:
            words = text_in(string)
            if words:
                return words
        return None

    def _best_plain_string(self, strings: Sequence[ValueString]) -> ValueString | None:
        plain = [string for string in strings if string.text.strip() and not labels.is_rich(string)]
        return labels.best_string(plain, self._language)

    def _count_unused(
        self, property: URIRef, strings: Sequence[ValueString], chosen: ValueString | None
    ) -> None:
        unused = len(strings)
        if id(chosen) in map(id, strings):
            unused -= 1
        if unused:
            self._tally["value strings and rich representations discarded"] += unused
            self._losses[property, _LOSES_STRINGS] += unused

    def _count_no_string(self, property: URIRef) -> None:
        self._tally[_NO_STRING] += 1
        self._losses[property, _GIVES_NO_STRING] += 1
