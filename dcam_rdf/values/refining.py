"""Giving plain strings their schemes and URIs, where their meaning is plain."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

from rdflib import URIRef

from dcam_rdf.errors import expect
from dcam_rdf.model import (
    Description,
    DescriptionSet,
    NonLiteralValue,
    Statement,
    Value,
    ValueString,
    unchecked,
)
from dcam_rdf.model.namespaces import as_uri
from dcam_rdf.model.sets import index_of
from dcam_rdf.values import languages, rules, texts
from dcam_rdf.values.changes import COUNTED_AS, Change, ChangeLog
from dcam_rdf.values.dates import DateOrder
from dcam_rdf.vocabulary.vocabularies import Vocabulary


def refine(
    description_set: DescriptionSet,
    *,
    separate: Iterable[str] | str = (),
    date_order: DateOrder | None = None,
    tally: Counter[str] | None = None,
) -> DescriptionSet:
    """The set with standard dates, languages, types, formats, rights and DOIs, and mended text.

    A value changes only where its meaning is plain, and a second run changes nothing. The values of
    the properties in ``separate`` are split at ``;`` and ``|``. ``date_order`` is "dmy" or "mdy".
    ``tally``, if given, counts the changes.
    """
    expect(description_set, DescriptionSet, "description_set", "a DescriptionSet")
    expect(separate, Iterable, "separate", "a list of properties")
    if date_order not in (None, "dmy", "mdy"):
        raise ValueError("date_order must be 'dmy' or 'mdy'")
    lists = properties_to_separate((separate,) if isinstance(separate, str) else tuple(separate))
    refiner = _Refiner(description_set, rules.built_in(date_order), lists)
    descriptions = list(map(refiner.description, description_set.descriptions))
    if tally is not None:
        tally.update(COUNTED_AS[change.rule] for change in refiner.changes)
    if isinstance(tally, ChangeLog):
        tally.changes += refiner.changes
    if not refiner.changes:
        return description_set
    return unchecked.description_set(
        descriptions,
        description_set.prefixes,
        is_canonical=False,
        primary_position=_primary(description_set),
    )


def _primary(description_set: DescriptionSet) -> int | None:
    """Its position. With other statements and links, another might be chosen."""
    if len(description_set) == 1:
        return None
    index = index_of(description_set)
    keys = list(map(index.key, description_set.descriptions))
    return keys.index(index.key(description_set.primary))


@lru_cache
def properties_to_separate(names: tuple[str, ...]) -> frozenset[URIRef]:
    named = [as_uri(name, "a property to separate") for name in names]
    return frozenset(Vocabulary.built_in().with_narrower(named))


class _Refiner:
    def __init__(self, whole: DescriptionSet, table: rules.Rules, lists: frozenset[URIRef]) -> None:
        self._whole, self._rule_of, self._lists = whole, table.of, lists
        self._mended: dict[int, NonLiteralValue] = {}  # by identity, as a value may be shared
        self._statement: Statement
        self.changes: list[Change] = []

    def description(self, description: Description) -> Description:
        kept: dict[object, Statement] = {}
        earlier = len(self.changes)
        for statement in description.statements:
            self._statement, property = statement, statement.property
            for value in self._values(statement.value, property):
                if (key := rules.identity(property, value)) in kept:
                    self._note("repeated-statement", _shown(value), "")
                elif value is statement.value:
                    kept[key] = statement
                else:
                    kept[key] = unchecked.statement(property, value)
        if len(self.changes) == earlier and not self._mended:
            return description
        return unchecked.description(kept.values(), description.uri, description.id)

    def _note(self, rule: str, before: str, after: str, scheme: str | None = None) -> None:
        self.changes.append(Change(self._statement, rule, before, after, scheme))

    def _values(self, value: Value, property: URIRef) -> Sequence[Value]:
        value = self._string(value) if isinstance(value, ValueString) else self._strings(value)
        values = self._separated(value) if property in self._lists else [value]
        rule = self._rule_of(property)
        return [self._standard(one, rule) for one in values] if rule and rule.name else values

    def _string(self, string: ValueString) -> ValueString:
        text, tag = string.text, string.language
        if texts.may_be_damaged(text) and rules.is_plain(string):
            for rule, mended in texts.mendings(text):
                self._note(rule, text, text := mended)
        if tag and (meant := languages.of_tag(tag)[0]) != tag:
            self._note("language-tag", tag, tag := meant)
        if text is string.text and tag is string.language:
            return string
        return unchecked.value_string(text, tag, string.datatype)

    def _strings(self, value: NonLiteralValue) -> NonLiteralValue:
        if id(value) not in self._mended:
            strings = tuple(map(self._string, value.strings))
            if all(new is old for new, old in zip(strings, value.strings, strict=True)):
                return value
            self._mended[id(value)] = unchecked.non_literal(
                value.uri, value.scheme, strings, value.ref
            )
        return self._mended[id(value)]

    def _separated(self, value: Value) -> Sequence[Value]:
        """A literal's pieces, or those of a value that is no more than a string in a scheme."""
        if isinstance(value, ValueString):
            return self._pieces(value)
        if value.uri or value.ref or len(value.strings) != 1:
            return [value]
        pieces = self._pieces(value.strings[0])
        if pieces[0] is value.strings[0]:
            return [value]
        return [unchecked.non_literal(None, value.scheme, (piece,), None) for piece in pieces]

    def _pieces(self, string: ValueString) -> list[ValueString]:
        if not rules.is_plain(string) or (pieces := texts.pieces(string.text)) == [string.text]:
            return [string]
        found = []
        for piece in pieces:
            self._note("list", string.text, piece)
            part = unchecked.value_string(piece, string.language, string.datatype)
            # A piece may be mended where the whole is not.
            found += self._pieces(self._string(part))
        return found

    def _standard(self, value: Value, rule: rules.Rule) -> Value:
        text, (better, fault) = rules.judged(value, rule)
        if better is None:
            return value
        if isinstance(better, NonLiteralValue):
            if isinstance(value, NonLiteralValue) and value.uri:
                if not fault or value.ref or self._whole.description_of(value):  # tied to the URI
                    return value
                better = unchecked.non_literal(better.uri, value.scheme, value.strings, None)
            else:  # a blank value is known by its identity, so each use needs its own
                better = unchecked.non_literal(better.uri, better.scheme, better.strings, None)
        if better == value:
            return value
        scheme = better.datatype if isinstance(better, ValueString) else better.scheme
        self._note(rule.name, text, _shown(better), scheme)
        strings = (value,) if isinstance(value, ValueString) else () if value.uri else value.strings
        for tag in filter(None, (string.language for string in strings)):
            self._note("language-tag", tag, "")
        return better


def _shown(value: Value) -> str:
    return str(getattr(value, "uri", None) or value)
