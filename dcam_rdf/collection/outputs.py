"""Where converted records go: into one document, or each into a file of its own."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeAlias

from dcam_rdf.collection.guard import Guard
from dcam_rdf.collection.inputs import InputItem
from dcam_rdf.collection.jobs import Converted, ConvertJob, Listed
from dcam_rdf.collection.processing import RecordResult
from dcam_rdf.collection.run import Run
from dcam_rdf.errors import EmptyError, FormatError
from dcam_rdf.formats.records import Record
from dcam_rdf.formats.serializing import serialize
from dcam_rdf.formats.writing import SerializedRecord
from dcam_rdf.io.targets import Writable, Write, is_folder, is_path, writing_to
from dcam_rdf.operations.merging import merge
from dcam_rdf.option_names import option

AddToLists: TypeAlias = Callable[[Listed], object]


class Output(ABC):
    """Takes the results of its `job` one by one, and writes them."""

    def __init__(self, run: Run, job: ConvertJob, add_to_lists: AddToLists | None) -> None:
        self.job = job
        """The job whose results it takes."""
        self._run = run
        self._add_to_lists = add_to_lists

    def still_needs(self, inputs: Iterable[InputItem]) -> Iterable[InputItem]:
        """The inputs that are to be read. A folder may hold the records of some already."""
        return inputs

    def add(self, result: RecordResult[Converted]) -> None:
        converted = result.product
        if converted.tally:
            self._run.summary.tally.update(converted.tally)
        if converted.listed and self._add_to_lists:
            self._add_to_lists(converted.listed)
        self._write(result)

    @abstractmethod
    def _write(self, result: RecordResult[Converted]) -> None: ...

    @abstractmethod
    def end(self) -> None:
        """Write whatever had to wait for the last record."""


@contextmanager
def open_output(
    run: Run,
    job: ConvertJob,
    target: Writable,
    guard: Guard,
    *,
    is_format_named: bool,
    resume: bool = False,
    add_to_lists: AddToLists | None = None,
    may_be_empty: bool = False,
) -> Iterator[Output]:
    """The output for a target. A document takes its file's place only if the block ends well."""
    path = os.fspath(target) if is_path(target) else None
    output: Output
    if path and is_folder(path):
        output = _FolderOutput(run, job, add_to_lists, path, guard, resume)
        yield output
        output.end()
        if not may_be_empty:
            run.require_something()
        return

    with writing_to(target) as write:
        output = document_output(run, job, add_to_lists, write, may_be_empty=may_be_empty)
        yield output
        output.end()
        if not may_be_empty:
            run.require_something()
        guard.check_replacement(run, job, is_format_named=is_format_named)


def document_output(
    run: Run,
    job: ConvertJob,
    add_to_lists: AddToLists | None,
    write: Write,
    *,
    scope: str = "",
    may_be_empty: bool = False,
) -> Output:
    """The output for one document. It has a ``scope`` if it is one of several ``--parts``."""
    if job.format.joiner:
        return _JoinedOutput(run, job, add_to_lists, write, scope)
    return _MergedOutput(run, job, add_to_lists, write, bool(scope), may_be_empty)


class _JoinedOutput(Output):
    """One document in a format that holds many records, which are written as they come."""

    def __init__(
        self, run: Run, job: ConvertJob, add_to_lists: AddToLists | None, write: Write, scope: str
    ) -> None:
        super().__init__(run, job, add_to_lists)
        self._write_pieces = write
        self._joiner = job.format.new_joiner(scope=scope, allow_loss=job.allow_loss)

    def _write(self, result: RecordResult[Converted]) -> None:
        self._write_pieces(self._joiner.add(_serialized_in(result)))

    def end(self) -> None:
        self._write_pieces(self._joiner.end())
        self._run.warn(self._joiner.notices)


class _MergedOutput(Output):
    """One document in a format that holds one description set. The records are merged in memory."""

    def __init__(
        self,
        run: Run,
        job: ConvertJob,
        add_to_lists: AddToLists | None,
        write: Write,
        is_part: bool,
        may_be_empty: bool,
    ) -> None:
        super().__init__(run, replace(job, serializes=False), add_to_lists)
        self._write_pieces = write
        self._is_part = is_part
        self._may_be_empty = may_be_empty
        self._records: list[Record] = []

    def _write(self, result: RecordResult[Converted]) -> None:
        record = result.product.content
        assert isinstance(record, Record), "this output's job does not serialize"
        if self._records and self.job.format.is_flat:
            advice = f"use {option('folder')}"
            if self._is_part:
                advice += f" without {option('parts')}"
            problem = f"{self.job.format.name} holds one record, and there are several"
            raise FormatError(f"{problem}; {advice}")
        self._records.append(record)

    def end(self) -> None:
        format = self.job.format
        if not self._records:
            # Otherwise the run reports that it found nothing, and can say why.
            if self._may_be_empty:
                raise EmptyError(f"there is no record, and a file in {format.name} must hold one")
            return
        serialized, notices = serialize(self._take_merged(), format, self.job.allow_loss)
        self._run.warn(notices)
        self._write_pieces(format.new_joiner().document_of(serialized))

    def _take_merged(self) -> Record:
        records = self._records
        self._records = []
        if len(records) == 1:
            return records[0]
        return Record(merge(*(record.description_set for record in records)))


class _FolderOutput(Output):
    """A file for each record."""

    def __init__(
        self,
        run: Run,
        job: ConvertJob,
        add_to_lists: AddToLists | None,
        path: str,
        guard: Guard,
        resume: bool,
    ) -> None:
        from dcam_rdf.collection.folders import Folder

        super().__init__(run, job, add_to_lists)
        self._folder = Folder(path, job.format, run.finder.paths, guard, resume=resume)

    def still_needs(self, inputs: Iterable[InputItem]) -> Iterable[InputItem]:
        if self.job.makes_lists:
            # A finished record is transformed again, for its rows in the lists, but not written.
            return self._folder.all_with_places(inputs)
        return self._folder.with_places(inputs, self._run.options)

    def _write(self, result: RecordResult[Converted]) -> None:
        stem = self._folder.stem_for(result)
        if stem is None:
            # An earlier run finished it, so it counts as resumed and not as converted.
            self._run.summary.records -= 1
            return
        joiner = self.job.format.new_joiner(allow_loss=self.job.allow_loss)
        self._folder.write(stem, joiner.document_of(_serialized_in(result)))
        self._run.warn(joiner.notices)

    def end(self) -> None:
        self._run.summary.resumed = self._folder.resumed


def _serialized_in(result: RecordResult[Converted]) -> SerializedRecord:
    serialized = result.product.content
    assert isinstance(serialized, SerializedRecord), "only a merged output's job leaves it undone"
    return serialized
