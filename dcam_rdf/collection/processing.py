"""Processing one input: reading its records, and doing the job with each.

This is all that a worker does. With one core, the main process does it itself.
"""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeAlias

from dcam_rdf.collection.finished_pages import harvest_events
from dcam_rdf.collection.inputs import (
    Input,
    InputFile,
    InputItem,
    InputRecord,
    InputSegments,
    PassedOver,
)
from dcam_rdf.collection.jobs import Job, Product
from dcam_rdf.errors import DcamError, DcamWarning, FormatError, InstallationError, ProfileError
from dcam_rdf.formats.detection.content import promises_metadata
from dcam_rdf.formats.detection.packages import spreadsheet_advice
from dcam_rdf.formats.events import Delivery
from dcam_rdf.formats.opening import OpenSource, read_segments
from dcam_rdf.formats.reading import Reading, ReadOptions
from dcam_rdf.formats.records import Aside, Item, Record
from dcam_rdf.io.sources import Source
from dcam_rdf.mapping.compact import descriptions_of
from dcam_rdf.notices import warnings_to

# No more warnings than this wait in memory, though a file may have one for each deleted record.
MOST_WAITING_WARNINGS = 5000


class RecordResult(NamedTuple, Generic[Product]):
    """What the job made of one record, with what the main process needs to know of that record."""

    product: Product
    place: str
    """This and ``changed`` are those of the record's `Input`."""
    changed: float
    is_alone: bool
    """Whether the record is all that its file holds."""
    notices: Sequence[DcamWarning] = ()
    """The warnings from reading the record, and from the job."""
    identifier: str | None = None
    delivery: Delivery | None = None


# What becomes of a record, or of a file. An error stands for a record that is skipped.
Outcome: TypeAlias = RecordResult[Any] | Aside | DcamError | PassedOver
# What a worker is given to call: `Processor.process`, or the like of it under ``--parts``.
BatchFunction: TypeAlias = Callable[[Sequence[InputItem]], Iterable[Outcome]]


@dataclass(frozen=True)
class Processor:
    job: Job[Any]
    options: ReadOptions
    passes_over: bool
    """Whether a file that is not metadata is no error, since there are others."""
    gathers_warnings: bool = False
    """Whether the warnings that a job issues, as a transform may, go back with the record's."""

    def process(self, inputs: Iterable[InputItem]) -> Iterator[Outcome]:
        """The outcomes of some inputs, in order."""
        for one in inputs:
            if isinstance(one, InputFile) and one.is_finished:
                yield from harvest_events(one, self.options)
            elif isinstance(one, InputFile | InputSegments):
                yield from self._process_file(one)
            elif isinstance(one, PassedOver):
                yield from _with_advice(one)
            elif isinstance(one, InputRecord):
                yield from self._process_record(one)
            else:
                yield one

    def _process_file(self, file: InputFile | InputSegments) -> Iterator[Outcome]:
        items = self._read(file)
        if isinstance(file, InputSegments) and not file.is_whole_file:
            for item in items:
                yield self._do_job(item, file, is_alone=False)
            return

        # Before the first record there may be warnings, or the news that this is no metadata.
        for warnings_before, item in enumerate(items):
            if isinstance(item, Aside):
                yield item
            elif isinstance(item, FormatError) and self.passes_over:
                name = file.source.name
                if promises_metadata(name):
                    yield item
                else:
                    yield from _with_advice(PassedOver(name), item)
            else:
                yield from self._process_records(item, items, file, warnings_before)

    def _process_records(
        self, first: Record | DcamError, rest: Iterator[Item], file: Input, warnings_before: int
    ) -> Iterator[Outcome]:
        """Do the job with a file's first record, and with all the items that follow it.

        In an output folder, a record that is alone in its file is named after that file. So the
        first is held back until it is known whether a second follows, be it good or bad. A file
        with thousands of deleted records counts as a file of several.
        """
        held: list[Item] = [first]
        has_second = warnings_before > MOST_WAITING_WARNINGS
        for warning_count, item in enumerate(rest, warnings_before + 1):
            held.append(item)
            if not isinstance(item, Aside) or warning_count > MOST_WAITING_WARNINGS:
                has_second = True
                break
        for item in held:
            yield self._do_job(item, file, is_alone=not has_second)
        for item in rest:
            yield self._do_job(item, file, is_alone=False)

    def _read(self, file: InputFile | InputSegments) -> Iterator[Item]:
        """The items of a file. A fault that ends the file is its last item."""
        lines = self.job.wants_lines
        try:
            if isinstance(file, InputSegments):
                reading = Reading(file.source, self.options, lines=lines)
                yield from read_segments(file.segments, reading)
            elif isinstance(file.detection, DcamError):
                yield file.detection
            else:
                opened = OpenSource(file.source, self.options, file.detection, lines=lines)
                yield from opened.items()
        except DcamError as error:
            yield error

    def _process_record(self, given: InputRecord) -> Iterator[Outcome]:
        record = given.record
        items: Iterable[Item] = [record]
        if self.options.get("split"):
            no_text = Source(record.file or "", b"", 0)
            items = read_segments(items, Reading(no_text, self.options))
        for item in items:
            is_alone = item is record and not record.identifier
            yield self._do_job(item, given, is_alone)

    def _do_job(self, item: Item, origin: Input, is_alone: bool) -> Outcome:
        if isinstance(item, Aside):
            return item
        try:
            if isinstance(item, Record):
                return self._result_of(item, origin, is_alone)
            if self.job.takes_as_record(item):
                product = self.job.do_with_error(item)
                return RecordResult(product, origin.place, origin.changed, is_alone)
            return item
        except (ProfileError, InstallationError):
            raise  # No record is to blame, and every record would fail alike.
        except DcamError as error:
            return error.at(item.source)

    def _result_of(self, record: Record, origin: Input, is_alone: bool) -> RecordResult[Any]:
        notices = list(record.notices)
        delivery = _delivery_of(record)
        if self.gathers_warnings:
            with warnings_to(notices.append):
                product = self.job.do(record, notices)
        else:
            product = self.job.do(record, notices)
        return RecordResult(
            product,
            origin.place,
            origin.changed,
            is_alone,
            notices,
            record.identifier,
            delivery,
        )


def _delivery_of(record: Record) -> Delivery | None:
    """What the harvest must know of a record whose identifier or subject should be its own."""
    line = record.header_line or record._start_line
    if not line:
        return None
    identifier = record.identifier if record.header_line else None
    first, *others = descriptions_of(record.description_set)
    subject = str(first.uri) if first.uri and not others else None
    if subject == identifier:
        subject = None
    if not (identifier or subject):
        return None
    return Delivery(identifier, subject, record.file or "", line)


def collect_garbage_rarely() -> None:
    """Tune the garbage collector of a process that is ours: a worker, or the command line.

    Records hold no cycles, and scanning them as they grow would take a third of the time.
    """
    gc.freeze()
    gc.set_threshold(1_000_000, 50, 100)


def _with_advice(file: PassedOver, error: FormatError | None = None) -> Iterator[Outcome]:
    """A spreadsheet that cannot be read may well hold records, so it gets a warning too."""
    if advice := spreadsheet_advice(file.name, error):
        yield DcamWarning(advice, rule="left-out", source=file.name)
    yield file
