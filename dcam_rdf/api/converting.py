"""Many records to one stream, or to a folder."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import NoReturn, Unpack

from dcam_rdf.api.inputs import Inputs
from dcam_rdf.api.run import Run, RunOptions, expect_function
from dcam_rdf.collection.entries import Entry, Found
from dcam_rdf.collection.jobs import ConvertJob, Transform
from dcam_rdf.collection.summary import Summary
from dcam_rdf.collection.work import Done
from dcam_rdf.errors import DcamError, EmptyError, FileError, FormatError
from dcam_rdf.formats.detection import Detection
from dcam_rdf.formats.dump import target_format, written
from dcam_rdf.formats.records import Record
from dcam_rdf.formats.registry import Format, output_format
from dcam_rdf.formats.writing import Part
from dcam_rdf.io.targets import Writable, is_folder, is_path, write_to
from dcam_rdf.mapping.merging import merge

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
    **options: Unpack[RunOptions],
) -> Summary:
    """Convert files, folders, archives or records, as ``dcam convert`` does.

    ``output`` is a path, a file object, or a folder (one that exists, or a `str` that ends in a
    slash) for a file to each record. ``transform`` takes a description set and gives one; it runs
    in the ``jobs`` workers. The other options are those of `iter_records`, and ``scheduler`` and
    ``on_progress``.
    """
    expect_function(transform, "transform")
    path = os.fspath(output) if is_path(output) else None
    if resume and not is_folder(output):
        raise ValueError("resume needs a folder as the output")
    format = _format(output, to)
    with Run(inputs, jobs, path, **options) as run:
        if not (path or to) and _starts_with_rdf(run):
            format = target_format(output, None, "dc-text")
        _Conversion(run, format, allow_loss, transform).write(output, resume)
    return run.finish()


def dump_records(
    records: Inputs, target: Writable, format: str | None = None, *, allow_loss: bool = False
) -> Summary:
    """Write any iterable of records or description sets, as it comes, to a path, a file object or
    a folder. The first that cannot be written raises its error, as in `dump`."""
    with Run(records, 1, os.fspath(target) if is_path(target) else None, on_error=_raise) as run:
        run.entries = map(_without_notices, run.entries)
        _Conversion(run, _format(target, format), allow_loss, may_be_empty=True).write(target)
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


class _Conversion:
    def __init__(
        self,
        run: Run,
        format: Format,
        allow_loss: bool,
        transform: Transform | None = None,
        *,
        may_be_empty: bool = False,
    ) -> None:
        self._run, self._format, self._may_be_empty = run, format, may_be_empty
        self._job = ConvertJob(format, allow_loss, transform)

    def write(self, output: Writable, resume: bool = False) -> None:
        path, inputs = os.fspath(output) if is_path(output) else None, self._run.paths
        if path and not resume and _holds_inputs(path, inputs):
            problem = "this lies in an input folder and may hold records"
            raise FileError(f"{problem}; remove it, or write elsewhere", source=path)
        if path and is_folder(path):
            self._to_folder(path, resume)
        else:
            is_input = path and os.path.realpath(path) in map(os.path.realpath, inputs)
            write_to(output, self._stream(bool(is_input)))

    def _results(self, job: ConvertJob) -> Iterator[Done]:
        for done in self._run.results(job):
            if done.result.tally:
                self._run.summary.tally += done.result.tally
            yield done

    def _to_folder(self, path: str, resume: bool) -> None:
        from dcam_rdf.collection.folders import Folder

        run, folder = self._run, Folder(path, self._format, self._run.paths, resume=resume)
        run.entries = folder.named(run.entries)
        for done in self._results(self._job):
            run.summary.records -= not folder.write(done, done.result.content)
        run.summary.resumed = folder.resumed
        self._require_something()

    def _stream(self, replaces_input: bool) -> Iterator[str]:
        if self._format.joiner:
            yield from self._format.join(done.result.content for done in self._results(self._job))
        else:
            yield from self._format.join(self._merged())
        self._require_something()
        if replaces_input and self._run.summary.skipped:
            raise DcamError(
                "the output is an input and would lack the skipped records, so it is kept"
            )

    def _require_something(self) -> None:
        if not self._may_be_empty:
            self._run.require_something()

    def _merged(self) -> Iterator[Part]:
        format, records = self._format, list[Record]()
        for done in self._results(replace(self._job, format=None)):
            records.append(done.result.content)
            if format.is_flat and records[1:]:
                message = f"{format.name} holds one record, and there are several; use -o FOLDER/"
                raise FormatError(message)
        if records[1:]:
            records = [Record(merge([record.description_set for record in records]))]
        if records:
            part, notices = written(records[0], format, self._job.allow_loss)
            self._run.tell(notices)
            yield part
        elif self._may_be_empty:
            raise EmptyError(f"there is no record, and a file in {format.name} must hold one")


def _holds_inputs(output: str, inputs: list[str]) -> bool:
    """Whether the output is a file, or a folder with files, within an input folder."""
    if not (os.listdir(output) if os.path.isdir(output) else os.path.exists(output)):
        return False
    folders = (os.path.join(os.path.realpath(name), "") for name in inputs if os.path.isdir(name))
    return os.path.realpath(output).startswith(tuple(folders))
