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
from dcam_rdf.collection.jobs import ConvertJob, Listed, Transform
from dcam_rdf.collection.outputs import AddToLists, open_output
from dcam_rdf.collection.run import Run, RunOptions
from dcam_rdf.collection.summary import Summary
from dcam_rdf.errors import DcamError, expect_function
from dcam_rdf.formats.detection.content import Detection
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.formats.registry import Format
from dcam_rdf.formats.serializing import (
    FrameSource,
    laid_out,
    layout_of,
    output_format,
    target_format,
)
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
    nested: bool = False,
    fragment: bool = False,
    frame: FrameSource | None = None,
    resume: bool = False,
    parts: bool = False,
    changes: Writable | None = None,
    unmatched: Writable | None = None,
    on_warning: WarningHandler | None = None,
    **options: Unpack[RunOptions],
) -> Summary:
    r"""Read any number of records and write them in another format, as ``dcam convert`` does.

    A record that cannot be read, or that the format cannot hold, is skipped with a warning, and the
    others are written. So look at ``has_gaps`` in the summary, or pass ``on_error``. A file takes
    its place only once it is whole, and an input is replaced only if nothing of it would be lost.

    Args:
        inputs: One input or an iterable of them, of the kinds that `iter_records` lists. Inputs
            that lie in the output folder must be given as a list, and not by an iterator.
        output: A path or a file object for all the records, or a folder for a file to each record.
            A folder is a path that exists as one, or a `str` that ends in a slash.
        to: The format to write, as in `dump`. By default the output's name tells it, and a folder
            gets Turtle. A file object whose name tells nothing gets DC-Text if the first input is
            an RDF file, and otherwise Turtle.
        transform: A function that takes each description set and gives the one to write, such as
            `refine` or `crosswalk`. Give it further arguments with `functools.partial`, so that the
            files of a vocabulary or a crosswalk are known. If it has a ``tally`` parameter, what it
            counts goes to the summary. It runs in the workers. If it raises a `DcamError` the
            record is skipped, and any other error ends the call.
        jobs: The number of worker processes, or None for one to each core. The output is the same
            for any number. A worker may import your script anew, so a script that sets this must do
            its work under ``if __name__ == "__main__":``.
        allow_loss: If true, what the format cannot hold is left out, with a warning, and the rest
            of the record is written.
        nested: Whether to nest each description at its first use, as in `dumps`.
        fragment: Whether to write only what goes into another document, as in `dumps`.
        frame: A JSON-LD frame or context, as in `dumps`.
        resume: If true, the files that an earlier run finished in the output folder are not made
            again. Give the same inputs and options as then.
        parts: If true, the output folder gets one file for each input file or archive, and not one
            for each record.
        changes: A path or a file object that gets a CSV list of each change, if ``transform`` is
            `refine` or `crosswalk`.
        unmatched: A path or a file object that gets a CSV list of the texts that `crosswalk` could
            not match, commonest first. Filled in, that list is a lookup.
        on_warning: A function that gets each `DcamWarning`, as in `load`. That includes those of
            any call that ``transform`` makes without an ``on_warning`` of its own. It runs in your
            own thread whatever ``jobs`` is, so it need not pickle. With ``parts``, the warnings of
            a part are held in memory until that part is finished.
        **options: The reading options, which `load` explains, and the four below.

    Options for many records:
        on_error: A function that gets the error of each bad record, as in `iter_records`.
        on_deleted: A function that gets each `Deletion`, as in `iter_records`. It is called in your
            own thread and in the order of the input, whatever ``jobs`` is.
        on_progress: A function that is called as the work goes on. It gets the number of records so
            far, and roughly the share of the input that is done, from 0 to 1. The share stays 0 if
            an iterator gives the inputs.
        scheduler: The address of a Dask cluster that is to do the work, as "tcp://HOST:PORT". It
            needs the extra ``dask``.

    Returns:
        A `Summary`, which counts the records that were written and skipped.

    Raises:
        FileError: An input does not exist, the output cannot be written, or writing it would harm a
            file that this call reads.
        FormatError: The output's format is unknown or can only be read, or it holds one record and
            there are several for one file.
        LossError: The format cannot hold the only record, or the records once they are merged.
        DcamError: No record could be used, or the workers or the cluster failed. The error of a
            bad record or a wrong option is raised as in `iter_records`.
        ValueError: ``resume`` or ``parts`` is given without a folder, ``unmatched`` without a
            transform that has a ``tally``, or ``jobs`` is less than 1.
        TypeError: An argument is of the wrong type, or ``transform`` gives no description set.

    Example:
        >>> import dcam_rdf as dcam
        >>> import io
        >>> sheet = io.StringIO("Title,Date\nEmma,23 December 1815\nNana,1880\n")
        >>> output = io.StringIO()
        >>> summary = dcam.convert(sheet, output, to="turtle", transform=dcam.refine)
        >>> summary.records, summary.has_gaps
        (2, False)
        >>> print(output.getvalue())
        @prefix ...
            dc:title "Emma" ;
            dc:date "1815-12-23"^^dcterms:W3CDTF .
        ...
    """
    expect_function(transform, "transform")
    path = os.fspath(output) if is_path(output) else None
    if (resume or parts) and not is_folder(output):
        raise ValueError("resume and parts need a folder as the output")
    layout = layout_of(nested, fragment, frame, options.get("contexts"))
    format = laid_out(_format_for(output, to), layout)

    guard = Guard(output, changes=changes, unmatched=unmatched, holds_records=True, resume=resume)
    guard.add_options({**options, "frame": frame})
    guard.add_transform(transform)
    inputs = guard.watch(inputs)

    with (
        warnings_to(on_warning),
        guard.listening(),
        Run(inputs, jobs, guard.is_output, **options) as run,
    ):
        if path and resume:
            _clear_after_killed_run(path, [changes, unmatched], run)

        # Find the inputs.
        found = run.find_inputs(opens_archives=not parts)
        if not path and not to:
            # Where nothing names a format, RDF becomes DC-Text, and all else Turtle.
            starts_with_rdf, found = _peek_for_rdf(found, run.options)
            if starts_with_rdf:
                format = laid_out(target_format(output, None, default="dc-text"), layout)

        # Settle the job.
        job = ConvertJob(format, allow_loss, transform, changes is not None, unmatched is not None)
        if job.lists_unmatched and not job.transform_takes_tally:
            raise ValueError("unmatched needs a transform that passes its tally on to crosswalk")
        add_to_lists = _open_lists(changes, unmatched, run) if job.makes_lists else None

        # Read each record, do the job, and write the result.
        if path and parts:
            from dcam_rdf.collection.parts import write_parts

            write_parts(run, found, job, path, guard, resume=resume, add_to_lists=add_to_lists)
        else:
            with open_output(
                run,
                job,
                output,
                guard,
                is_format_named=bool(to),
                resume=resume,
                add_to_lists=add_to_lists,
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
    nested: bool = False,
    fragment: bool = False,
    frame: FrameSource | None = None,
    on_warning: WarningHandler | None = None,
) -> Summary:
    """Write any number of records, taking each from an iterable as it comes.

    Unlike `convert`, this skips nothing: the first record that cannot be written raises its error.
    JSON Lines, N-Quads, TriG and the sheets keep the records apart, and the other formats that can
    hold several merge them.

    Args:
        records: An iterable of description sets or of `Record` objects, such as a generator. The
            other inputs that `iter_records` lists will do too.
        target: A path or a file object for all the records, or a folder for a file to each record.
            A folder is a path that exists as one, or a `str` that ends in a slash.
        format: The format's name, as in `dump`. By default the target's name tells it, and a folder
            or a file object without such a name gets Turtle.
        allow_loss: If true, what the format cannot hold is left out, with a warning. By default
            such a record is refused.
        nested: Whether to nest each description at its first use, as in `dumps`.
        fragment: Whether to write only what goes into another document, as in `dumps`.
        frame: A JSON-LD frame or context, as in `dumps`.
        on_warning: A function that gets each `DcamWarning`, as in `load`. The warnings that a
            `Record` gave when it was read are not given again.

    Returns:
        A `Summary`, which counts the records.

    Raises:
        LossError: The format cannot hold all of a record.
        FormatError: The format is unknown or can only be read, or it holds one record and there are
            several for one file.
        EmptyError: There is no record, and a file in this format must hold one.
        FileError: The target cannot be written, or writing it would harm a file from which the
            records are read.
        TypeError: An argument, or an item of ``records``, is of the wrong type.

    Example:
        >>> import dcam_rdf as dcam
        >>> import io
        >>> titles = ["Emma", "Nana"]
        >>> records = (dcam.DescriptionSet.from_dict({"dc:title": title}) for title in titles)
        >>> output = io.StringIO()
        >>> dcam.dump_records(records, output, "jsonl").records
        2
        >>> len(output.getvalue().splitlines())
        2
    """
    chosen = laid_out(_format_for(target, format), layout_of(nested, fragment, frame))
    guard = Guard(target, holds_records=True)
    guard.add_options({"frame": frame})
    records = guard.watch(records)
    with (
        warnings_to(on_warning),
        guard.listening(),
        Run(records, 1, guard.is_output, on_error=_raise) as run,
    ):
        found = map(_without_notices, run.find_inputs())
        job = ConvertJob(chosen, allow_loss)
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


def _clear_after_killed_run(folder: str, lists: list[Writable | None], run: Run) -> None:
    work_files.clear_tree(folder, run.finder.paths)
    for target in lists:
        if target is not None and is_path(target):
            work_files.clear_beside(os.fspath(target), run.finder.paths)


def _open_lists(changes: Writable | None, unmatched: Writable | None, run: Run) -> AddToLists:
    """The lists stay open until the run ends."""
    from dcam_rdf.collection.change_lists import change_list, unmatched_list

    add_changes = None if changes is None else run.enter_context(change_list(changes))
    add_unmatched = None if unmatched is None else run.enter_context(unmatched_list(unmatched))

    def add(listed: Listed) -> None:
        if add_changes and listed.change_rows:
            add_changes(listed.change_rows)
        if add_unmatched:
            add_unmatched(listed.unmatched)

    return add
