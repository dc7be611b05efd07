"""A run: one pass over some inputs, with its warnings, its skipped records and its summary."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any, TypeGuard, Unpack

from dcam_rdf.collection.finding import InputFinder, Inputs
from dcam_rdf.collection.harvests import is_about_harvest
from dcam_rdf.collection.inputs import InputFile, InputItem, PassedOver
from dcam_rdf.collection.jobs import Job, Product
from dcam_rdf.collection.parallel import process_in_parallel
from dcam_rdf.collection.processing import Outcome, Processor, RecordResult
from dcam_rdf.collection.reporters import LiveReporter, Reporter
from dcam_rdf.collection.summary import Summary
from dcam_rdf.errors import DcamError, DcamWarning, expect, expect_function
from dcam_rdf.formats.events import DELETED_RECORDS, Deletion
from dcam_rdf.formats.opening import check_options
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.formats.records import Aside
from dcam_rdf.formats.registry import format_named
from dcam_rdf.io.scratch import ScratchError
from dcam_rdf.notices import has_handler

# How many warnings and errors may be held back, to see whether a record follows them.
_MOST_HELD_BACK = 100
_SHOWN = (RecordResult, DcamError, Deletion)


class RunOptions(ReadOptions, total=False):
    """The keyword arguments of every function that takes many records."""

    scheduler: str | None
    on_error: Callable[[DcamError], object] | None
    on_deleted: Callable[[Deletion], object] | None
    on_progress: Callable[[int, float], object] | None


class Run(ExitStack):
    """Use it in a ``with`` block, whose end stops the workers. The steps are:

    1. `find_inputs`;
    2. `results`, which reads the records of those inputs, and does a job with each;
    3. `finish`, which gives the summary.

    ``jobs`` is the number of workers, under the name that users know from make.
    ``is_output`` knows the paths that the caller writes, which must not be taken for inputs.
    Unless another ``reporter`` is given, the caller is told of everything at once.
    """

    def __init__(
        self,
        inputs: Inputs,
        jobs: int | None = 1,
        is_output: Callable[[str], bool] | None = None,
        reporter: Reporter | None = None,
        /,
        *,
        scheduler: str | None = None,
        on_error: Callable[[DcamError], object] | None = None,
        on_deleted: Callable[[Deletion], object] | None = None,
        on_progress: Callable[[int, float], object] | None = None,
        **options: Unpack[ReadOptions],
    ) -> None:
        super().__init__()
        expect(jobs, int | None, "jobs", "a number, or None for all cores")
        if jobs is not None and jobs < 1:
            raise ValueError("jobs must be at least 1, or None for all cores")
        expect(scheduler, str | None, "scheduler", "an address")
        expect_function(on_error, "on_error")
        expect_function(on_deleted, "on_deleted")
        expect_function(on_progress, "on_progress")
        check_options(options)
        if format_name := options.get("format"):
            format_named(format_name)  # An unknown one is refused once, and not for each file.

        self.options = options
        self.workers = jobs or _count_cores()
        self.scheduler = scheduler
        self._on_progress = on_progress
        self.finder = InputFinder(inputs, options, is_output)
        self.summary = Summary(is_one_file=self.finder.is_one_file)
        strict = options.get("strict", False)
        self.reporter = reporter or LiveReporter(on_error, on_deleted, strict=strict)
        self.has_losses = False
        """Whether a warning has said that the output lacks what its format cannot hold."""
        # A run that fails, or that its caller abandons, has left things out all the same.
        self.callback(self.reporter.finish)

    def find_inputs(self, *, opens_archives: bool = True) -> Iterator[InputItem]:
        """The files in the folders and archives that were given, and whatever else was."""
        inputs = self.finder.find(opens_archives=opens_archives)
        if self._on_progress and self.finder.is_one_file:
            # The finder has found all there is, so progress is how far the file has been read.
            return map(self._reporting_progress, inputs)
        return inputs

    def _reporting_progress(self, item: InputItem) -> InputItem:
        def on_read(share_read: float) -> None:
            self.finder.progress = share_read
            self.report_progress(share_read)

        if not isinstance(item, InputFile):
            return item
        return replace(item, source=replace(item.source, on_read=on_read))

    def results(
        self, inputs: Iterable[InputItem], job: Job[Product]
    ) -> Iterator[RecordResult[Product]]:
        """Read the records, and do the job with each. Warnings and bad records go to the user."""
        return self.results_among(self._process(inputs, job))

    def results_among(self, outcomes: Iterable[Outcome]) -> Iterator[RecordResult[Any]]:
        """As `results`, for outcomes that the caller has got for itself."""
        for outcome in self._counted(outcomes):
            if isinstance(outcome, RecordResult):
                self.warn(outcome.notices)
                yield outcome
            elif isinstance(outcome, DcamError):
                self.reporter.skip(outcome)
            elif isinstance(outcome, DcamWarning):
                self.warn([outcome])

    def outcomes(
        self, inputs: Iterable[InputItem], job: Job[Product]
    ) -> Iterator[RecordResult[Product] | DcamWarning | DcamError | Deletion]:
        """As `results`, for a caller that reports all but the records in its own way."""
        return self._counted(self._process(inputs, job))

    def _process(self, inputs: Iterable[InputItem], job: Job[Any]) -> Iterator[Outcome]:
        passes_over = not self.finder.is_one_file
        processor = Processor(job, self.options, passes_over, gathers_warnings=has_handler())
        outcomes: Iterator[Outcome]
        if self.workers == 1 and self.scheduler is None:
            outcomes = processor.process(inputs)
        else:
            from_workers = process_in_parallel(inputs, processor, self.workers, self.scheduler)
            outcomes = self.enter_context(closing(from_workers))
        return _raising_a_lone_error(outcomes, job)

    def _counted(
        self, outcomes: Iterable[Outcome]
    ) -> Iterator[RecordResult[Any] | DcamWarning | DcamError | Deletion]:
        """Count the outcomes, and yield those that the user is to hear of."""
        for outcome in outcomes:
            self._count(outcome)
            self.report_progress(self.finder.progress)
            if isinstance(outcome, _SHOWN) or _is_for_the_user(outcome):
                yield outcome
        yield from self.reporter.harvest_warnings()

    def _count(self, outcome: Outcome) -> None:
        if isinstance(outcome, RecordResult):
            self.summary.records += 1
            if outcome.delivery:
                self.reporter.add_to_harvest(outcome.delivery)
        elif isinstance(outcome, ScratchError):
            raise outcome
        elif isinstance(outcome, DcamError):
            self.summary.count(outcome)
        elif isinstance(outcome, PassedOver):
            self.summary.pass_over(outcome.name)
        elif is_about_harvest(outcome):
            self.reporter.add_to_harvest(outcome)

    def report_progress(self, share_done: float) -> None:
        if self._on_progress:
            self._on_progress(self.summary.records, share_done)

    def warn(self, notices: Iterable[DcamWarning]) -> None:
        """Count warnings, and tell the reporter of them."""
        for notice in notices:
            self.summary.warnings += 1
            if notice.rule == "loss":
                self.has_losses = True
            if not (notice.rule == DELETED_RECORDS and self.reporter.names_deletions):
                self.reporter.warn(notice)

    def require_something(self) -> None:
        """Fail if nothing could be done. An empty harvest, which says so itself, is no failure."""
        summary = self.summary
        if summary.records or summary.resumed:
            return
        if summary.has_gaps or not summary.warnings:
            raise DcamError(f"no record could be used; {summary}")

    def finish(self) -> Summary:
        """Give the warnings that were held back, and the summary."""
        self.reporter.finish()
        return self.summary


def _is_for_the_user(outcome: Outcome) -> TypeGuard[DcamWarning]:
    return isinstance(outcome, DcamWarning) and not is_about_harvest(outcome)


def _raising_a_lone_error(outcomes: Iterator[Outcome], job: Job[Any]) -> Iterator[Outcome]:
    """The same outcomes. But if there is one error and no record, the run has failed with it."""
    held_back: list[Outcome] = []
    errors = []
    for outcome in outcomes:
        held_back.append(outcome)
        if isinstance(outcome, DcamError):
            errors.append(outcome)
        is_complaint = isinstance(outcome, DcamError | Aside)
        if not is_complaint or len(errors) > 1 or len(held_back) > _MOST_HELD_BACK:
            yield from held_back
            yield from outcomes
            return
    if errors and not job.takes_as_record(errors[0]):
        raise errors[0]
    yield from held_back


def _count_cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
