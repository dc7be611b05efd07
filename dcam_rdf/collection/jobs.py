"""The jobs that the commands give to the pipeline."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from dcam_rdf.errors import DcamWarning, EmptyError
from dcam_rdf.formats.dump import written
from dcam_rdf.formats.records import Item, Record
from dcam_rdf.formats.registry import Format
from dcam_rdf.formats.writing import Part
from dcam_rdf.mapping.mapper import Need
from dcam_rdf.model import DescriptionSet

if TYPE_CHECKING:
    from dcam_rdf.validation.findings import Finding
    from dcam_rdf.validation.validator import Validator

# Takes a description set, and a Counter named ``tally``.
Transform = Callable[..., DescriptionSet]


class ReadJob:
    """Gives each record as it is."""

    @property
    def need(self) -> Need:
        return Need.RECORDS

    def takes(self, item: Item) -> bool:
        return False

    def __call__(self, record: Record) -> object:
        return record


class Converted(NamedTuple):
    content: Part | Record
    notices: list[DcamWarning]
    tally: Counter[str]


@dataclass(frozen=True)
class ConvertJob(ReadJob):
    """Transforms each record, and writes it in ``format`` unless that is left to the caller."""

    format: Format | None
    allow_loss: bool = False
    transform: Transform | None = None

    @property
    def need(self) -> Need:
        return Need.RECORDS if self.transform else Need.OUTPUT

    def __call__(self, record: Record) -> Converted:
        tally: Counter[str] = Counter()
        if self.transform:
            changed = self.transform(record.description_set, tally=tally)
            record = replace(record, description_set=changed)
        if self.format is None:
            return Converted(record, list(record.notices), tally)
        part, notices = written(record, self.format, self.allow_loss)
        part.body = list(part.body)  # it may have to travel
        return Converted(part, [*record.notices, *notices], tally)


class Validated(NamedTuple):
    findings: list[Finding]
    properties: list[str]
    """Those that the record uses, if they were asked for."""


@dataclass(frozen=True)
class ValidateJob:
    validator: Validator
    wants_properties: bool = False

    @property
    def need(self) -> Need:
        asks_more = self.validator.checks or self.validator.exhaustive or self.wants_properties
        return Need.LINES if asks_more else Need.FAULTS

    def takes(self, item: Item) -> bool:
        return isinstance(item, EmptyError)

    def __call__(self, item: Item) -> Validated:
        properties: dict[str, None] = {}
        if self.wants_properties and isinstance(item, Record):
            properties = {str(s.property): None for d in item.description_set for s in d.statements}
        return Validated(self.validator.findings(item), list(properties))
