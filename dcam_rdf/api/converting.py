"""Converting and writing many records."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import NoReturn, Unpack

from dcam_rdf.collection.finding import Inputs
from dcam_rdf.collection.guard import Guard
from dcam_rdf.collection.inputs import InputFile, InputItem, InputRecord, InputSegments
from dcam_rdf.collection.jobs import ConvertJob, Transform
from dcam_rdf.collection.outputs import ListChanges, open_output
from dcam_rdf.collection.run import Run, RunOptions
from dcam_rdf.collection.summary import Summary
from dcam_rdf.errors import DcamError, expect_function
from dcam_rdf.formats.detection.content import Detection
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.formats.registry import Format
from dcam_rdf.formats.serializing import output_format, target_format
from dcam_rdf.io import work_files
from dcam_rdf.io.targets import Writable, is_folder, is_path
from dcam_rdf.notices import WarningHandler, warnings_to

# How many files are looked at, at most, to find the format of the first record.
_MOST_LOOKED_AT = 100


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
    on_warning: WarningHandler | None = None,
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
    format = _format_for(output, to)

    guard = Guard(output, changes=changes, holds_records=True, resume=resume)
    guard.add_options(options)
    guard.add_transform(transform)
    inputs = guard.watch(inputs)

    with (
        warnings_to(on_warning),
        guard.listening(),
        Run(inputs, jobs, guard.is_output, **options) as run,
    ):
        if path and resume:
            _clear_after_killed_run(path, changes, run)

        # Find the inputs.
        found = run.find_inputs(opens_archives=not parts)
        if not path and not to:
            # Where nothing names a format, RDF becomes DC-Text, and all else Turtle.
            starts_with_rdf, found = _peek_for_rdf(found, run.options)
            if starts_with_rdf:
                format = target_format(output, None, default="dc-text")

        # Settle the job.
        job = ConvertJob(format, allow_loss, transform, lists_changes=changes is not None)
        list_changes = None if changes is None else _open_change_list(changes, run)

        # Read each record, do the job, and write the result.
        if path and parts:
            from dcam_rdf.collection.parts import write_parts

            write_parts(run, found, job, path, guard, resume=resume, list_changes=list_changes)
        else:
            with open_output(
                run,
                job,
                output,
                guard,
                is_format_named=bool(to),
                resume=resume,
                list_changes=list_changes,
            ) as out:
                for result in run.results(out.still_needs(found), out.job):
                    out.add(result)
    return run.finish()


def dump_records(
    records: Inputs,
    target: Writable,
    format: str | None = None,
    *,
    allow_loss: bool = False,
    on_warning: WarningHandler | None = None,
) -> Summary:
    """Write any iterable of records or description sets, as it comes, to a path, a file object or
    a folder. The first that cannot be written raises its error, as in `dump`."""
    guard = Guard(target, holds_records=True)
    records = guard.watch(records)
    with (
        warnings_to(on_warning),
        guard.listening(),
        Run(records, 1, guard.is_output, on_error=_raise) as run,
    ):
        found = map(_without_notices, run.find_inputs())
        job = ConvertJob(_format_for(target, format), allow_loss)
        with open_output(
            run, job, target, guard, is_format_named=bool(format), may_be_empty=True
        ) as out:
            for result in run.results(out.still_needs(found), out.job):
                out.add(result)
    return run.finish()


def _raise(error: DcamError) -> NoReturn:
    raise error


def _without_notices(item: InputItem) -> InputItem:
    """A record's own warnings were given when it was read."""
    if isinstance(item, InputRecord) and not item.has_new_notices:
        return replace(item, record=replace(item.record, notices=()))
    return item


def _format_for(output: Writable, name: str | None) -> Format:
    if is_folder(output):
        return output_format(name)
    return target_format(output, name)


def _peek_for_rdf(
    found: Iterator[InputItem], options: ReadOptions
) -> tuple[bool, Iterator[InputItem]]:
    """Whether the first input that can be read is an RDF file; and all the inputs again."""
    looked_at: list[InputItem] = []
    is_rdf = False
    for item in islice(found, _MOST_LOOKED_AT):
        if isinstance(item, InputFile):
            item = item.with_detection(options)
        looked_at.append(item)
        if isinstance(item, InputRecord | InputSegments):
            break
        if isinstance(item, InputFile) and isinstance(item.detection, Detection):
            is_rdf = item.detection.format.is_rdf
            break
    return is_rdf, chain(looked_at, found)


def _clear_after_killed_run(folder: str, changes: Writable | None, run: Run) -> None:
    work_files.clear_tree(folder, run.finder.paths)
    if changes is not None and is_path(changes):
        work_files.clear_beside(os.fspath(changes), run.finder.paths)


def _open_change_list(target: Writable, run: Run) -> ListChanges:
    """The list stays open until the run ends."""
    from dcam_rdf.collection.change_lists import change_list

    return run.enter_context(change_list(target))
