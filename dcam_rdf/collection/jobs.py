"""The jobs that the library's functions give to the pipeline."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from inspect import signature
from typing import TYPE_CHECKING, NamedTuple

from dcam_rdf.errors import DcamWarning, EmptyError, expect
from dcam_rdf.formats.dump import written
from dcam_rdf.formats.records import Item, Record, handed_over
from dcam_rdf.formats.registry import Format
from dcam_rdf.formats.writing import Part
from dcam_rdf.mapping.building import built
from dcam_rdf.model import DescriptionSet
from dcam_rdf.values.changes import ChangeLog

if TYPE_CHECKING:
    from dcam_rdf.validation.findings import Finding
    from dcam_rdf.validation.validator import Validator

Transform = Callable[[DescriptionSet], DescriptionSet]


class ReadJob:
    """Gives each record as it is."""

    wants_lines = False

    def takes(self, item: Item) -> bool:
        return False

    def __call__(self, record: Record) -> object:
        return handed_over(record)


class Converted(NamedTuple):
    content: Part | Record
    notices: list[DcamWarning]
    tally: dict[str, int]
    changes: str = ""
    """Rows of CSV."""


@dataclass(frozen=True)
class ConvertJob(ReadJob):
    """Transforms each record, and writes it in ``format`` unless that is left to the caller."""

    format: Format
    allow_loss: bool = False
    transform: Transform | None = None
    scope: str = ""
    writes: bool = True
    wants_lines: bool = False
    """For the list of changes."""

    @cached_property
    def _takes_tally(self) -> bool:
        """As `upgrade` does. A counter that the user has bound to it is left in its place."""
        try:
            tally = signature(self.transform).parameters.get("tally") if self.transform else None
        except ValueError:  # it is not written in Python
            return False
        return tally is not None and tally.default in (None, tally.empty)

    def __call__(self, record: Record) -> Converted:
        record, tally, changes = self._transformed(record)
        if not self.writes:
            return Converted(record, list(record.notices), tally, changes)
        part, notices = written(record, self.format, self.allow_loss)
        part.body, part.scope = list(part.body), self.scope  # it may have to travel
        return Converted(part, [*record.notices, *notices], tally, changes)

    def _transformed(self, record: Record) -> tuple[Record, dict[str, int], str]:
        if not self.transform:
            return record, {}, ""
        log, rows = ChangeLog(), ""
        counting = {"tally": log} if self._takes_tally else {}
        changed = self.transform(built(record.description_set), **counting)
        expect(changed, DescriptionSet, "the result of transform", "a DescriptionSet")
        if self.wants_lines:
            from dcam_rdf.collection.change_lists import rows_of

            rows = rows_of(record, log.changes)
        return replace(record, description_set=changed, lines=None), dict(log), rows


class Validated(NamedTuple):
    findings: list[Finding]
    properties: list[str]
    """Those that the record uses, if they were asked for."""


@dataclass(frozen=True)
class ValidateJob:
    validator: Validator
    wants_properties: bool = False
    wants_lines = True

    def takes(self, item: Item) -> bool:
        return isinstance(item, EmptyError)

    def __call__(self, item: Item) -> Validated:
        properties: dict[str, None] = {}
        if self.wants_properties and isinstance(item, Record):
            properties = {str(s.property): None for d in item.description_set for s in d.statements}
        return Validated(self.validator.findings(item), list(properties))
