"""One command's pass over its inputs: warnings, skipped records, progress and the summary."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from typing import Any, cast

from dcam_rdf.cli.options import read_options
from dcam_rdf.cli.progress import Progress
from dcam_rdf.cli.signals import end_if_signalled
from dcam_rdf.cli.streams import STANDARD, file_named, say, source_of
from dcam_rdf.collection.entries import Found, PassedOver, Walk
from dcam_rdf.collection.pipeline import outcomes
from dcam_rdf.collection.work import Done, Job, Outcome, Task
from dcam_rdf.errors import DcamError, DcamWarning, LossError, counted
from dcam_rdf.formats.registry import format_of_file
from dcam_rdf.notices import Repeats

_NAMED = 3  # how many of the files passed over the summary names
_IN_FULL = 3  # how many skipped records are told in full


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class Run(ExitStack):
    """Leaving the ``with`` block stops the workers, however it is left."""

    def __init__(self, inputs: Sequence[str], given: dict[str, Any]) -> None:
        super().__init__()
        self.options, self._given = read_options(given), given
        sources = [source_of(name) if name == STANDARD else name for name in inputs]
        output = file_named(given.get("output"))
        self._walk = Walk(sources, given["limits"], exclude=[output] if output else [])
        self.one_file = self._walk.one_file
        self.jobs: int = given.get("jobs", 1) or _cores()
        self.entries: Iterable[Found] = self._walk
        self.records = self.skipped = self.warnings = 0
        self._passed_over: list[str] = []
        self._passed_count = 0
        self._repeats, self._started = Repeats(), time.monotonic()
        self._progress = self.enter_context(closing(Progress(data_on_screen=not output)))

    def outcomes(self, job: Job) -> Iterator[Done | DcamWarning | DcamError]:
        task = Task(job, self.options, passes_over=not self.one_file)
        # One RDF file cannot be shared out, and finding that out would take a pass over it.
        by_name = self.one_file and format_of_file(self.one_file.name)
        jobs = 1 if by_name and by_name.is_rdf else self.jobs
        found = outcomes(self.entries, task, jobs=jobs, scheduler=self._given.get("scheduler"))
        for outcome in self.enter_context(closing(cast(Generator[Outcome, None, None], found))):
            end_if_signalled()
            if isinstance(outcome, PassedOver):
                self._passed_count += 1
                self._passed_over += [os.path.basename(outcome.name)][
                    : _NAMED - len(self._passed_over)
                ]
                continue
            if isinstance(outcome, DcamError) and self._given.get("fail_fast"):
                raise outcome
            self.records += isinstance(outcome, Done)
            self.skipped += isinstance(outcome, DcamError)
            self.warnings += isinstance(outcome, DcamWarning)
            self._progress.show(self.records, self._walk.progress)
            yield outcome
        self._progress.close()

    def results(self, job: Job) -> Iterator[Done]:
        """Each record's result, which has ``notices``. Everything else is told to the user."""
        for outcome in self.outcomes(job):
            if isinstance(outcome, DcamError):
                self._tell_skipped(outcome)
            elif isinstance(outcome, DcamWarning):
                self.tell([outcome])
            else:
                self.tell(outcome.result.notices)
                yield outcome

    def _tell_skipped(self, error: DcamError) -> None:
        """Every skipped record is named, but only the first few list what they would lose."""
        if isinstance(error, LossError) and self.skipped > _IN_FULL:
            error = DcamError(error.message.removesuffix(":"), source=error.source)
        say(error, "skipped")

    def tell(self, notices: Iterable[DcamWarning]) -> None:
        for notice in notices:
            self.warnings += 1
            if self._repeats.admit(notice):
                say(notice)

    def require_something(self, done_before: int = 0) -> None:
        """Fail if nothing could be done. An empty harvest, which says so itself, is no failure."""
        if not (self.records or done_before) and (self.skipped or not self.warnings):
            raise DcamError(f"no record could be used; {self._counts('done')}")

    def _counts(self, verb: str, *more: str) -> str:
        parts = [f"{counted(self.records, 'record')} {verb}", *more]
        if self.skipped:
            parts.append(f"{self.skipped:,} skipped")
        if self._passed_count:
            names = ", ".join(self._passed_over) + ", …" * (self._passed_count > _NAMED)
            parts.append(
                f"{counted(self._passed_count, 'file')} passed over as not metadata ({names})"
            )
        return ", ".join(parts)

    def finish(self, verb: str | None, *more: str) -> int:
        """Print what is left to say, and give the exit status."""
        for summary in self._repeats.summaries():
            say(summary)
        if verb and (self.records != 1 or self.skipped or more or not self.one_file):
            say(f"{self._counts(verb, *more)} in {time.monotonic() - self._started:.1f} s")
        return int(bool(self.skipped or (self.warnings and self.options["strict"])))
