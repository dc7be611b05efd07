"""``--parts``: one output file, a *part*, for each input file or archive.

A worker makes a whole part, in a small run of its own: it opens the input, and writes the file.
Only counts and warnings come back, so the main process does not bound the number of workers.

One part may deliver a record that another deletes. So each lists both kinds in a temporary file,
its *ledger*. The main process reads the ledgers at the end, and only if any record was deleted.
"""

from __future__ import annotations

import glob
import hashlib
import json
import os
import socket
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import IO, Any, NamedTuple

from dcam_rdf.collection.finding import InputFinder
from dcam_rdf.collection.finished_pages import may_be_page
from dcam_rdf.collection.folders import Folder, backdate, backdate_if_outdated, make_folders_for
from dcam_rdf.collection.guard import Guard
from dcam_rdf.collection.harvests import Delivery, Harvest, is_about_harvest
from dcam_rdf.collection.inputs import Input, InputFile, InputItem, PassedOver
from dcam_rdf.collection.jobs import ConvertJob, Job
from dcam_rdf.collection.outputs import ListChanges, document_output
from dcam_rdf.collection.parallel import process_whole_files
from dcam_rdf.collection.processing import Outcome, Processor, RecordResult
from dcam_rdf.collection.run import Run
from dcam_rdf.collection.summary import Summary
from dcam_rdf.errors import DcamError, DcamWarning, FileError, FormatError, LossError
from dcam_rdf.formats.dc_xml.paging import Deletion
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.io import work_files
from dcam_rdf.io.origins import Origin, absolute
from dcam_rdf.io.sources import file_error
from dcam_rdf.io.targets import Write, replacing, writing_bytes
from dcam_rdf.notices import Repeats, has_handler

# A finished archive that starts with this many other files is taken to hold no page of a harvest.
_MOST_FILES_BEFORE_A_PAGE = 100


class _Ledger:
    """The records that one part delivers and deletes, in order. It has no file until it has one."""

    def __init__(self, path: str) -> None:
        self.path = path
        self.has_deletions = False
        self._file: IO[str] | None = None

    @property
    def is_empty(self) -> bool:
        return self._file is None

    def add(self, identifier: str, source: str | None, line: int | None, is_deleted: bool) -> None:
        if is_deleted:
            self.has_deletions = True
        try:
            if self._file is None:
                self._file = open(self.path, "w", encoding="ascii")  # noqa: SIM115
            self._file.write(json.dumps([identifier, source, line, is_deleted]) + "\n")
        except OSError as error:
            raise file_error("write", self.path, error) from None

    def close(self) -> None:
        try:
            if self._file:
                self._file.close()
        except OSError as error:
            raise file_error("write", self.path, error) from None


def _harvest_of(ledger_paths: Iterable[str]) -> Harvest:
    harvest = Harvest()
    for path in ledger_paths:
        try:
            with open(path, encoding="ascii") as entries:
                for identifier, source, line, is_deleted in map(json.loads, entries):
                    if is_deleted:
                        harvest.add_deletion(identifier, source, line)
                    else:
                        harvest.add_record(identifier, source, line)
        except OSError as error:
            raise file_error("read", path, error) from None
    return harvest


class _PartAccount(NamedTuple):
    """What a worker sends back for one part."""

    path: str
    summary: Summary
    complaints: list[DcamWarning | DcamError]
    repeats: Repeats
    change_rows: str
    ledger_path: str | None
    has_deletions: bool


def write_parts(
    run: Run,
    inputs: Iterable[InputItem],
    job: ConvertJob,
    path: str,
    guard: Guard,
    *,
    resume: bool,
    list_changes: ListChanges | None,
) -> None:
    """Have a part made in the folder ``path`` for each input, and account for all of them."""
    folder = Folder(path, job.format, run.finder.paths, guard, resume=resume)
    placed = folder.with_places(inputs, run.options, keeps_finished=job.lists_changes)
    files = [_checked_for_a_worker(item, folder) for item in placed]
    run.summary.resumed = folder.resumed
    with _marked(path) as marker:
        passes_over = not run.finder.is_one_file
        options = _with_absolute_paths(run.options)
        side_files = tuple(guard.side_files)
        maker = _PartMaker(
            job, options, side_files, passes_over, marker, gathers_warnings=has_handler()
        )
        ledger_paths = []
        has_deletions = False
        with closing(process_whole_files(files, maker, run.workers, run.scheduler)) as outcomes:
            for number, outcome in enumerate(outcomes, 1):
                _account_for(outcome, run, side_files, list_changes)
                run.report_progress(number / len(files))
                if isinstance(outcome, RecordResult) and outcome.product.ledger_path:
                    ledger_paths.append(outcome.product.ledger_path)
                    has_deletions = has_deletions or outcome.product.has_deletions
        if has_deletions:
            run.warn(_harvest_of(ledger_paths).delivered_and_deleted())
    run.warn(run.harvest.warnings())
    run.require_something()


def _checked_for_a_worker(item: InputItem, folder: Folder) -> InputItem:
    """The input, fit to be sent to a worker. A stream is refused, as is a link in the way."""
    if not isinstance(item, Input):
        return item
    if not (isinstance(item, InputFile) and isinstance(item.source.content, Path)):
        raise FileError("with --parts each input must be a file, for a worker to open")
    folder.path_of(item.place)
    return replace(item, source=replace(item.source, on_read=None))


def _with_absolute_paths(options: ReadOptions) -> ReadOptions:
    """A worker on a cluster has a working folder of its own."""
    contexts = options.get("contexts") or {}
    paths = {url: absolute(os.fspath(path)) for url, path in contexts.items()}
    return options | {"contexts": paths}


@contextmanager
def _marked(folder: str) -> Iterator[str]:
    """Put a marker file in the folder, by which a worker knows that it sees the same disk.

    Workers name their temporary files after it, so what a killed one left is cleared away with it.
    """
    name = work_files.PREFIX + work_files.new_id()
    marker = os.path.join(absolute(folder), name)
    try:
        os.makedirs(folder, exist_ok=True)
        file = open(marker, "xb")  # noqa: SIM115
    except OSError as error:
        raise file_error("write", folder, error) from None
    try:
        with file, work_files.locked(file):
            yield marker
    finally:
        pattern = os.path.join("**", f"{name}*")
        for leftover in glob.iglob(pattern, root_dir=folder, recursive=True):
            with suppress(OSError):
                os.unlink(os.path.join(folder, leftover))


def _account_for(
    outcome: Outcome, run: Run, side_files: Iterable[Origin], list_changes: ListChanges | None
) -> None:
    """Add what became of one input to the whole run."""
    if isinstance(outcome, PassedOver):
        run.summary.pass_over(outcome.name)
    elif isinstance(outcome, DcamError):
        outcome.ends_file = True
        run.summary.count(outcome)
        run.skip(outcome)
    elif isinstance(outcome, RecordResult):
        account: _PartAccount = outcome.product
        run.summary.add(account.summary)
        run.repeats.add_hidden(account.repeats)
        if list_changes:
            list_changes(account.change_rows)
        for complaint in account.complaints:
            _tell(complaint, run)
        if account.summary.has_gaps and account.summary.records:
            # The worker has backdated the part, until these gaps were reported.
            with suppress(OSError):
                os.utime(account.path)
            backdate_if_outdated(account.path, side_files)


def _tell(complaint: DcamWarning | DcamError, run: Run) -> None:
    if isinstance(complaint, DcamError):
        run.skip(complaint)
    elif is_about_harvest(complaint):
        run.harvest.add_notice(complaint)
    else:
        run.warn([complaint])


@dataclass(frozen=True)
class _PartMaker:
    """What a worker calls, in place of a `Processor`."""

    job: ConvertJob
    options: ReadOptions
    side_files: tuple[Origin, ...]
    passes_over: bool
    marker: str
    gathers_warnings: bool
    """Whether every warning goes back, for the caller's handler, and not only the first few."""

    def __call__(self, batch: Sequence[InputItem]) -> list[Outcome]:
        outcomes: list[Outcome] = []
        for item in batch:
            if isinstance(item, InputFile):
                outcomes.append(self._make_part(item))
            elif not isinstance(item, Input):
                outcomes.append(item)
        return outcomes

    def _make_part(self, file: InputFile) -> Outcome:
        self._check_disk(file)
        name = file.place + self.job.format.extensions[0]
        path = os.path.join(os.path.dirname(self.marker), name)
        change_rows: list[str] = []
        scope = _scope_of(name)
        ledger = _Ledger(f"{self.marker}-{scope}.ledger")
        with (
            closing(ledger),
            _PartRun(self.options, self.passes_over, self.gathers_warnings, ledger) as run,
        ):
            inputs = run.finder.find_within(file)
            if file.is_finished:
                # It yields no record, so the part stays as it is.
                inputs = _finished_pages(inputs, self.options)
            try:
                with _PartFile(path, self.marker) as part:
                    output = document_output(
                        run, self.job, change_rows.append, part.write, scope=scope
                    )
                    for result in run.results(inputs, output.job):
                        output.add(result)
                    if not file.is_finished:
                        output.end()
            except (FormatError, LossError) as error:
                # The format cannot hold these records taken together.
                return error.at(file.source.name)
        if run.summary.has_gaps:
            # If the run stops before the gaps are reported, the part must be made again.
            backdate(path, file.changed)
        elif not file.is_finished:
            backdate_if_outdated(path, self.side_files)
        if file.is_finished and self.job.lists_changes:
            change_rows = self._changes_in_finished(file)
        account = _PartAccount(
            path,
            run.summary,
            run.complaints,
            run.repeats,
            "".join(change_rows),
            ledger_path=None if ledger.is_empty else ledger.path,
            has_deletions=ledger.has_deletions,
        )
        return RecordResult(account, file.place, file.changed, is_alone=True)

    def _changes_in_finished(self, file: InputFile) -> list[str]:
        """The changes in a part that an earlier run made, found by doing its job once more.

        Nothing is written, and nothing is told, since that run has reported the faults.
        """
        job = replace(self.job, serializes=bool(self.job.format.joiner))
        processor = Processor(job, self.options, self.passes_over, gathers_warnings=True)
        inputs = InputFinder((), self.options).find_within(replace(file, is_finished=False))
        change_rows = []
        for outcome in processor.process(inputs):
            if isinstance(outcome, RecordResult):
                change_rows.append(outcome.product.change_rows)
        return change_rows

    def _check_disk(self, file: InputFile) -> None:
        if not os.path.exists(self.marker):
            unseen = os.path.dirname(self.marker)
        elif not os.path.exists(str(file.source.content)):
            unseen = str(file.source.content)
        else:
            return
        problem = f"the worker on {socket.gethostname()} cannot see {unseen}"
        raise FileError(f"{problem}; --parts needs one disk, at one path, on every machine")


def _finished_pages(inputs: Iterable[InputItem], options: ReadOptions) -> Iterator[InputItem]:
    """The files within a finished input that may be pages of a harvest."""
    has_page = False
    for number, item in enumerate(inputs, 1):
        if isinstance(item, InputFile) and may_be_page(item, options):
            has_page = True
            yield replace(item, is_finished=True)
        elif not has_page and number >= _MOST_FILES_BEFORE_A_PAGE:
            return


def _scope_of(part_name: str) -> str:
    """What tells a part's blank nodes from the others'. It stays the same under ``--resume``."""
    portable_name = part_name.replace(os.sep, "/")
    return "p" + hashlib.sha256(os.fsencode(portable_name)).hexdigest()[:12]


class _PartRun(Run):
    """A worker's run over one input. It tells the user nothing, but keeps what there is to tell."""

    def __init__(
        self, options: ReadOptions, passes_over: bool, gathers_warnings: bool, ledger: _Ledger
    ) -> None:
        super().__init__((), **options)
        self._ledger = ledger
        self._passes_over = passes_over
        self._gathers_warnings = gathers_warnings
        self.complaints: list[DcamWarning | DcamError] = []

    def _process(self, inputs: Iterable[InputItem], job: Job[Any]) -> Iterator[Outcome]:
        """A lone error is not raised here, since other parts may have records."""
        processor = Processor(job, self.options, self._passes_over, self._gathers_warnings)
        return processor.process(inputs)

    def _count(self, outcome: Outcome) -> None:
        super()._count(outcome)
        if isinstance(outcome, RecordResult) and outcome.header_line and outcome.identifier:
            self._ledger.add(
                outcome.identifier, outcome.file, outcome.header_line, is_deleted=False
            )

    def _is_for_the_harvest(self, notice: DcamWarning) -> bool:
        """The pages of a harvest lie in many parts, so only the whole run can judge them."""
        return False

    def skip(self, error: DcamError) -> None:
        self.complaints.append(error)

    def _tell_of_repeats(self) -> None:
        """They go back to the whole run, which adds up those of all the parts."""

    def warn(self, notices: Iterable[DcamWarning]) -> None:
        for notice in notices:
            if isinstance(notice, Deletion | Delivery):
                if notice.identifier:
                    is_deleted = isinstance(notice, Deletion)
                    self._ledger.add(notice.identifier, notice.source, notice.line, is_deleted)
            elif self._gathers_warnings or is_about_harvest(notice) or self.repeats.admit(notice):
                self.complaints.append(notice)  # The whole run will count it.
            else:
                self.summary.warnings += 1


class _PartFile(ExitStack):
    """A part's file. It is opened at the first write, so an input without records leaves none."""

    def __init__(self, path: str, marker: str) -> None:
        super().__init__()
        self._path = path
        self._mark = os.path.basename(marker).removeprefix(work_files.PREFIX)
        self._write: Write | None = None

    def write(self, pieces: Iterable[str | bytes]) -> None:
        if self._write is None:
            rest = iter(pieces)
            first = next(rest, None)
            if first is None:
                return
            pieces = chain([first], rest)
            make_folders_for(self._path)
            stream = self.enter_context(replacing(self._path, mark=self._mark))
            self._write = self.enter_context(writing_bytes(stream))
        self._write(pieces)
