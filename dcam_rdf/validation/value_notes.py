"""Lint's notes: what the value rules find in a record's plain strings."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from dcam_rdf.errors import quoted
from dcam_rdf.model import Description, Statement, Value, ValueString, labels
from dcam_rdf.validation.findings import Finding
from dcam_rdf.validation.places import Places
from dcam_rdf.values import rules
from dcam_rdf.values.verdicts import Fault
from dcam_rdf.vocabulary.dcmi import meant_property
from dcam_rdf.vocabulary.vocabularies import Vocabulary

_CONTEXT = 30  # characters shown before the place at which a long text goes wrong


class ValueNotes:
    def __init__(self, vocabulary: Vocabulary | None = None) -> None:
        self._vocabulary = vocabulary

    @cached_property
    def _rules(self) -> rules.Rules:
        return rules.Rules(None, self._vocabulary)

    def __reduce__(self) -> tuple[object, ...]:
        return ValueNotes, (self._vocabulary,)

    def __call__(self, places: Places) -> Iterator[Finding]:
        checked: set[int] = set()  # a shared value is reported once
        for description in places.set.descriptions:
            for statement in description.statements:
                for fault, text, value in self._faults(statement, checked):
                    message = _message(fault, text)
                    yield places.finding(
                        fault.rule, "info", message, description, statement, value=value
                    )
        yield from _repeats(places)
        main = _main(places)
        if self._lacks_title(main) and not labels.name_in(main, places.set.description_of, None):
            yield places.finding("no-title", "info", "the record has no title", main)

    def _faults(self, statement: Statement, checked: set[int]) -> list[tuple[Fault, str, Value]]:
        value, rule = statement.value, self._rules.of(statement.property)
        found: list[tuple[Fault, str, Value]] = []
        if isinstance(value, ValueString):
            for one in rules.faults_in(value, rule):
                found.append((one, value.text, value))
        elif id(value) not in checked:
            checked.add(id(value))
            found = [(f, s.text, s) for s in value.strings for f in rules.faults_in(s, rule)]
        if not (rule and rule.judge) or (found and found[-1][0].rule == "list-in-value"):
            return found
        text, (_, fault) = rules.judged(value, rule)
        if fault and not _has_warning(statement, rule):
            found.append((fault, text, value))
        return found

    def _lacks_title(self, main: Description) -> bool:
        """Only of what Dublin Core describes."""
        is_dublin_core = False
        for statement in main.statements:
            if rule := self._rules.of(statement.property):
                if rule.is_title:
                    return False
                is_dublin_core = True
        return is_dublin_core


def _has_warning(statement: Statement, rule: rules.Rule) -> bool:
    """What a scheme forbids is a warning already, and so is a misnamed property."""
    value = statement.value
    scheme = value.datatype if isinstance(value, ValueString) else value.scheme
    is_checked = scheme and rule.name in ("date", "language", "type")
    return bool(is_checked or meant_property(statement.property))


def _main(places: Places) -> Description:
    descriptions = places.set.descriptions
    return places.set.primary if len(descriptions) > 1 else descriptions[0]


def _repeats(places: Places) -> Iterator[Finding]:
    """In the record as it was read, since RDF has each statement only once."""
    as_read = places.record.description_set
    for description in as_read.descriptions:
        seen = set()
        for statement in description.statements:
            if as_read is places.set and isinstance(statement.value, ValueString):
                continue
            if (key := rules.identity(statement.property, statement.value)) in seen:
                message = f"{places.cite(statement.value)} has been said already"
                yield places.finding("repeated-statement", "info", message, description, statement)
            seen.add(key)


def _message(fault: Fault, text: str) -> str:
    right = fault.right
    if right and len(text) > 2 * _CONTEXT and fault.rule in ("mojibake", "double-escape"):
        start = (
            next((n for n, letter in enumerate(right) if letter != text[n]), len(right)) - _CONTEXT
        )
        text, right = (f"…{one[start:]}" if start > 0 else one for one in (text, right))
    return f"{quoted(text)} {fault.problem}" + (f"; write {quoted(right)}" if right else "")
