"""The one pipeline: entries in, outcomes out, in the same order however many workers there are."""

from __future__ import annotations

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from itertools import chain, groupby
from typing import TYPE_CHECKING, Any, NamedTuple

from dcam_rdf.collection.entries import Entry, Found
from dcam_rdf.collection.work import Outcome, Task, Work
from dcam_rdf.errors import DcamError, DcamWarning, FileError
from dcam_rdf.formats.detection import Detection
from dcam_rdf.formats.load import Opened
from dcam_rdf.io.compression import COMPRESSIONS
from dcam_rdf.io.sources import Source

if TYPE_CHECKING:
    from dcam_rdf.collection.executors import Executor, Pending

_BATCH_BYTES, _BATCH_FILES = 1 << 20, 256
_LARGE = 2 << 20
_UNDER_WAY = 10_000
_HOPELESS = 5  # files of one batch that each kill their worker

_Batch = list[Found]


class _Streamed(NamedTuple):
    """A large file that is read in this process, as its records must be streamed."""

    entry: Entry


def outcomes(
    entries: Iterable[Found], task: Task, *, jobs: int = 1, scheduler: str | None = None
) -> Generator[Outcome, None, None]:
    """The outcome of every record. If all that there is to say is one error, it is raised."""
    if jobs == 1 and scheduler is None:
        found: Iterator[Outcome] = (o for entry in entries for o in task.outcomes(entry))
    else:
        found = _in_parallel(_units(entries, task), task, jobs, scheduler)
    with closing(found):  # type: ignore[type-var]
        opening: list[Outcome] = []
        for outcome in found:
            opening.append(outcome)
            errors = [one for one in opening if isinstance(one, DcamError)]
            if not isinstance(outcome, DcamError | DcamWarning) or errors[1:] or opening[100:]:
                break
        else:
            errors = [one for one in opening if isinstance(one, DcamError)]
            if errors and not task.job.takes(errors[0]):
                raise errors[0]
        yield from opening
        yield from found


def _units(entries: Iterable[Found], task: Task) -> Iterator[_Batch | _Streamed]:
    """Batches of small files or of a large one's records; and the files that are neither."""
    units = (one for found in entries for one in _own_units(found, task))
    for are_small, group in groupby(units, lambda unit: not isinstance(unit, list | _Streamed)):
        run: Iterator[Any] = group
        yield from _batches(run) if are_small else run


def _is_large(entry: Entry) -> bool:
    if not isinstance(entry.source, Source):
        return False
    is_compressed = entry.source.name.lower().endswith(tuple(COMPRESSIONS))
    return entry.size >= (_LARGE // 20 if is_compressed else _LARGE)


def _own_units(found: Found, task: Task) -> Iterable[Found | _Batch | _Streamed]:
    """A file that can go to a worker whole is given back as it is."""
    if not (isinstance(found, Entry) and _is_large(found)):
        return [found]
    entry = found.detected(task.options)
    source, detection = entry.source, entry.detection
    if not (isinstance(source, Source) and isinstance(detection, Detection)):
        return [_Streamed(entry)]  # perhaps a film; it is reported in its turn
    if detection.format.is_cut or (detection.format.is_rdf and task.options.get("split")):
        return _pieces(entry, Opened(source, task.options, detection))
    return [_Streamed(entry) if detection.format.has_records else entry]


def _pieces(entry: Entry, opened: Opened) -> Iterator[_Batch]:
    """A file's records in batches. Only their boundaries are found here."""
    cuts: list[Any] = []
    size, is_whole = 0, True

    def batch() -> _Batch:
        source = replace(opened.reading.source, content=b"", size=size, on_read=None)
        return [replace(entry, source=source, cuts=cuts, is_whole=is_whole)]

    try:
        for cut in opened.cuts():
            data = getattr(cut, "data", b"")
            if data and size >= _BATCH_BYTES:
                is_whole = False
                yield batch()
                cuts, size = [], 0
            cuts.append(cut)
            size += len(data)
    except DcamError as error:
        cuts.append(error)
    yield batch()


def _in_parallel(
    units: Iterator[_Batch | _Streamed], task: Task, jobs: int, scheduler: str | None
) -> Iterator[Outcome]:
    opening: list[_Batch | _Streamed] = []
    size = 0
    for unit in units if scheduler is None else ():
        opening.append(unit)
        size += sum(f.size for f in unit if isinstance(f, Entry)) if isinstance(unit, list) else 0
        if len(opening) > 2 or (len(opening) == 2 and size > _LARGE):
            break
    else:
        if scheduler is None:  # too little work to repay starting a pool
            for unit in opening:
                for found in unit if isinstance(unit, list) else [unit.entry]:
                    yield from task.outcomes(found)
            return
    with closing(_executor(task, jobs, scheduler)) as executor:
        running: deque[tuple[_Batch, Pending]] = deque()
        for unit in chain(opening, units):
            if isinstance(unit, list):
                batch = list(map(_loaded, unit))
                running.append((batch, executor.submit(batch)))
            while running and (isinstance(unit, _Streamed) or len(running) > 2 * executor.width):
                yield from _finished(executor, *running.popleft())
            if isinstance(unit, _Streamed):
                yield from task.outcomes(unit.entry)
        while running:
            yield from _finished(executor, *running.popleft())


def whole_files(
    entries: list[Found], work: Work, jobs: int, scheduler: str | None
) -> Generator[Outcome, None, None]:
    """For work that opens each file itself and sends little back. Thousands of batches may then be
    under way, so that no worker waits for one large file that lies ahead in the order."""
    if scheduler is None and (jobs == 1 or len(entries) < 2):
        yield from (outcome for found in entries for outcome in work([found]))
        return
    with closing(_executor(work, jobs, scheduler)) as executor:
        running: deque[tuple[_Batch, Pending]] = deque()
        for batch in _batches(entries):
            running.append((batch, executor.submit(batch)))
            if len(running) > _UNDER_WAY:
                yield from _finished(executor, *running.popleft())
        while running:
            yield from _finished(executor, *running.popleft())


def _batches(entries: Iterable[Found]) -> Iterator[_Batch]:
    batch: _Batch = []
    size = 0
    for found in entries:
        batch.append(found)
        size += found.size if isinstance(found, Entry) else 0
        if size >= _BATCH_BYTES or len(batch) >= _BATCH_FILES or getattr(found, "archive", None):
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _executor(task: Work, jobs: int, scheduler: str | None) -> Executor:
    if scheduler:
        from dcam_rdf.collection.cluster import ClusterExecutor

        return ClusterExecutor(task, scheduler)
    from dcam_rdf.collection.executors import LocalExecutor

    return LocalExecutor(task, jobs)


def _loaded(found: Found) -> Found:
    if not isinstance(found, Entry) or not isinstance(found.source, Source):
        return found
    try:
        return replace(found, source=found.source.in_memory())
    except FileError as error:
        return error


def _finished(executor: Executor, batch: _Batch, pending: Pending) -> Iterator[Outcome]:
    """A batch's outcomes. If its worker died, each file is tried by itself, twice."""
    from dcam_rdf.collection.executors import WorkerDied

    try:
        yield from pending()
    except WorkerDied:
        failures = 0
        for found in (one for f in batch for one in (f.singly() if isinstance(f, Entry) else [f])):
            if not isinstance(found, Entry):
                yield found
                continue
            for _ in range(2):
                with suppress(WorkerDied):
                    yield from executor.submit([found])()
                    break
            else:
                message = "a worker died each time that it read this, perhaps for lack of memory"
                message += "; --split reads one large graph as many records"
                yield found.blamed(message)
                if (failures := failures + 1) == _HOPELESS:
                    raise DcamError("the workers keep dying; try --jobs 1") from None
