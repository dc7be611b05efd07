"""The one pipeline: entries in, outcomes out, in the same order however many workers there are."""

from __future__ import annotations

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

from dcam_rdf.collection.entries import Entry, Found
from dcam_rdf.collection.work import Outcome, Task
from dcam_rdf.errors import DcamError, DcamWarning
from dcam_rdf.formats.detection import Detection
from dcam_rdf.formats.load import Opened
from dcam_rdf.io.compression import COMPRESSIONS
from dcam_rdf.io.sources import CHUNK, Source, cut_after, file_error

if TYPE_CHECKING:
    from dcam_rdf.collection.executors import Executor, Pending

_BATCH_BYTES, _BATCH_FILES = 1 << 20, 256
_LARGE = 2 << 20
_HOPELESS = 5  # files of one batch that each kill their worker

_Batch = list[Found]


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


def _units(entries: Iterable[Found], task: Task) -> Iterator[_Batch | Entry]:
    """Batches of small files; and by itself each large file whose records must be streamed."""
    batch: _Batch = []
    size = 0
    for found in entries:
        own_units = None
        if isinstance(found, Entry) and _is_large(found):
            found = found.detected(task.options)
            own_units = _own_units(found, task)
        if batch and (own_units or size >= _BATCH_BYTES or len(batch) >= _BATCH_FILES):
            yield batch
            batch, size = [], 0
        if own_units:
            yield from own_units
        else:
            batch.append(found)
            size += found.size if isinstance(found, Entry) else 0
    if batch:
        yield batch


def _is_large(entry: Entry) -> bool:
    if not isinstance(entry.source, Source):
        return False
    is_compressed = entry.source.name.lower().endswith(tuple(COMPRESSIONS))
    return entry.size >= (_LARGE // 20 if is_compressed else _LARGE)


def _own_units(entry: Entry, task: Task) -> Iterable[_Batch | Entry] | None:
    """The units of a large file that is not to be sent to a worker whole."""
    source, detection = entry.source, entry.detection
    if not (isinstance(source, Source) and isinstance(detection, Detection)):
        return [entry]  # perhaps a film; it is reported in its turn
    if detection.format.name == "jsonl" and not detection.notices:
        return _pieces(entry, Opened(source, task.options, detection))
    return [entry] if detection.format.has_records else None


def _pieces(entry: Entry, opened: Opened) -> Iterator[_Batch]:
    """JSON Lines, cut at line ends."""
    line, detection = 1, Detection(opened.detection.format)
    chunks = opened.reading.document.chunks()
    joined = iter(lambda: b"".join(islice(chunks, _BATCH_BYTES // CHUNK)), b"")
    for chunk in cut_after(b"\n", joined):
        if chunk.strip():
            source = replace(opened.reading.source, content=chunk, size=len(chunk), first_line=line)
            yield [replace(entry, source=source, detection=detection, is_piece=True)]
        line += chunk.count(b"\n")


def _in_parallel(
    units: Iterator[_Batch | Entry], task: Task, jobs: int, scheduler: str | None
) -> Iterator[Outcome]:
    opening: list[_Batch | Entry] = []
    size = 0
    for unit in units if scheduler is None else ():
        opening.append(unit)
        size += sum(f.size for f in unit if isinstance(f, Entry)) if isinstance(unit, list) else 0
        if len(opening) > 2 or (len(opening) == 2 and size > _LARGE):
            break
    else:
        if scheduler is None:  # too little work to repay starting a pool
            for unit in opening:
                for found in unit if isinstance(unit, list) else [unit]:
                    yield from task.outcomes(found)
            return
    with closing(_executor(task, jobs, scheduler)) as executor:
        running: deque[tuple[_Batch, Pending]] = deque()
        for unit in chain(opening, units):
            if isinstance(unit, list):
                batch = list(map(_loaded, unit))
                running.append((batch, executor.submit(batch)))
            while running and (isinstance(unit, Entry) or len(running) > 2 * executor.width):
                yield from _finished(executor, *running.popleft())
            if isinstance(unit, Entry):
                yield from task.outcomes(unit)
        while running:
            yield from _finished(executor, *running.popleft())


def _executor(task: Task, jobs: int, scheduler: str | None) -> Executor:
    if scheduler:
        from dcam_rdf.collection.cluster import ClusterExecutor

        return ClusterExecutor(task, scheduler)
    from dcam_rdf.collection.executors import LocalExecutor

    return LocalExecutor(task, jobs)


def _loaded(found: Found) -> Found:
    """An entry that carries its bytes, as a worker may have no way to its file."""
    if not isinstance(found, Entry) or not isinstance(found.source, Source):
        return found
    if isinstance(content := found.source.content, bytes):
        return found
    try:
        if isinstance(content, Path):
            data = content.read_bytes()
        else:
            content.seek(0)
            data = content.read()
    except OSError as error:
        return file_error("read", found.source.name, error)
    return replace(found, source=replace(found.source, content=data))


def _finished(executor: Executor, batch: _Batch, pending: Pending) -> Iterator[Outcome]:
    """A batch's outcomes. If its worker died, each file is tried by itself, twice."""
    from dcam_rdf.collection.executors import WorkerDied

    try:
        yield from pending()
    except WorkerDied:
        failures = 0
        for found in batch:
            if not isinstance(found, Entry):
                yield found
                continue
            for _ in range(2):
                with suppress(WorkerDied):
                    yield from executor.submit([found])()
                    break
            else:
                message = (
                    "a worker died each time that it read this file, perhaps for lack of memory"
                )
                yield found.blamed(message)
                if (failures := failures + 1) == _HOPELESS:
                    raise DcamError("the workers keep dying; try --jobs 1") from None
