"""Converting and writing many records."""

from __future__ import annotations

import os
from dataclasses import replace
from itertools import chain, islice
from typing import NoReturn, Unpack

from dcam_rdf.api.inputs import Inputs
from dcam_rdf.api.outputs import Conversion, check_apart
from dcam_rdf.api.run import Run, RunOptions, expect_function
from dcam_rdf.collection.entries import Entry, Found
from dcam_rdf.collection.jobs import ConvertJob, Transform
from dcam_rdf.collection.summary import Summary
from dcam_rdf.errors import DcamError
from dcam_rdf.formats.detection import Detection
from dcam_rdf.formats.dump import target_format
from dcam_rdf.formats.records import Record
from dcam_rdf.formats.registry import Format, output_format
from dcam_rdf.io.targets import Writable, check_spare, is_folder, is_path

_LOOKED_AT = 100  # files, to find the format of the first record


def convert(
    inputs: Inputs,
    output: Writable,
    *,
    to: str | None = None,
    transform: Transform | None = None,
    jobs: int | None = 1,
    allow_loss: bool = False,
    resume: bool = False,
    parts: bool = False,
    changes: Writable | None = None,
    **options: Unpack[RunOptions],
) -> Summary:
    """Convert files, folders, archives or records, as ``dcam convert`` does.

    ``output`` is a path, a file object, or a folder (one that exists, or a `str` that ends in a
    slash) for a file to each record, or with ``parts`` to each input file or archive.
    ``transform`` takes a description set and gives one; it runs in the ``jobs`` workers. If it is
    `refine`, ``changes`` gets a CSV list of what it did. The other options are those of
    `iter_records`, and ``scheduler`` and ``on_progress``.
    """
    expect_function(transform, "transform")
    path = os.fspath(output) if is_path(output) else None
    if (resume or parts) and not is_folder(output):
        raise ValueError("resume and parts need a folder as the output")
    format = _format(output, to)
    with Run(inputs, jobs, path, **options) as run:
        if not (path or to) and _starts_with_rdf(run):
            format = target_format(output, None, "dc-text")
        job = ConvertJob(format, allow_loss, transform, wants_lines=changes is not None)
        if changes is not None:
            from dcam_rdf.collection.change_lists import change_list

            if is_path(changes):
                check_apart(os.fspath(changes), run.paths)
                check_spare(os.fspath(changes), [*run.paths, *filter(None, [path])])
            run.on_changes = run.enter_context(change_list(changes))
        if path and not resume:
            check_apart(path, run.paths)
        if path and parts:
            from dcam_rdf.api.parts import write_parts

            write_parts(run, job, path, resume)
        else:
            Conversion(run, job).write(output, resume)
    return run.finish()


def dump_records(
    records: Inputs, target: Writable, format: str | None = None, *, allow_loss: bool = False
) -> Summary:
    """Write any iterable of records or description sets, as it comes, to a path, a file object or
    a folder. The first that cannot be written raises its error, as in `dump`."""
    path = os.fspath(target) if is_path(target) else None
    with Run(records, 1, path, on_error=_raise) as run:
        if path:
            check_apart(path, run.paths)
        run.entries = map(_without_notices, run.entries)
        Conversion(run, ConvertJob(_format(target, format), allow_loss), may_be_empty=True).write(
            target
        )
    return run.finish()


def _raise(error: DcamError) -> NoReturn:
    raise error


def _without_notices(found: Found) -> Found:
    """A record's own warnings were given when it was read."""
    if isinstance(found, Entry) and isinstance(found.source, Record):
        return replace(found, source=replace(found.source, notices=()))
    return found


def _format(output: Writable, name: str | None) -> Format:
    return output_format(name) if is_folder(output) else target_format(output, name)


def _starts_with_rdf(run: Run) -> bool:
    rest = iter(run.entries)
    seen: list[Found] = []
    run.entries = chain(seen, rest)
    for found in islice(rest, _LOOKED_AT):
        seen.append(found := found.detected(run.options) if isinstance(found, Entry) else found)
        if isinstance(found, Entry) and not isinstance(found.detection, DcamError):
            return isinstance(found.detection, Detection) and found.detection.format.is_rdf
    return False
