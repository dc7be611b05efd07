"""Applying a crosswalk to a description set.

Each statement goes to the rules that take its property. A rule treats the value's text in steps:

1. It splits the text at its separator.
2. If it has lookups, or holds URIs, it seeks a match for each piece, which takes the piece's place.
3. A piece that stays gets the rule's language. It gets the rule's scheme too, unless a match was
   sought and not found.

The work is done on the compact twins of the model's objects (see `mapping.compact`), so a run that
only writes the result builds no objects.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TypeAlias

from rdflib import URIRef

from dcam_rdf.crosswalks.lookups import LookupMatch
from dcam_rdf.crosswalks.table import Crosswalk, CrosswalkRule
from dcam_rdf.errors import EmptyError, expect
from dcam_rdf.mapping.compact import (
    AnyDescription,
    AnyValue,
    CompactDescription,
    CompactStatement,
    CompactValue,
    LazyDescriptionSet,
    built,
    descriptions_of,
    is_unbuilt,
    statements_of,
    strings_of,
    uris_of_ids,
    works_on_triples,
)
from dcam_rdf.mapping.triples import LightLiteral, is_literal
from dcam_rdf.model import DescriptionSet, Statement
from dcam_rdf.model.namespaces import RDF_HTML, RDF_XML_LITERAL, XSD_STRING
from dcam_rdf.model.sets import index_of
from dcam_rdf.sheets.term_cells import name_of, pieces_of
from dcam_rdf.values.changes import Change, ChangeLog, Unmatched

_Value: TypeAlias = LightLiteral | CompactValue

# What a tally counts of a rule's values. Each key is the rule's name, a colon and one of these.
_TAKEN = "taken"
_ADDED = "added"
_MATCHED = "matched"
_LEFT = "left"
_DROPPED = "dropped"
_NO_ROW = " has no row"
_ORPHANS = "descriptions dropped with the statements that led to them"
_MARKUP = frozenset({RDF_HTML, RDF_XML_LITERAL})


@works_on_triples
def crosswalk(
    record: DescriptionSet, table: Crosswalk, *, tally: Counter[str] | None = None
) -> DescriptionSet:
    r"""Give flat strings the property, the scheme and the URI that a table has for them.

    A property that has no row stays as it is, and statements keep their order. For many records,
    give ``functools.partial(crosswalk, table=table)`` to `convert` as its ``transform``.

    Args:
        record: The `DescriptionSet` to change.
        table: The `Crosswalk`, from `load_crosswalk`.
        tally: A `collections.Counter`. It gains the number of values that each row has taken,
            added, matched, left and dropped, and of those whose property has no row. Give each
            thread its own.

    Returns:
        A new `DescriptionSet`, with the same primary resource.

    Raises:
        EmptyError: The table drops every statement.
        TypeError: An argument is of the wrong type.

    Example:
        >>> import dcam_rdf as dcam
        >>> from io import StringIO
        >>> rows = "from,property,separator,scheme\ndc:subject,dcterms:subject,;,dcterms:LCSH\n"
        >>> table = dcam.load_crosswalk(StringIO(rows))
        >>> record = dcam.DescriptionSet.from_dict({"dc:subject": "Oak; Ash"})
        >>> dcam.crosswalk(record, table).texts("dcterms:subject", scheme="dcterms:LCSH")
        ['Oak', 'Ash']
    """
    expect(record, DescriptionSet, "record", "a DescriptionSet")
    expect(table, Crosswalk, "table", "a Crosswalk, as load_crosswalk gives")
    is_for_a_run = is_unbuilt(record)
    walk = _Walk(record, table, Counter() if tally is None else tally)
    result = walk.result()
    return result if is_for_a_run else built(result)


class _Walk:
    """The crosswalking of one record."""

    _statement: Statement | None
    """The statement to which changes are put down. It is there only if they are to be listed."""

    def __init__(self, record: DescriptionSet, table: Crosswalk, tally: Counter[str]) -> None:
        self._table = table
        self._tally = tally
        self._log = tally if isinstance(tally, ChangeLog) else None
        self._lists_changes = self._log is not None and self._log.is_listed
        if self._lists_changes or len(descriptions_of(record)) > 1:
            # A change is listed with its statement, and the primary description needs an index.
            record = built(record)
        self._record = record
        self._descriptions = descriptions_of(record)
        self._named_ids = {one.id for one in self._descriptions} | set(uris_of_ids(record))
        """The local ids that stand for a description or for a URI."""
        self._twins: dict[int, CompactValue] = {}
        self._dropped_refs: set[str] = set()

    def result(self) -> DescriptionSet:
        of_primary = self._descriptions_of_primary()
        changed = []
        primary = None
        for description in self._descriptions:
            statements = self._statements_for(description)
            if description is of_primary[-1]:
                statements += self._default_statements(of_primary)
            if statements:
                changed.append(CompactDescription(statements, description.uri, description.id))
                if primary is None and any(description is one for one in of_primary):
                    primary = changed[-1]
        if self._dropped_refs:
            changed = self._without_orphans(changed, primary)
        if not changed:
            raise EmptyError("no statement is left after the crosswalk")
        position = changed.index(primary) if primary and len(changed) > 1 else None
        prefixes = self._record.prefixes
        return LazyDescriptionSet(
            changed, prefixes, None, is_canonical=False, primary_position=position
        )

    def _descriptions_of_primary(self) -> Sequence[AnyDescription]:
        """A set that was built by hand may describe its primary resource more than once."""
        if len(self._descriptions) == 1:
            return self._descriptions
        index = index_of(self._record)
        key = index.key(self._record.primary)
        return [one for one in self._record.descriptions if index.key(one) == key]

    def _statements_for(self, description: AnyDescription) -> list[CompactStatement]:
        rules_by_source = self._table._rules_by_source
        statements: list[CompactStatement] = []
        matched: set[tuple[URIRef, URIRef]] = set()
        for (property, given), origin in statements_of(description):
            self._statement = origin if self._lists_changes else None
            value = given if is_literal(given) else self._twin_of(given)
            rules = rules_by_source.get(property)
            if rules is None:
                self._tally[_counted_without_row(property)] += 1
                statements.append(((property, value), 0))
                continue
            for rule in rules:
                if rule.target is None:
                    self._drop(rule, value)
                    continue
                if self._statement and rule.target != property:
                    self._note("property", name_of(property), name_of(rule.target))
                for new_value in self._values_for(value, rule, _TAKEN):
                    if new_value is value or _is_new(rule.target, new_value, matched):
                        statements.append(((rule.target, new_value), 0))
        return statements

    def _twin_of(self, value: AnyValue) -> CompactValue:
        if isinstance(value, CompactValue):
            return value
        if id(value) not in self._twins:
            strings = list(strings_of(value))
            twin = CompactValue(value.uri, value.scheme, strings, value.ref, built=value)
            self._twins[id(value)] = twin
        return self._twins[id(value)]

    def _drop(self, rule: CrosswalkRule, value: _Value) -> None:
        self._count(rule, _TAKEN)
        self._count(rule, _DROPPED)
        self._note("drop", _shown(value), "")
        if not is_literal(value) and value.ref:
            self._dropped_refs.add(value.ref)

    def _default_statements(self, of_primary: Sequence[AnyDescription]) -> list[CompactStatement]:
        """What the rules with a ``value`` add to the primary description."""
        rules = [rule for rule in self._table._rules if rule.default_text]
        if not rules:
            return []
        present = {property for one in of_primary for (property, _), _ in statements_of(one)}
        statements: list[CompactStatement] = []
        for rule in rules:
            if rule.target is None or rule.source in present:
                continue
            if self._lists_changes:
                self._statement = Statement(rule.target, rule.default_text)
            self._note("value", "", rule.default_text)
            for value in self._values_for((rule.default_text, None, None), rule, _ADDED):
                statements.append(((rule.target, value), 0))
        return statements

    # What one rule makes of one value.

    def _values_for(self, value: _Value, rule: CrosswalkRule, counted_as: str) -> Sequence[_Value]:
        string = None if rule.only_renames else self._only_string_of(value)
        if string is None:
            self._count(rule, counted_as)
            return (value,)
        holder = None if is_literal(value) else value
        values: list[_Value] = []
        pieces = (string,) if holder else self._pieces(string, rule)
        for piece in pieces:
            self._count(rule, counted_as)
            values += self._values_for_piece(piece, holder, rule)
        return values

    def _only_string_of(self, value: _Value) -> LightLiteral | None:
        """The text of a literal, or of a value that has nothing but one string and a scheme."""
        if not is_literal(value):
            is_named = value.uri or (value.ref and value.ref in self._named_ids)
            if is_named or len(value.strings) != 1:
                return None
            ((value, _),) = value.strings
        text, _, datatype = value
        return value if text.strip() and datatype not in _MARKUP else None

    def _pieces(self, string: LightLiteral, rule: CrosswalkRule) -> Sequence[LightLiteral]:
        """Step 1. Text that is nothing but separators stays whole."""
        text, language, datatype = string
        if not rule.separator or rule.separator not in text:
            return (string,)
        pieces = []
        for piece in pieces_of(text, rule.separator):
            self._note("list", text, piece)
            pieces.append((piece, language, datatype))
        return pieces or (string,)

    def _values_for_piece(
        self, string: LightLiteral, holder: CompactValue | None, rule: CrosswalkRule
    ) -> Sequence[_Value]:
        """Steps 2 and 3. ``holder`` is the value that has the string, unless that is a literal."""
        if not rule.seeks_matches:
            return (self._kept(string, holder, rule, gives_scheme=True),)
        text, own_language, _ = string
        answer = rule.answer(text, own_language or rule.language)
        if answer is None or answer.doubt:
            self._count(rule, _LEFT)
            if self._log is not None:
                self._log.unmatched.append(
                    Unmatched(text, rule.source, answer.doubt if answer else None)
                )
            return (self._kept(string, holder, rule, gives_scheme=False),)

        self._count(rule, _MATCHED)
        if not answer.matches:
            self._count(rule, _DROPPED)
            self._note("drop", text, "")
        return [self._value_of_match(match, string, holder, rule) for match in answer.matches]

    def _value_of_match(
        self,
        match: LookupMatch,
        string: LightLiteral,
        holder: CompactValue | None,
        rule: CrosswalkRule,
    ) -> _Value:
        text, own_language, _ = string
        if match.uri is None:
            other_text = match.label or text
            self._note("lookup", text, other_text)
            # Several texts may take the place of one, so none of them keeps its local id.
            holder = CompactValue(None, holder.scheme) if holder else None
            return self._kept((other_text, own_language, None), holder, rule, gives_scheme=True)

        scheme = rule.vocabulary or match.scheme
        self._note("lookup" if rule.lookups else "uri", text, str(match.uri), scheme)
        if match.label is None:
            return CompactValue(match.uri, scheme)
        if match.is_from_vocabulary:
            label: LightLiteral = (match.label, match.language, None)
        else:
            label = (match.label, rule.language, rule.datatype)
        return CompactValue(match.uri, scheme, [(label, 0)])

    def _kept(
        self,
        string: LightLiteral,
        holder: CompactValue | None,
        rule: CrosswalkRule,
        *,
        gives_scheme: bool,
    ) -> _Value:
        """Step 3."""
        text, language, datatype = string
        is_untyped = datatype is None or datatype == XSD_STRING
        if gives_scheme and rule.datatype and is_untyped:
            self._note("scheme", text, text, rule.datatype)
            if language:
                self._note("language-tag", language, "")
            string = (text, None, rule.datatype)
        elif rule.language and is_untyped and not language:
            self._note("language-tag", "", rule.language)
            string = (text, rule.language, None)

        scheme = holder.scheme if holder else None
        if gives_scheme and rule.vocabulary and not scheme:
            scheme = rule.vocabulary
            self._note("scheme", text, text, scheme)
        if holder is None and scheme is None:
            return string
        return CompactValue(None, scheme, [(string, 0)], holder.ref if holder else None)

    # The account.

    def _count(self, rule: CrosswalkRule, what: str) -> None:
        self._tally[f"{rule.name}: {what}"] += 1

    def _note(self, rule: str, before: str, after: str, scheme: str | None = None) -> None:
        if self._statement and self._log is not None:
            self._log.changes.append(Change(self._statement, rule, before, after, scheme))

    def _without_orphans(
        self, descriptions: list[CompactDescription], primary: CompactDescription | None
    ) -> list[CompactDescription]:
        """Leave out the blank descriptions to which only the dropped statements led."""
        blank = [one for one in descriptions if one.id and not one.uri and one is not primary]
        candidates = _reached(self._dropped_refs, blank)
        others = [one for one in descriptions if one not in candidates]
        orphans = candidates - _reached(set(_refs_in(others)), blank)
        if orphans:
            self._tally[_ORPHANS] += len(orphans)
        return [one for one in descriptions if one not in orphans]


def _is_new(property: URIRef, value: _Value, matched: set[tuple[URIRef, URIRef]]) -> bool:
    """Two texts may match one concept, which is then said once. ``matched`` gains it."""
    if is_literal(value) or value.uri is None:
        return True
    is_new = (property, value.uri) not in matched
    matched.add((property, value.uri))
    return is_new


def _reached(refs: set[str], blank: list[CompactDescription]) -> set[CompactDescription]:
    """Those of some blank descriptions that these refs lead to, by way of each other."""
    unreached: dict[str | None, list[CompactDescription]] = {}
    for description in blank:
        unreached.setdefault(description.id, []).append(description)
    reached: set[CompactDescription] = set()
    to_follow = list(refs)
    while to_follow:
        found = unreached.pop(to_follow.pop(), [])
        reached.update(found)
        to_follow += _refs_in(found)
    return reached


def _refs_in(descriptions: list[CompactDescription]) -> Iterator[str]:
    for description in descriptions:
        for (_, value), _ in description.statements:
            if not is_literal(value) and value.ref:
                yield value.ref


def _shown(value: _Value) -> str:
    """A value as the list of changes shows it."""
    if not is_literal(value):
        if value.uri or not value.strings:
            return str(value.uri or "[]")
        value, _ = value.strings[0]
    text, _, _ = value
    return text


@lru_cache(maxsize=4096)
def _counted_without_row(property: URIRef) -> str:
    return name_of(property) + _NO_ROW


def summary_lines(table: Crosswalk, tally: Counter[str], *, is_whole: bool) -> Iterator[str]:
    """A tally in words. Unless it ``is_whole``, a row may have taken values that it lacks."""
    idle_rules = []
    for rule in table._rules:
        counts = []
        for what in (_TAKEN, _ADDED, _MATCHED, _LEFT, _DROPPED):
            if number := tally[f"{rule.name}: {what}"]:
                counts.append(f"{number:,} {what}")
        if rule.lookups and tally[f"{rule.name}: {_DROPPED}"]:
            counts[-1] += " among the matched"
        if counts:
            yield f"{rule.name}: {', '.join(counts)}"
        else:
            idle_rules.append(rule.name)
    if tally[_ORPHANS]:
        yield f"{_ORPHANS}: {tally[_ORPHANS]:,}"
    if idle_rules and is_whole:
        yield f"rows that took nothing: {'; '.join(idle_rules)}"
    without_row = [
        f"{key.removesuffix(_NO_ROW)} ({number:,})"
        for key, number in tally.most_common()
        if key.endswith(_NO_ROW)
    ]
    if without_row:
        yield f"properties that had no row, and stay as they are: {', '.join(without_row)}"
