"""Dumb-down: from qualified Dublin Core to the fifteen elements with plain strings."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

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
from dcam_rdf.model.containers import container_of, is_container, members_of
from dcam_rdf.model.values import RICH_DATATYPES
from dcam_rdf.operations.canonical import as_stated, canonical
from dcam_rdf.vocabulary.elements import CONTRIBUTOR, CREATOR, Element, element_finder
from dcam_rdf.vocabulary.vocabularies import Vocabulary
from dcam_rdf.vocabulary.words import text_in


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
    """Simple Dublin Core: one simple description for each description that has something to give.

    ``primary`` keeps only the main description, or the one with that URI. ``language`` picks among
    a value's strings. ``vocabulary`` adds to the built-in terms. ``tally`` counts the discards.
    """
    expect(description_set, DescriptionSet, "description_set", "a DescriptionSet")
    source = as_stated(description_set) or canonical(description_set)
    tally = Counter() if tally is None else tally
    element_for = element_finder(vocabulary, informed_properties)
    strings = _Strings(source, informed_values, language, tally)
    simple = []
    for description in _chosen(source, primary, informed_values):
        if not is_container(description) and (
            statements := _simple_statements(description, element_for, strings, tally)
        ):
            simple.append(unchecked.description(statements, description.uri, None))
    if not simple:
        raise EmptyError("no statement is left after dumb-down to the fifteen elements")
    tally["descriptions discarded"] += len(source) - len(simple)
    return unchecked.description_set(simple, source.prefixes, is_canonical=True)


def _chosen(source: DescriptionSet, primary: bool | str, related: bool) -> Sequence[Description]:
    if isinstance(primary, str):
        if described := source.description(primary):
            return [described]
        raise ModelError(f"the record has no description of <{primary}>")
    if primary:
        return [source.primary]
    if related:
        return source.descriptions
    links = ((d, source.description_of(s.value)) for d in source for s in d.statements)
    of_values = {id(target) for holder, target in links if target is not holder}
    return [d for d in source.descriptions if d is source.primary or id(d) not in of_values]


def _simple_statements(
    description: Description,
    element_for: Callable[[URIRef], Element],
    strings: _Strings,
    tally: Counter[str],
) -> list[Statement]:
    statements: dict[tuple[URIRef, str, str | None], Statement] = {}
    roles = []
    for statement in description.statements:
        element, remark, is_role = element_for(statement.property)
        if remark:
            tally[remark] += 1
        if element is None:
            continue
        value = statement.value
        is_plain = type(value) is ValueString and value.datatype not in RICH_DATATYPES
        for string in (value,) if is_plain else strings.of(value):
            if not isinstance(string, ValueString) or not (text := string.text.strip()):
                tally["statements discarded, their value giving no string"] += 1
                continue
            if string.datatype:
                tally["encoding schemes discarded"] += 1
            plain = unchecked.value_string(text, string.language, None)
            statements[element, text, string.language] = unchecked.statement(element, plain)
            if is_role:
                roles.append((text, string.language))
    for name in roles:  # a creator whose role is given is not a further contributor
        if (CREATOR, *name) in statements:
            statements.pop((CONTRIBUTOR, *name), None)
    return list(statements.values())


class _Strings:
    """The string for each value. A shared value is worked out once."""

    def __init__(
        self, source: DescriptionSet, is_informed: bool, language: str | None, tally: Counter[str]
    ) -> None:
        self._description_of, self._is_informed = source.description_of, is_informed
        self._language, self._tally = language, tally
        self._known: dict[int, ValueString | None] = {}

    def of(self, value: Value) -> Iterator[ValueString | None]:
        """One for each member of a container, and None for a value that gives no string."""
        members = [value]
        if self._is_informed and container_of(value, self._description_of):
            if not (members := members_of(value, self._description_of)):
                yield None
            self._tally["containers turned into repeated statements"] += bool(members)
        for member in members:
            if id(member) not in self._known:
                self._known[id(member)] = self._string_for(member)
            yield self._known[id(member)]

    def _string_for(self, value: Value) -> ValueString | None:
        if isinstance(value, ValueString) and not labels.is_rich(value):
            return value
        uri, given = None, (value,) if isinstance(value, ValueString) else value.strings
        if not isinstance(value, ValueString):
            uri = unchecked.value_string(str(value.uri), None, None) if value.uri else None
            self._tally["encoding schemes discarded"] += value.scheme is not None
        if self._is_informed:
            chosen = labels.best_label(value, self._description_of, self._language)
            if chosen is None or labels.is_rich(chosen):
                chosen = next(filter(None, map(text_in, [chosen] if chosen else given)), uri)
        else:
            plain = [s for s in given if s.text.strip() and not labels.is_rich(s)]
            chosen = uri or labels.best_string(plain, self._language)
        if uri and chosen is not uri:
            self._tally["value URIs discarded"] += 1
        if unused := len(given) - any(string is chosen for string in given):
            self._tally["value strings and rich representations discarded"] += unused
        return chosen
