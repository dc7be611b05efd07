"""Reading many records one at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Unpack

from dcam_rdf.api.inputs import Inputs, each_of
from dcam_rdf.api.run import Run
from dcam_rdf.collection.jobs import ReadJob
from dcam_rdf.errors import DcamError, DcamWarning, counted
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.formats.records import Record
from dcam_rdf.notices import warn


def iter_records(
    *inputs: Inputs,
    on_error: Callable[[DcamError], object] | None = None,
    **options: Unpack[ReadOptions],
) -> Iterator[Record]:
    """Each record in files, folders and tar or zip archives, one at a time.

    A bad record is skipped with a `DcamWarning`, or handed to ``on_error``, which may raise it.
    It is raised under ``strict=True``, and when it is all that there is. The other options are
    those of `load`.
    """
    given = inputs[0] if len(inputs) == 1 else [one for i in inputs for one in each_of(i)]
    return _records(Run(given, on_error=on_error, **options))


def _records(run: Run) -> Iterator[Record]:
    with run:
        for done in run.results(ReadJob()):
            yield done.result
    if passed_over := run.finish().passed_over:
        message = f"{counted(passed_over, 'file')} passed over as not metadata"
        warn([DcamWarning(message, rule="passed-over")])
