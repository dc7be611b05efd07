"""Refining the values of a cell where they stand. The rules are those of `values.refining`.

A cell is cut into the texts of its values and the gaps between them. Each text is read as the
reader of rows would read it, refined, and put back between its gaps::

    Roe, C.||MÃ¼ller::a1f3::600       becomes       Roe, C.||Müller::a1f3::600

A cell is to go back where it came from. So a value changes only if lint has a note on it, and never
into a form that serves its platform worse. A language tag stands in the heading, and never changes.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from rdflib import URIRef

from dcam_rdf.formats.tables import dspace_forms
from dcam_rdf.formats.tables.columns import Column, Holds, without_padding
from dcam_rdf.formats.tables.rows import DSPACE_AUTHORITY
from dcam_rdf.model import NonLiteralValue, Value, ValueString, unchecked
from dcam_rdf.sheets.cells import FORMULA_STARTS, escaped, unescaped
from dcam_rdf.values import rules, texts
from dcam_rdf.values.changes import COUNTED_AS, Change
from dcam_rdf.values.refining import Refiner, Settings

# These rules look at more than the spelling of a string.
_RULES_FOR_WHOLE_VALUES = frozenset(COUNTED_AS) - {"mojibake", "double-escape", "white-space"}
# One mend may bring another to light. Two rounds settle all but contrived cells.
_MOST_ROUNDS = 10
# Dates, languages and types come again and again, so the last short cells are remembered.
_LONGEST_REMEMBERED = 100
_CACHE_SIZE = 256


class MendedCell(NamedTuple):
    text: str
    changes: Sequence[Change] = ()
    obstacle: str | None = None
    """Why the cell stays as it is after all. It follows the words "it would"."""
    has_whole_list: bool = False
    """Whether it has a list that was to be separated, though its column has no separator."""


class _MendedValue(NamedTuple):
    """One value, with its text in two parts."""

    text: str
    authority: str
    """What DSpace has put after the text, such as ``::a1f3::600``."""
    value: Value


class CellMender:
    """Mends the cells of one column.

    ``read_value`` gives the value that a text stands for. With ``has_escapes``, we wrote the table,
    and an apostrophe may be an escape. With ``is_typed``, its cells are marked as text.
    """

    def __init__(
        self,
        column: Column,
        property: URIRef,
        settings: Settings,
        read_value: Callable[[str, Column], Value],
        *,
        has_escapes: bool,
        is_typed: bool,
    ) -> None:
        self._column = column
        self._property = property
        self._settings = settings
        rule = settings.rules.of(property)
        self._rule = rule
        self._names_people = rule is not None and rule.names_people
        self._without_lists = settings.without(["list"])
        self._spelling_only = settings.without(_RULES_FOR_WHOLE_VALUES)
        self._read_value = read_value
        self._has_escapes = has_escapes
        self._is_typed = is_typed
        self._remembered = lru_cache(_CACHE_SIZE)(self._mended)

    def mended(self, cell: str, *, is_part_of_value: bool = False) -> MendedCell:
        """``is_part_of_value`` says that other cells hold the URI or the labels of its value."""
        if len(cell) <= _LONGEST_REMEMBERED:
            return self._remembered(cell, is_part_of_value)
        return self._mended(cell, is_part_of_value)

    def _mended(self, cell: str, is_part_of_value: bool) -> MendedCell:
        """Go over the cell until nothing changes, so that a second run finds nothing to do."""
        is_label = is_part_of_value and not _uri_of(self._value_of(cell.strip()))
        settings = self._spelling_only if is_label else self._settings
        changes: list[Change] = []
        mended = MendedCell(cell)
        trimmed = without_padding(cell, self._column)
        if trimmed != cell and "white-space" not in settings.ignored:
            statement = unchecked.statement(
                self._property, unchecked.value_string(cell, None, None)
            )
            changes.append(Change(statement, "white-space", cell, trimmed))
            mended = MendedCell(trimmed)
        for _ in range(_MOST_ROUNDS):
            mended = self._after_one_round(mended.text, settings)
            if mended.obstacle:
                return MendedCell(cell, obstacle=mended.obstacle)
            if not mended.changes:
                break
            changes += mended.changes
        if changes and _may_become_formula(cell, mended.text, changes):
            return MendedCell(cell, obstacle="start as a formula does")
        return mended._replace(changes=changes)

    def _after_one_round(self, cell: str, settings: Settings) -> MendedCell:
        separator = self._column.separator
        is_whole_list = not separator and self._is_list(cell.strip(), settings)
        spans = _spans_of_list(cell) if is_whole_list else _spans_of_values(cell, separator)
        if is_whole_list:
            settings = self._without_lists

        changes: list[Change] = []
        seen: set[Hashable] = set()
        kept: list[_MendedValue] = []
        parts = []
        copied_to = 0
        for start, end in spans:
            gap = cell[copied_to:start]
            copied_to = end
            values = self._mended_values(cell[start:end], settings, changes)
            values = self._without_repeats(values, seen, changes)
            # A repeat takes the gap before it along.
            if values:
                kept += values
                parts += [gap, separator.join(value.text + value.authority for value in values)]
        if not changes:
            return MendedCell(cell, has_whole_list=is_whole_list)

        new_cell = "".join(parts) + cell[copied_to:]
        if not is_whole_list and not self._is_read_as(new_cell, kept):
            return MendedCell(cell, obstacle="be read as other values than it holds")
        return MendedCell(new_cell, changes)

    # Reading.

    def _value_of(self, text: str) -> Value:
        return self._read_value(self._unescaped(text), self._column)

    def _unescaped(self, text: str) -> str:
        return unescaped(text) if self._has_escapes else text

    def _text_and_authority(self, text: str) -> tuple[str, str]:
        parts = DSPACE_AUTHORITY.fullmatch(text) if self._column.holds is Holds.DSPACE else None
        if not parts:
            return text, ""
        bare_text = parts["text"].rstrip()
        return bare_text, text[len(bare_text) :]

    def _is_list(self, text: str, settings: Settings) -> bool:
        """Whether the text is to be separated into several, and needs no mending as a whole."""
        if self._property not in settings.to_separate or self._unescaped(text) != text:
            return False
        _, authority = self._text_and_authority(text)
        if authority or texts.mendings(text, settings.ignored):
            return False
        statement = unchecked.statement(self._property, self._value_of(text))
        return len(Refiner(settings).pieces(statement)) > 1

    def _is_read_as(self, cell: str, values: list[_MendedValue]) -> bool:
        """A mend may have made a separator, an authority or a blank of a character reference."""
        meant = [(value.text.strip(), value.authority.strip()) for value in values]
        spans = _spans_of_values(cell, self._column.separator)
        found = [self._text_and_authority(cell[start:end]) for start, end in spans]
        return meant == [(text, authority.strip()) for text, authority in found]

    # Refining.

    def _mended_values(
        self, stored_text: str, settings: Settings, changes: list[Change]
    ) -> list[_MendedValue]:
        """The values that take the place of one. What is done to it is added to ``changes``."""
        value = self._value_of(stored_text)
        bare_text, authority = self._text_and_authority(stored_text)
        if authority:
            # An authority is never touched, and could not be shared among the pieces of a list.
            settings = self._spelling_only if _uri_of(value) else settings.without(["list"])

        old_text = self._unescaped(bare_text)
        new_changes, refined = self._refined(value, old_text, settings)
        if len(refined) > 1 and not self._column.separator:
            new_changes, refined = self._refined(value, old_text, self._without_lists)
        if not new_changes:
            _, standard = refined[0]
            return [_MendedValue(bare_text, authority, standard)]
        changes += new_changes
        return [_MendedValue(self._escaped(text), authority, value) for text, value in refined]

    def _escaped(self, text: str) -> str:
        return escaped(text, is_typed=self._is_typed) if self._has_escapes else text

    def _refined(
        self, value: Value, old_text: str, settings: Settings
    ) -> tuple[list[Change], list[tuple[str, Value]]]:
        """The changes that show in the cell, and the text and the value of each piece."""
        statement = unchecked.statement(self._property, value)
        refiner = Refiner(settings)
        pieces = refiner.pieces(statement)
        changes = [change for change in refiner.changes if change.rule != "language-tag"]

        refined = []
        for piece in pieces:
            refiner.changes.clear()
            standard = refiner.standard(piece)
            before = self._text_of(piece, old_text)
            after = self._standard_text(piece, standard, before)
            if after != before and self._is_wanted(piece, refiner.changes[0].rule, before, after):
                changes.append(Change(statement, refiner.changes[0].rule, before, after))
                refined.append((after, standard))
            else:
                refined.append((before, piece))
        return changes, refined

    def _is_wanted(self, piece: Value, rule_name: str, before: str, after: str) -> bool:
        """Whether a value is to give way to its standard form."""
        assert self._rule is not None, "only a rule gives a standard form"
        _, verdict = rules.judged(piece, self._rule)
        if verdict.fault is None:
            return False
        return self._column.holds is not Holds.DSPACE or dspace_forms.allows(
            rule_name, before, after
        )

    def _text_of(self, piece: Value, old_text: str) -> str:
        """What stands in the cell for a value whose strings may have been mended."""
        if isinstance(piece, ValueString):
            return piece.text
        if not piece.uri or self._column.holds is Holds.DSPACE:
            return piece.strings[0].text
        if not piece.strings:
            return old_text
        _, _, label = old_text.partition(" ")
        return old_text.removesuffix(label.strip()) + piece.strings[0].text

    def _standard_text(self, piece: Value, standard: Value, text: str) -> str:
        """What stands in the cell for the standard form of a piece that has this text."""
        if standard is piece:
            return text
        if isinstance(standard, ValueString):
            return standard.text
        if _uri_of(piece):
            _, space, label = text.partition(" ")
            return f"{standard.uri}{space}{label}"
        # A DCMI type has a URI and a name. The cell goes on giving it in the way that it did.
        if standard.uri and (not standard.strings or "://" in text):
            return str(standard.uri)
        return standard.strings[0].text

    def _without_repeats(
        self, values: list[_MendedValue], seen: set[Hashable], changes: list[Change]
    ) -> list[_MendedValue]:
        """Only a cell's own values count. Another column may be another field of one property."""
        if "repeated-statement" in self._settings.ignored:
            return values
        kept = []
        for mended in values:
            key = (rules.identity(self._property, mended.value), mended.authority)
            # RDF has one triple for two authors of one name, but a repository lists them both.
            may_be_namesake = self._names_people and not (mended.authority or _uri_of(mended.value))
            if key in seen and not may_be_namesake:
                statement = unchecked.statement(self._property, mended.value)
                before = mended.text + mended.authority
                changes.append(Change(statement, "repeated-statement", before, ""))
            else:
                seen.add(key)
                kept.append(mended)
        return kept


def _spans_of_values(cell: str, separator: str) -> Iterator[tuple[int, int]]:
    """Where each value starts and ends, without the white space around it."""
    offset = 0
    parts = cell.split(separator) if separator else [cell]
    for part in parts:
        if part.strip():
            end = offset + len(part.rstrip())
            yield end - len(part.strip()), end
        offset += len(part) + len(separator)


def _spans_of_list(cell: str) -> Iterator[tuple[int, int]]:
    """The same for a list that `refine` would separate."""
    end = 0
    for piece in texts.pieces(cell):
        start = cell.index(piece, end)
        end = start + len(piece)
        yield start, end


def _uri_of(value: Value) -> URIRef | None:
    return value.uri if isinstance(value, NonLiteralValue) else None


def _may_become_formula(old: str, new: str, changes: list[Change]) -> bool:
    """Where a cell starts with such a sign already, an unescaped character may make it run."""
    if not new.lstrip().startswith(FORMULA_STARTS):
        return False
    if not old.startswith(FORMULA_STARTS):
        return True
    return any(change.rule not in ("mojibake", "white-space") for change in changes)
