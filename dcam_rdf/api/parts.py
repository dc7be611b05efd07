"""One output file for each input file or archive, read and written by the worker itself.

Only counts and warnings come back, so the number of workers is not bound by this process.
"""

from __future__ import annotations

import glob
import hashlib
import os
import socket
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from dcam_rdf.api.outputs import Conversion
from dcam_rdf.api.run import Run
from dcam_rdf.collection.entries import Entry, Found, PassedOver
from dcam_rdf.collection.folders import Folder, make_folders_for
from dcam_rdf.collection.jobs import ConvertJob
from dcam_rdf.collection.pipeline import whole_files
from dcam_rdf.collection.summary import Summary
from dcam_rdf.collection.work import Done, Job, Outcome, Task
from dcam_rdf.errors import DcamError, DcamWarning, FileError, FormatError, LossError
from dcam_rdf.formats.harvests import Harvest, is_about_harvest
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.io.sources import Source, file_error
from dcam_rdf.io.targets import replacing, write_text
from dcam_rdf.notices import Repeats

_EARLIER = 10  # seconds; some disks keep times only to two


class _Account(NamedTuple):
    summary: Summary
    told: list[DcamWarning | DcamError]
    repeats: Repeats
    changes: list[str]


def write_parts(run: Run, job: ConvertJob, path: str, resume: bool) -> None:
    folder = Folder(path, job.format, run.paths, resume=resume)
    run.walk.opens_archives = False
    entries = [_placed(found, folder) for found in folder.named(run.entries)]
    run.summary.resumed = folder.resumed
    with _marked(path) as marker:
        contexts = {
            url: os.path.abspath(p) for url, p in (run.options.get("contexts") or {}).items()
        }
        task = _PartTask(job, run.options | {"contexts": contexts}, not run.walk.one_file, marker)
        with closing(whole_files(entries, task, run.jobs, run.scheduler)) as found:
            for number, outcome in enumerate(found, 1):
                _take(outcome, run)
                run.progress(number / len(entries))
    run.tell(run.harvest.warnings())
    run.require_something()


def _placed(found: Found, folder: Folder) -> Found:
    if not isinstance(found, Entry):
        return found
    if not (isinstance(found.source, Source) and isinstance(found.source.content, Path)):
        raise FileError("with --parts each input must be a file, for a worker to open")
    return replace(
        found,
        source=replace(found.source, on_read=None),
        path=os.path.abspath(folder.place(found.path)),
    )


@contextmanager
def _marked(folder: str) -> Iterator[str]:
    """A file by which a worker knows the folder. What a killed worker left is named after it."""
    marker = os.path.join(os.path.abspath(folder), f".dcam-{os.urandom(8).hex()}")
    try:
        os.makedirs(folder, exist_ok=True)
        Path(marker).touch()
    except OSError as error:
        raise file_error("write", folder, error) from None
    try:
        yield marker
    finally:
        pattern = os.path.join("**", f"{os.path.basename(marker)}*")
        for name in glob.iglob(pattern, root_dir=folder, recursive=True):
            with suppress(OSError):
                os.unlink(os.path.join(folder, name))


def _take(outcome: Outcome, run: Run) -> None:
    if isinstance(outcome, PassedOver):
        run.summary.pass_over(outcome.name)
    elif isinstance(outcome, DcamError):
        outcome.ends_file = True
        run.summary.count(outcome)
        run.skip(outcome)
    elif isinstance(outcome, Done):
        account: _Account = outcome.result
        run.summary.add(account.summary)
        run.repeats.add_hidden(account.repeats)
        if run.on_changes:
            run.on_changes("".join(account.changes))
        for told in account.told:
            if isinstance(told, DcamError):
                run.skip(told)
            elif not run.harvest.holds_back(told):
                run.tell([told])
        if account.summary.has_gaps and account.summary.records:
            _date(outcome.path, None)


def _date(part: str, time: float | None) -> None:
    """A part that lacks records is dated before its source until they have been reported. So if
    the run stops first, ``--resume`` does not take it for finished."""
    with suppress(OSError):  # not every disk lets a time be set
        os.utime(part, None if time is None else (time, time))


class _PartRun(Run):
    """A worker's run over one input. It keeps what there is to tell, for the whole run to judge."""

    def __init__(self, entry: Entry, options: ReadOptions, passes_over: bool) -> None:
        super().__init__((), **options)
        self.entries = self.walk.within(entry)
        self._passes_over, self.harvest = passes_over, _PartHarvest()
        self.told: list[DcamWarning | DcamError] = []
        self.changes: list[str] = []
        self.on_changes = self.changes.append

    def _found(self, job: Job) -> Generator[Outcome, None, None]:
        task = Task(job, self.options, self._passes_over)
        return (outcome for found in self.entries for outcome in task.outcomes(found))

    def skip(self, error: DcamError) -> None:
        self.told.append(error)

    def tell(self, notices: Iterable[DcamWarning]) -> None:
        for notice in notices:
            if is_about_harvest(notice) or self.repeats.admit(notice):
                self.told.append(notice)
            else:
                self.summary.warnings += 1


class _PartHarvest(Harvest):
    """It finds the identifiers that come twice in one part, and leaves the pages to the run."""

    def holds_back(self, notice: DcamWarning) -> bool:
        return False


@dataclass(frozen=True)
class _PartTask:
    job: ConvertJob
    options: ReadOptions
    passes_over: bool
    marker: str

    def __call__(self, batch: Sequence[Found]) -> list[Outcome]:
        return [self._converted(found) if isinstance(found, Entry) else found for found in batch]

    def _converted(self, entry: Entry) -> Outcome:
        source = entry.source
        assert isinstance(source, Source), "`_placed` lets nothing else through"
        for path in (self.marker, str(source.content)):
            if not os.path.exists(path):
                place = os.path.dirname(path) if path is self.marker else path
                problem = f"the worker on {socket.gethostname()} cannot see {place}"
                raise FileError(f"{problem}; --parts needs one disk, at one path, on every machine")
        # The scope comes from the part's name, so that it stays the same under --resume.
        name = os.path.relpath(entry.path, os.path.dirname(self.marker)).replace(os.sep, "/")
        job = replace(self.job, scope=f"p{hashlib.sha256(os.fsencode(name)).hexdigest()[:12]}")
        with _PartRun(entry, self.options, self.passes_over) as run:
            try:
                self._write(Conversion(run, job).stream(), entry.path)
            except (FormatError, LossError) as error:  # of the records taken together
                return error.at(source.name)
        if run.summary.has_gaps:
            _date(entry.path, entry.changed - _EARLIER)
        return Done(
            _Account(run.summary, run.told, run.repeats, run.changes), entry.path, 0, None, True
        )

    def _write(self, pieces: Iterator[str | bytes], path: str) -> None:
        if (first := next(pieces, None)) is not None:  # without a record there is no file
            make_folders_for(path)
            mark = os.path.basename(self.marker).removeprefix(".dcam-")
            with replacing(path, mark=mark) as stream:
                write_text(chain([first], pieces), stream)
