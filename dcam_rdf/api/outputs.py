"""Where converted records go: into one stream, or each into a file of its own."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace

from dcam_rdf.api.run import Run
from dcam_rdf.collection.jobs import ConvertJob
from dcam_rdf.collection.work import Done
from dcam_rdf.errors import DcamError, EmptyError, FileError, FormatError
from dcam_rdf.formats.dump import written
from dcam_rdf.formats.records import Record
from dcam_rdf.formats.writing import Part
from dcam_rdf.io.paths import path_within, same_file
from dcam_rdf.io.targets import Writable, is_folder, is_path, write_to
from dcam_rdf.mapping.merging import merge


class Conversion:
    def __init__(self, run: Run, job: ConvertJob, *, may_be_empty: bool = False) -> None:
        self._run, self._job, self._may_be_empty = run, job, may_be_empty

    def write(self, output: Writable, resume: bool = False) -> None:
        path = os.fspath(output) if is_path(output) else None
        if path and is_folder(path):
            self._to_folder(path, resume)
        else:
            write_to(output, self._checked_stream(path))

    def stream(self) -> Iterator[str | bytes]:
        format = self._job.format
        if format.joiner:
            return format.join(done.result.content for done in self._results(self._job))
        return format.join(self._merged())

    def _checked_stream(self, path: str | None) -> Iterator[str | bytes]:
        yield from self.stream()
        self._require_something()
        run = self._run
        lacks_columns = self._job.format.is_table and run.has_left_out
        if (
            (run.summary.has_gaps or lacks_columns)
            and path
            and any(same_file(path, one) for one in run.paths)
        ):
            lacking = "the skipped records" if run.summary.has_gaps else "what was left out"
            raise DcamError(f"the output is an input and would lack {lacking}, so it is kept")

    def _results(self, job: ConvertJob) -> Iterator[Done]:
        for done in self._run.results(job):
            if done.result.tally:
                self._run.summary.tally.update(done.result.tally)
            if done.result.changes and self._run.on_changes:
                self._run.on_changes(done.result.changes)
            yield done

    def _to_folder(self, path: str, resume: bool) -> None:
        from dcam_rdf.collection.folders import Folder

        run, folder = self._run, Folder(path, self._job.format, self._run.paths, resume=resume)
        run.entries = folder.named(run.entries)
        for done in self._results(self._job):
            run.summary.records -= not folder.write(done, done.result.content)
        run.summary.resumed = folder.resumed
        self._require_something()

    def _require_something(self) -> None:
        if not self._may_be_empty:
            self._run.require_something()

    def _merged(self) -> Iterator[Part]:
        format, records = self._job.format, list[Record]()
        for done in self._results(replace(self._job, writes=False)):
            records.append(done.result.content)
            if format.is_flat and records[1:]:
                message = f"{format.name} holds one record, and there are several; use -o FOLDER/"
                raise FormatError(message + " without --parts" * bool(self._job.scope))
        if records[1:]:
            records = [Record(merge(*(record.description_set for record in records)))]
        if records:
            part, notices = written(records[0], format, self._job.allow_loss)
            self._run.tell(notices)
            yield part
        elif self._may_be_empty:
            raise EmptyError(f"there is no record, and a file in {format.name} must hold one")


def check_apart(output: str, inputs: list[str]) -> None:
    """Refuse a file, or a folder with files, within an input folder."""
    if not (os.listdir(output) if os.path.isdir(output) else os.path.exists(output)):
        return
    places = (path_within(output, name) for name in inputs if os.path.isdir(name))
    if any(place not in (None, os.curdir) for place in places):
        message = "this lies in an input folder and may hold records; remove it, or write elsewhere"
        raise FileError(message, source=output)
