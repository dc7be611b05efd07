"""Reading many records from Python."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from typing import Unpack

from dcam_rdf.collection.entries import PassedOver, Walk
from dcam_rdf.collection.jobs import ReadJob
from dcam_rdf.collection.pipeline import outcomes
from dcam_rdf.collection.work import Done, Job, Outcome, Task
from dcam_rdf.errors import DcamError, DcamWarning, counted
from dcam_rdf.formats.reading import ReadOptions, check_options
from dcam_rdf.formats.records import Record
from dcam_rdf.io.limits import Limits
from dcam_rdf.io.sources import Readable, Source
from dcam_rdf.notices import Repeats, warn


def run_here(inputs: Iterable[Readable], job: Job, options: ReadOptions) -> Iterator[Outcome]:
    """The pipeline on this one core."""
    check_options(options)
    given = [os.fsdecode(i) if isinstance(i, str | os.PathLike) else Source.of(i) for i in inputs]
    walk = Walk(given, options.get("limits") or Limits())
    return outcomes(walk, Task(job, options, passes_over=not walk.one_file))


def iter_records(
    *inputs: Readable | list[Readable] | tuple[Readable, ...],
    on_error: Callable[[DcamError], object] | None = None,
    **options: Unpack[ReadOptions],
) -> Iterator[Record]:
    """Each record in files, folders and tar or zip archives, one at a time.

    A bad record is skipped with a `DcamWarning`, or handed to ``on_error``, which may raise it.
    It is raised under ``strict=True``, and when it is all that there is. The other options are
    those of `load`.
    """
    flat = [one for i in inputs for one in (i if isinstance(i, list | tuple) else [i])]
    return _records(run_here(flat, ReadJob(), options), on_error, options.get("strict", False))


def _records(
    found: Iterator[Outcome], on_error: Callable[[DcamError], object] | None, strict: bool
) -> Iterator[Record]:
    repeats, passed_over = Repeats(), 0
    for outcome in found:
        if isinstance(outcome, Done):
            warn(filter(repeats.admit, outcome.result.notices))
            yield outcome.result
        elif isinstance(outcome, DcamWarning):
            warn(filter(repeats.admit, [outcome]))
        elif isinstance(outcome, PassedOver):
            passed_over += 1
        elif on_error:
            on_error(outcome)
        elif strict:
            raise outcome
        else:
            message, source, line = f"skipped: {outcome.message}", outcome.source, outcome.line
            warn([DcamWarning(message, rule="skipped-record", source=source, line=line)])
    warn(repeats.summaries())
    if passed_over:
        message = f"{counted(passed_over, 'file')} passed over as not metadata"
        warn([DcamWarning(message, rule="passed-over")])
