"""One pass over some inputs, with its warnings, its skipped records and its summary."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Unpack

from dcam_rdf.api.inputs import Inputs, inputs_of
from dcam_rdf.collection.entries import Entry, Found, Input, PassedOver, Walk
from dcam_rdf.collection.pipeline import outcomes
from dcam_rdf.collection.summary import Summary
from dcam_rdf.collection.work import Done, Job, Outcome, Task
from dcam_rdf.errors import DcamError, DcamWarning, FileError, expect
from dcam_rdf.formats.harvests import Harvest
from dcam_rdf.formats.reading import ReadOptions, check_options
from dcam_rdf.formats.registry import format_named
from dcam_rdf.io.limits import Limits
from dcam_rdf.io.paths import path_within
from dcam_rdf.io.scratch import ScratchError
from dcam_rdf.io.sources import Source
from dcam_rdf.notices import Repeats, warn


class RunOptions(ReadOptions, total=False):
    """The keyword arguments of every function that takes many records."""

    scheduler: str | None
    on_error: Callable[[DcamError], object] | None
    on_progress: Callable[[int, float], object] | None


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class Run(ExitStack):
    """Leaving the ``with`` block stops the workers, however it is left."""

    def __init__(
        self,
        inputs: Inputs,
        jobs: int | None = 1,
        output: str | None = None,
        /,
        *,
        scheduler: str | None = None,
        on_error: Callable[[DcamError], object] | None = None,
        on_progress: Callable[[int, float], object] | None = None,
        **options: Unpack[ReadOptions],
    ) -> None:
        super().__init__()
        expect(jobs, int | None, "jobs", "a number, or None for all cores")
        if jobs is not None and jobs < 1:
            raise ValueError("jobs must be at least 1, or None for all cores")
        expect(scheduler, str | None, "scheduler", "an address")
        expect_function(on_error, "on_error")
        expect_function(on_progress, "on_progress")
        check_options(options)
        if name := options.get("format"):
            format_named(name)
        self.options, self._is_strict = options, options.get("strict", False)
        self.jobs, self.scheduler = jobs or _cores(), scheduler
        self._on_error, self._on_progress = on_error, on_progress
        given = inputs_of(inputs, strict=self._is_strict)
        listed = given if isinstance(given, list) else []
        self.paths = [one for one in listed if isinstance(one, str)]
        files = (one for one in listed if isinstance(one, str | Source))
        self.names = [one if isinstance(one, str) else one.name for one in files]
        if output and not isinstance(given, list):
            given = self._watched(given, output)
        self.walk = Walk(given, options.get("limits") or Limits(), exclude=output)
        self.entries: Iterable[Found] = self.walk
        if on_progress and self.walk.one_file:  # where the walk itself cannot tell how far it is
            self.entries = map(self._watching, self.walk)
        self.summary = Summary(is_one_file=self.walk.one_file)
        self.has_left_out = False
        self.on_changes: Callable[[str], object] | None = None
        self.repeats, self.harvest = Repeats(), Harvest()

    def _watched(self, inputs: Iterable[Input], output: str) -> Iterator[Input]:
        """An iterator's paths are not known ahead, so no output can be named to keep off them."""
        for one in inputs:
            if isinstance(one, str) and path_within(one, output):
                if os.path.isdir(output):
                    message = "this input lies in the output folder; give the inputs as a list"
                    raise FileError(message, source=one)
                self.paths.append(one)
            yield one

    def _watching(self, found: Found) -> Found:
        def on_read(done: float) -> None:
            self.walk.progress = done
            self.progress(done)

        if not (isinstance(found, Entry) and isinstance(found.source, Source)):
            return found
        return replace(found, source=replace(found.source, on_read=on_read))

    def outcomes(self, job: Job) -> Iterator[Done | DcamWarning | DcamError]:
        summary, harvest = self.summary, self.harvest
        for outcome in self.enter_context(closing(self._found(job))):
            if isinstance(outcome, Done):
                summary.records += 1
                if outcome.header:
                    harvest.saw(outcome.identifier or "", *outcome.header)
            elif isinstance(outcome, ScratchError):
                raise outcome
            elif isinstance(outcome, DcamError):
                summary.count(outcome)
            self.progress(self.walk.progress)
            if isinstance(outcome, PassedOver):
                summary.pass_over(outcome.name)
            elif not (isinstance(outcome, DcamWarning) and harvest.holds_back(outcome)):
                yield outcome
        yield from harvest.warnings()

    def _found(self, job: Job) -> Generator[Outcome, None, None]:
        task = Task(job, self.options, passes_over=not self.walk.one_file)
        return outcomes(self.entries, task, jobs=self.jobs, scheduler=self.scheduler)

    def results(self, job: Job) -> Iterator[Done]:
        """Each record's result, which has ``notices``. Everything else is told to the user."""
        for outcome in self.outcomes(job):
            if isinstance(outcome, Done):
                if outcome.result.notices:
                    self.tell(outcome.result.notices)
                yield outcome
            elif isinstance(outcome, DcamWarning):
                self.tell([outcome])
            else:
                self.skip(outcome)

    def progress(self, done: float) -> None:
        if self._on_progress:
            self._on_progress(self.summary.records, done)

    def skip(self, error: DcamError) -> None:
        if self._on_error:
            self._on_error(error)
        elif self._is_strict:
            raise error
        else:
            message = f"{error.outcome}: {error.message}"
            warn(
                [DcamWarning(message, rule="skipped-record", source=error.source, line=error.line)]
            )

    def tell(self, notices: Iterable[DcamWarning]) -> None:
        for notice in notices:
            self.summary.warnings += 1
            self.has_left_out |= notice.rule == "left-out"
            if self.repeats.admit(notice):
                warn([notice])

    def require_something(self) -> None:
        """Fail if nothing could be done. An empty harvest, which says so itself, is no failure."""
        summary = self.summary
        if not (summary.records or summary.resumed) and (summary.has_gaps or not summary.warnings):
            raise DcamError(f"no record could be used; {summary}")

    def finish(self) -> Summary:
        warn(self.repeats.summaries())
        return self.summary


def expect_function(function: object, name: str) -> None:
    if function is not None and not callable(function):
        raise TypeError(f"{name} must be a function, not {type(function).__name__}")
