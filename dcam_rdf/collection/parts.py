"""``--parts``: one output file, a *part*, for each input file or archive.

A worker makes a whole part, in a small run of its own: it opens the input, and writes the file.
Only its counts and its `KeptReporter` come back, so the main process can keep many workers busy.
"""

from __future__ import annotations

import glob
import hashlib
import os
import socket
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from dcam_rdf.collection.finding import InputFinder
from dcam_rdf.collection.finished_pages import may_be_page
from dcam_rdf.collection.folders import Folder, backdate, backdate_if_outdated, make_folders_for
from dcam_rdf.collection.guard import Guard
from dcam_rdf.collection.inputs import Input, InputFile, InputItem, PassedOver
from dcam_rdf.collection.jobs import ConvertJob, Listed
from dcam_rdf.collection.outputs import AddToLists, document_output
from dcam_rdf.collection.parallel import process_whole_files
from dcam_rdf.collection.processing import Outcome, Processor, RecordResult
from dcam_rdf.collection.reporters import KeptReporter
from dcam_rdf.collection.run import Run
from dcam_rdf.collection.summary import Summary
from dcam_rdf.errors import DcamError, FileError, FormatError, LossError
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.io import work_files
from dcam_rdf.io.origins import Origin, absolute
from dcam_rdf.io.sources import file_error
from dcam_rdf.io.targets import Write, replacing, writing_bytes
from dcam_rdf.notices import has_handler
from dcam_rdf.option_names import option

# A finished archive that starts with this many other files is taken to hold no page of a harvest.
_MOST_FILES_BEFORE_A_PAGE = 100


class _PartAccount(NamedTuple):
    """What a worker sends back for one part."""

    path: str
    summary: Summary
    reporter: KeptReporter
    listed: list[Listed]


def write_parts(
    run: Run,
    inputs: Iterable[InputItem],
    job: ConvertJob,
    path: str,
    guard: Guard,
    *,
    resume: bool,
    add_to_lists: AddToLists | None,
) -> None:
    """Have a part made in the folder ``path`` for each input, and account for all of them."""
    folder = Folder(path, job.format, run.finder.paths, guard, resume=resume)
    placed = folder.with_places(inputs, run.options, keeps_finished=job.makes_lists)
    files = [_checked_for_a_worker(item, folder) for item in placed]
    run.summary.resumed = folder.resumed
    with _marked(path) as marker:
        passes_over = not run.finder.is_one_file
        options = _with_absolute_paths(run.options)
        side_files = tuple(guard.side_files)
        maker = _PartMaker(
            job,
            options,
            side_files,
            passes_over,
            marker,
            gathers_warnings=has_handler(),
            names_deletions=run.reporter.names_deletions,
        )
        outcomes = process_whole_files(files, maker, run.workers, run.scheduler)
        with closing(outcomes):
            for number, outcome in enumerate(outcomes, 1):
                _account_for(outcome, run, side_files, add_to_lists)
                run.report_progress(number / len(files))
    run.warn(run.reporter.harvest_warnings())
    run.require_something()


def _checked_for_a_worker(item: InputItem, folder: Folder) -> InputItem:
    """The input, fit to be sent to a worker. A stream is refused, as is a link in the way."""
    if not isinstance(item, Input):
        return item
    if not (isinstance(item, InputFile) and isinstance(item.source.content, Path)):
        raise FileError(f"with {option('parts')} each input must be a file, for a worker to open")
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
    outcome: Outcome, run: Run, side_files: Iterable[Origin], add_to_lists: AddToLists | None
) -> None:
    """Add what became of one input to the whole run."""
    if isinstance(outcome, PassedOver):
        run.summary.pass_over(outcome.name)
    elif isinstance(outcome, DcamError):
        outcome.ends_file = True
        run.summary.count(outcome)
        run.reporter.skip(outcome)
    elif isinstance(outcome, RecordResult):
        account: _PartAccount = outcome.product
        run.summary.add(account.summary)
        if add_to_lists:
            for listed in account.listed:
                add_to_lists(listed)
        account.reporter.merge_into(run.reporter)
        if account.summary.has_gaps and account.summary.records:
            # The worker has backdated the part, until these gaps were reported.
            with suppress(OSError):
                os.utime(account.path)
            backdate_if_outdated(account.path, side_files)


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
    names_deletions: bool

    def __call__(self, batch: Sequence[InputItem]) -> Iterator[Outcome]:
        for item in batch:
            if isinstance(item, InputFile):
                yield self._make_part(item)
            elif not isinstance(item, Input):
                yield item

    def _make_part(self, file: InputFile) -> Outcome:
        self._check_disk(file)
        name = file.place + self.job.format.extensions[0]
        path = os.path.join(os.path.dirname(self.marker), name)
        listed: list[Listed] = []
        scope = _scope_of(name)
        reporter = KeptReporter(
            f"{self.marker}-{scope}.ledger",
            keeps_every_warning=self.gathers_warnings,
            names_deletions=self.names_deletions,
        )
        with Run((), 1, None, reporter, **self.options) as run:
            inputs = run.finder.find_within(file)
            if file.is_finished:
                # It yields no record, so the part stays as it is.
                inputs = _finished_pages(inputs, self.options)
            try:
                with _PartFile(path, self.marker) as part:
                    output = document_output(run, self.job, listed.append, part.write, scope=scope)
                    processor = Processor(
                        output.job, self.options, self.passes_over, self.gathers_warnings
                    )
                    # A lone error is not raised, as `Run.results` would: other parts have records.
                    for result in run.results_among(processor.process(inputs)):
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
        if file.is_finished and self.job.makes_lists:
            listed = self._listed_of_finished(file)
        account = _PartAccount(path, run.summary, reporter, listed)
        return RecordResult(account, file.place, file.changed, is_alone=True)

    def _listed_of_finished(self, file: InputFile) -> list[Listed]:
        """What a part that an earlier run made adds to the lists, found by doing its job again.

        Nothing is written, and nothing is told, since that run has reported the faults.
        """
        job = replace(self.job, serializes=bool(self.job.format.joiner))
        processor = Processor(job, self.options, self.passes_over, gathers_warnings=True)
        inputs = InputFinder((), self.options).find_within(replace(file, is_finished=False))
        listed = []
        for outcome in processor.process(inputs):
            if isinstance(outcome, RecordResult) and outcome.product.listed:
                listed.append(outcome.product.listed)
        return listed

    def _check_disk(self, file: InputFile) -> None:
        if not os.path.exists(self.marker):
            unseen = os.path.dirname(self.marker)
        elif not os.path.exists(str(file.source.content)):
            unseen = str(file.source.content)
        else:
            return
        problem = f"the worker on {socket.gethostname()} cannot see {unseen}"
        advice = f"{option('parts')} needs one disk, at one path, on every machine"
        raise FileError(f"{problem}; {advice}")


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
