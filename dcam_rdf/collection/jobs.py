"""The jobs: what a run does with each record. Counting is a job too, and is in `statistics`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from inspect import signature
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeAlias, TypeVar

from dcam_rdf.errors import DcamError, DcamWarning, EmptyError, expect
from dcam_rdf.formats.records import Record, with_built_set
from dcam_rdf.formats.registry import Format
from dcam_rdf.formats.serializing import serialize
from dcam_rdf.formats.writing import SerializedRecord
from dcam_rdf.mapping.compact import as_needed_by
from dcam_rdf.model import DescriptionSet
from dcam_rdf.values.changes import ChangeLog, Unmatched

if TYPE_CHECKING:
    from dcam_rdf.validation.findings import Finding
    from dcam_rdf.validation.validator import Validator

Product = TypeVar("Product")
Transform: TypeAlias = Callable[[DescriptionSet], DescriptionSet]


class Job(ABC, Generic[Product]):
    """What is done with each record. For the workers' sake, it and its product must pickle."""

    @property
    def wants_lines(self) -> bool:
        """Whether each record must have the lines of its statements."""
        return False

    @abstractmethod
    def do(self, record: Record, notices: list[DcamWarning]) -> Product:
        """Do the job. ``notices`` has the record's warnings, and may gain the job's own."""

    def takes_as_record(self, error: DcamError) -> bool:
        """Whether this bad record goes to `do_with_error`, instead of being skipped."""
        return False

    def do_with_error(self, error: DcamError) -> Product:
        raise NotImplementedError


class ReadJob(Job[Record]):
    """Gives each record as it is."""

    def do(self, record: Record, notices: list[DcamWarning]) -> Record:
        return with_built_set(record)


class Listed(NamedTuple):
    """What some records add to the lists that the user has asked for."""

    change_rows: str
    """What the transform changed, as rows of CSV."""
    unmatched: Counter[Unmatched]


class Converted(NamedTuple):
    content: SerializedRecord | Record
    """A `Record` if the job leaves the writing to its output."""
    tally: dict[str, int]
    """What the transform counted."""
    listed: Listed | None


@dataclass(frozen=True)
class ConvertJob(Job[Converted]):
    """Transforms each record, and serializes it."""

    format: Format
    allow_loss: bool = False
    transform: Transform | None = None
    lists_changes: bool = False
    lists_unmatched: bool = False
    serializes: bool = True
    """False where the records must be merged before they can be written."""

    @property
    def wants_lines(self) -> bool:
        return self.lists_changes

    @property
    def makes_lists(self) -> bool:
        """A list is of all the records, so ``--resume`` must then transform finished ones too."""
        return self.lists_changes or self.lists_unmatched

    def do(self, record: Record, notices: list[DcamWarning]) -> Converted:
        tally: dict[str, int] = {}
        listed = None
        if self.transform:
            log = ChangeLog(is_listed=self.lists_changes)
            transformed = self._transformed(record, self.transform, log)
            tally = dict(log)
            if self.makes_lists:
                listed = self._listed(record, log)
            record = replace(record, description_set=transformed, lines=None)

        if not self.serializes:
            return Converted(record, tally, listed)
        serialized, writer_notices = serialize(record, self.format, self.allow_loss)
        notices.extend(writer_notices)
        # A body that is made as it is written could not travel back from a worker.
        serialized.body = list(serialized.body)
        return Converted(serialized, tally, listed)

    def _listed(self, record: Record, log: ChangeLog) -> Listed:
        from dcam_rdf.collection.change_lists import rows_of

        change_rows = rows_of(record, log.changes) if self.lists_changes else ""
        return Listed(change_rows, Counter(log.unmatched if self.lists_unmatched else ()))

    def _transformed(self, record: Record, transform: Transform, log: ChangeLog) -> DescriptionSet:
        keywords = {"tally": log} if self.transform_takes_tally else {}
        description_set = as_needed_by(transform, record.description_set)
        transformed = transform(description_set, **keywords)
        expect(transformed, DescriptionSet, "the result of transform", "a DescriptionSet")
        return transformed

    @cached_property
    def transform_takes_tally(self) -> bool:
        """Whether it has a ``tally``, as `upgrade` does, to which the user has bound no counter."""
        if self.transform is None:
            return False
        try:
            parameters = signature(self.transform).parameters
        except ValueError:  # A function that is not written in Python may have no signature.
            return False
        tally = parameters.get("tally")
        return tally is not None and tally.default in (None, tally.empty)


class Validated(NamedTuple):
    findings: list[Finding]
    properties: list[str]
    """Those that the record uses, if they were asked for."""


@dataclass(frozen=True)
class ValidateJob(Job[Validated]):
    """Checks each record. Its warnings are among its findings."""

    validator: Validator
    lists_properties: bool = False

    @property
    def wants_lines(self) -> bool:
        return True

    def do(self, record: Record, notices: list[DcamWarning]) -> Validated:
        properties: dict[str, None] = {}
        if self.lists_properties:
            for description in record.description_set:
                for statement in description.statements:
                    properties[str(statement.property)] = None
        return Validated(self.validator.findings(record), list(properties))

    def takes_as_record(self, error: DcamError) -> bool:
        """A record with no statement could be read, and breaks a rule of well-formedness."""
        return isinstance(error, EmptyError)

    def do_with_error(self, error: DcamError) -> Validated:
        return Validated(self.validator.findings(error), [])
