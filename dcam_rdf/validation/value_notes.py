"""Lint's notes: what the value rules find in a record's plain strings.

The rules themselves are in ``values/``, where `refine` uses them too. Two notes are about more than
one string, and are made here: a statement that is repeated, and a record with no title.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TypeAlias

from dcam_rdf.errors import quoted
from dcam_rdf.model import Description, Statement, Value, ValueString, labels
from dcam_rdf.model.source_lines import SourceLines
from dcam_rdf.validation.findings import Finding
from dcam_rdf.validation.places import Places
from dcam_rdf.values import identifiers, rules
from dcam_rdf.values.verdicts import Fault
from dcam_rdf.vocabulary.dcmi import meant_property
from dcam_rdf.vocabulary.vocabularies import Vocabulary

# A fault, the text that has it, and the value or the value string to which that text belongs.
_Note: TypeAlias = tuple[Fault, str, Value]

# These faults may lie anywhere in a long text. Their message starts a little before the fault.
_DAMAGED_TEXT_RULES = ("mojibake", "double-escape", "white-space")
_CHARACTERS_BEFORE_FAULT = 30
_LONG_TEXT = 2 * _CHARACTERS_BEFORE_FAULT

# If a value under one of these rules names its scheme, `lint` checks it against that scheme.
_RULES_WITH_CHECKED_SCHEMES = ("date", "language", "type")


class ValueNotes:
    """The check that gives lint's notes. ``vocabulary`` has terms to know besides DCMI's."""

    def __init__(self, vocabulary: Vocabulary | None = None) -> None:
        self._vocabulary = vocabulary

    @cached_property
    def _rules(self) -> rules.Rules:
        return rules.Rules(None, self._vocabulary)

    def __reduce__(self) -> tuple[object, ...]:
        """The caches in the rules cannot be pickled, so a worker makes its own."""
        return ValueNotes, (self._vocabulary,)

    def __call__(self, places: Places) -> Iterator[Finding]:
        # Statements may share a non-literal value. The faults in its strings are reported once.
        checked_value_ids: set[int] = set()
        for description in places.set.descriptions:
            for statement in description.statements:
                notes = self._notes_on(statement, checked_value_ids)
                if not notes:
                    notes = _notes_on_unlabelled_number(statement, places.record.lines)
                for fault, text, value in notes:
                    message = _message(fault, text)
                    yield places.finding(
                        fault.rule, "info", message, description, statement, value=value
                    )
        yield from _padded_cells(places)
        yield from _repeated_statements(places)
        yield from self._missing_title(places)

    def _notes_on(self, statement: Statement, checked_value_ids: set[int]) -> list[_Note]:
        """First the faults that any text can have, and then that of a date, a type and so on."""
        value = statement.value
        rule = self._rules.of(statement.property)

        notes: list[_Note] = []
        if isinstance(value, ValueString):
            for fault in rules.faults_in(value, rule):
                notes.append((fault, value.text, value))
        elif id(value) not in checked_value_ids:
            checked_value_ids.add(id(value))
            for string in value.strings:
                for fault in rules.faults_in(string, rule):
                    notes.append((fault, string.text, string))

        if not rule or not rule.judge:
            return notes
        # A list of several values is not judged as if it were one.
        if notes and _is_about_list(notes[-1]):
            return notes
        text, verdict = rules.judged(value, rule)
        if verdict.fault and not _is_left_to_warnings(statement, rule):
            notes.append((verdict.fault, text, value))
        return notes

    def _missing_title(self, places: Places) -> Iterator[Finding]:
        main = _main_description(places)
        if not self._is_untitled_dublin_core(main):
            return
        if not labels.name_in(main, places.set.description_of, None):
            yield places.finding("no-title", "info", "the record has no title", main)

    def _is_untitled_dublin_core(self, description: Description) -> bool:
        """Whether some of its properties refine the fifteen elements, but none refines title."""
        is_dublin_core = False
        for statement in description.statements:
            rule = self._rules.of(statement.property)
            if rule is None:
                continue
            if rule.is_title:
                return False
            is_dublin_core = True
        return is_dublin_core


def _notes_on_unlabelled_number(statement: Statement, lines: SourceLines | None) -> list[_Note]:
    """Check a number that only its field or its property calls an ISBN or an ISSN."""
    value = statement.value
    if not isinstance(value, ValueString) or not value.text[:1].isdigit():
        return []
    label = lines.label_of(statement.property, value.text) if lines else None
    if not label:
        _, _, local_name = statement.property.replace("#", "/").rpartition("/")
        label = identifiers.label_in(local_name)
    if not label:
        return []
    fault = identifiers.judge_check_digit(f"{label} {value.text}").fault
    return [(fault, value.text, value)] if fault else []


def _is_about_list(note: _Note) -> bool:
    fault, _, _ = note
    return fault.rule == "list-in-value"


def _is_left_to_warnings(statement: Statement, rule: rules.Rule) -> bool:
    """What a scheme forbids is a warning already, and so is a misnamed property."""
    value = statement.value
    scheme = value.datatype if isinstance(value, ValueString) else value.scheme
    if scheme and rule.name in _RULES_WITH_CHECKED_SCHEMES:
        return True
    return bool(meant_property(statement.property))


def _main_description(places: Places) -> Description:
    descriptions = places.set.descriptions
    return places.set.primary if len(descriptions) > 1 else descriptions[0]


def _padded_cells(places: Places) -> Iterator[Finding]:
    """A sheet's reader trims its values, so only it has seen the spaces around them."""
    lines = places.record.lines
    if lines is None:
        return
    for property, cell in lines.padded_cells:
        description = places.set.descriptions[0]
        statement = next((one for one in description.statements if one.property == property), None)
        message = f"the cell {quoted(cell)} has white space around a value"
        yield places.finding("white-space", "info", message, description, statement)


def _repeated_statements(places: Places) -> Iterator[Finding]:
    """Look for repeats in the record as it was read, since RDF has each statement only once."""
    as_read = places.record.description_set
    # A set that was read in its canonical form repeats no literal.
    is_canonical = as_read is places.set
    for description in as_read.descriptions:
        seen = set()
        for statement in description.statements:
            if is_canonical and isinstance(statement.value, ValueString):
                continue
            identity = rules.identity(statement.property, statement.value)
            if identity in seen:
                message = f"{places.cite(statement.value)} has been said already"
                yield places.finding("repeated-statement", "info", message, description, statement)
            seen.add(identity)


def _message(fault: Fault, text: str) -> str:
    mended = fault.right
    if not mended:
        return f"{quoted(text)} {fault.problem}"
    if len(text) > _LONG_TEXT and fault.rule in _DAMAGED_TEXT_RULES:
        start = _first_difference(text, mended) - _CHARACTERS_BEFORE_FAULT
        if start > 0:
            text = f"…{text[start:]}"
            mended = f"…{mended[start:]}"
    return f"{quoted(text)} {fault.problem}; write {quoted(mended)}"


def _first_difference(text: str, mended: str) -> int:
    for offset, character in enumerate(mended):
        if character != text[offset]:
            return offset
    return len(mended)
