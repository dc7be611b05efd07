"""Sharing inputs among workers. The outcomes come in the same order however many workers there are.

Small files go to the workers in batches. A large file is cut into segments here, if its format
allows, and those go in batches too. Only a few batches are under way at once, so memory stays flat.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from dcam_rdf.collection.inputs import Input, InputFile, InputItem, InputSegments
from dcam_rdf.collection.processing import MOST_WAITING_WARNINGS, BatchFunction, Outcome, Processor
from dcam_rdf.collection.replies import outcomes_in
from dcam_rdf.errors import DcamError, FileError
from dcam_rdf.formats.detection.content import Detection
from dcam_rdf.formats.opening import OpenSource, gives_several_records
from dcam_rdf.formats.reading import ItemOrSegment, ReadOptions
from dcam_rdf.formats.records import Item
from dcam_rdf.io.compression import COMPRESSIONS
from dcam_rdf.option_names import is_command_line, option, speaking_to

if TYPE_CHECKING:
    from dcam_rdf.collection.executors import Executor, PendingBatch

_BYTES_TO_A_BATCH = 1 << 20
_FILES_TO_A_BATCH = 256
_LARGE = 2 << 20
_USUAL_COMPRESSION = 20
_MOST_PARTS_UNDER_WAY = 10_000
# The run ends once this many inputs of one batch have each killed their worker.
_HOPELESS = 5

_Batch: TypeAlias = list[InputItem]


class _ReadHere(NamedTuple):
    """A large file that cannot be cut. The main process reads it, so that its records stream."""

    file: InputFile


def process_in_parallel(
    inputs: Iterable[InputItem], processor: Processor, workers: int, scheduler: str | None
) -> Generator[Outcome, None, None]:
    """The same outcomes as ``processor.process(inputs)``. Closing this stops the workers."""
    shares = _share_out(inputs, processor.options)
    if scheduler is None:
        first_shares, is_little_work = _look_ahead(shares)
        if is_little_work:
            for share in first_shares:
                yield from processor.process(_inputs_of(share))
            return
        shares = chain(first_shares, shares)

    with closing(_start_workers(processor.process, workers, scheduler)) as executor:
        under_way = _BatchesUnderWay(executor, processor.options)
        for share in shares:
            if isinstance(share, _ReadHere):
                yield from under_way.finish(leaving=0)
                yield from processor.process([share.file])
            else:
                under_way.start([_with_content(item) for item in share])
                yield from under_way.finish(leaving=2 * executor.width)
        yield from under_way.finish(leaving=0)


def process_whole_files(
    inputs: list[InputItem], function: BatchFunction, workers: int, scheduler: str | None
) -> Generator[Outcome, None, None]:
    """The same for a function that opens each file itself, and sends little back.

    Thousands of batches may then be under way, so that no worker waits for one large file that lies
    ahead in the order.
    """
    if scheduler is None and (workers == 1 or len(inputs) < 2):
        for item in inputs:
            yield from function([item])
        return
    with closing(_start_workers(function, workers, scheduler)) as executor:
        under_way = _BatchesUnderWay(executor)
        batcher = _Batcher()
        for item in inputs:
            if batcher.add(item):
                under_way.start(batcher.take())
                yield from under_way.finish(leaving=_MOST_PARTS_UNDER_WAY)
        if batcher.batch:
            under_way.start(batcher.take())
        yield from under_way.finish(leaving=0)


def _look_ahead(shares: Iterator[_Batch | _ReadHere]) -> tuple[list[_Batch | _ReadHere], bool]:
    """The first few shares, and whether they are all, and too little to repay starting workers."""
    first_shares = []
    size = 0
    for share in shares:
        first_shares.append(share)
        if not isinstance(share, _ReadHere):
            size += sum(item.size for item in share if isinstance(item, Input))
        if len(first_shares) > 2 or (len(first_shares) == 2 and size > _LARGE):
            return first_shares, False
    return first_shares, True


def _inputs_of(share: _Batch | _ReadHere) -> _Batch:
    return [share.file] if isinstance(share, _ReadHere) else share


class _Batcher:
    """Gathers small inputs into a batch."""

    def __init__(self) -> None:
        self.batch: _Batch = []
        self._size = 0

    def add(self, item: InputItem) -> bool:
        """Add an input, and say whether the batch is now full."""
        self.batch.append(item)
        if isinstance(item, Input):
            self._size += item.size
        is_archive = isinstance(item, InputFile) and bool(item.archive_kind)
        return is_archive or self._size >= _BYTES_TO_A_BATCH or len(self.batch) >= _FILES_TO_A_BATCH

    def take(self) -> _Batch:
        batch = self.batch
        self.batch = []
        self._size = 0
        return batch


def _share_out(inputs: Iterable[InputItem], options: ReadOptions) -> Iterator[_Batch | _ReadHere]:
    """Batches of small files, batches of a large file's segments, and the other files."""
    batcher = _Batcher()
    for item in inputs:
        if isinstance(item, InputFile) and _is_large(item):
            item = item.with_detection(options)
            own_shares = _shares_of_large_file(item, options)
            if own_shares is not None:
                if batcher.batch:
                    yield batcher.take()
                yield from own_shares
                continue
        if batcher.add(item):
            yield batcher.take()
    if batcher.batch:
        yield batcher.take()


def _is_large(file: InputFile) -> bool:
    is_compressed = file.source.name.lower().endswith(tuple(COMPRESSIONS))
    threshold = _LARGE // _USUAL_COMPRESSION if is_compressed else _LARGE
    return file.size >= threshold


def _shares_of_large_file(
    file: InputFile, options: ReadOptions
) -> Iterable[_Batch | _ReadHere] | None:
    """None if the file is one record, and so goes to a worker whole, as a small one does."""
    if file.is_finished:
        return [_ReadHere(file)]
    if not isinstance(file.detection, Detection):
        # It is in no format that we know, and may be a film. No worker needs a copy to report that.
        return [_ReadHere(file)]
    format = file.detection.format
    if format.yields_segments or (format.is_rdf and options.get("split")):
        return _batches_of_segments(file, OpenSource(file.source, options, file.detection))
    if gives_several_records(format, options):
        return [_ReadHere(file)]
    return None


def _batches_of_segments(file: InputFile, opened: OpenSource) -> Iterator[_Batch]:
    """A file's segments in batches. Only their boundaries are found here."""
    segments: list[ItemOrSegment] = []
    size = 0
    item_count = 0
    is_whole_file = True

    def batch() -> _Batch:
        without_content = replace(opened.reading.source, content=b"", size=size, on_read=None)
        stretch = InputSegments(
            source=without_content,
            segments=segments,
            is_whole_file=is_whole_file,
            place=file.place,
            changed=file.changed,
        )
        return [stretch]

    try:
        for segment in opened.segments():
            own_size = 0 if isinstance(segment, Item) else len(segment.data)
            if (own_size and size >= _BYTES_TO_A_BATCH) or item_count > MOST_WAITING_WARNINGS:
                is_whole_file = False
                yield batch()
                segments = []
                size = 0
                item_count = 0
            segments.append(segment)
            if not own_size:
                item_count += 1
            size += own_size
    except DcamError as error:
        segments.append(error)
    yield batch()


def _with_content(item: InputItem) -> InputItem:
    """A file with its bytes, since a worker on another machine has no way to them."""
    if not isinstance(item, InputFile):
        return item
    try:
        return replace(item, source=item.source.in_memory())
    except FileError as error:
        return error


def _start_workers(function: BatchFunction, workers: int, scheduler: str | None) -> Executor:
    function = partial(_for_the_caller, function, is_command_line())
    if scheduler:
        from dcam_rdf.collection.cluster import ClusterExecutor

        return ClusterExecutor(function, scheduler)
    from dcam_rdf.collection.executors import LocalExecutor

    return LocalExecutor(function, workers)


def _for_the_caller(
    function: BatchFunction, command_line: bool, batch: Sequence[InputItem]
) -> Iterator[Outcome]:
    """Run a batch in a worker, whose messages are to name options as its caller does."""
    with speaking_to(command_line=command_line):
        yield from function(batch)


class _BatchesUnderWay:
    """The batches that the workers have, oldest first.

    With the ``options`` of reading, a file that kills its worker may be cut into its records.
    """

    def __init__(self, executor: Executor, options: ReadOptions | None = None) -> None:
        self._options = options
        self._executor = executor
        self._batches: deque[tuple[_Batch, PendingBatch]] = deque()

    def start(self, batch: _Batch) -> None:
        self._batches.append((batch, self._executor.submit(batch)))

    def finish(self, *, leaving: int) -> Iterator[Outcome]:
        """Wait for the oldest batches until no more than ``leaving`` are left."""
        from dcam_rdf.collection.executors import WorkerDiedError

        while len(self._batches) > leaving:
            batch, wait_for_reply = self._batches.popleft()
            try:
                outcomes = outcomes_in(wait_for_reply())
            except WorkerDiedError:
                outcomes = self._try_one_by_one(batch)
            yield from outcomes

    def _try_one_by_one(self, batch: _Batch) -> Iterator[Outcome]:
        """After a worker's death, find out whether one record is to blame, and lose only that."""
        failures = 0
        waiting = deque(_smallest_inputs(batch))
        while waiting:
            item = waiting.popleft()
            if not isinstance(item, Input):
                yield item
                continue
            outcomes = self._try_twice(item)
            if outcomes is not None:
                yield from outcomes
            elif pieces := self._pieces_of(item):
                waiting.extendleft(reversed(pieces))
            else:
                yield self._error_for(item)
                failures += 1
                if failures == _HOPELESS:
                    raise DcamError(f"the workers keep dying; try {option('jobs', 1)}") from None

    def _pieces_of(self, item: Input) -> list[InputItem]:
        """The smaller inputs that an input can be cut into. A single record has none."""
        if isinstance(item, InputSegments):
            rows = item.one_by_one()
            return list(rows) if len(rows) > 1 else []
        if not isinstance(item, InputFile) or self._options is None:
            return []
        detection = item.with_detection(self._options).detection
        if not (isinstance(detection, Detection) and detection.format.yields_segments):
            return []
        batches = _batches_of_segments(item, OpenSource(item.source, self._options, detection))
        return list(_smallest_inputs(chain.from_iterable(batches)))

    def _error_for(self, item: Input) -> DcamError:
        error = item.error(
            "a worker died each time that it read this, perhaps for lack of memory; "
            f"{option('split')} reads one large graph as many records"
        )
        if isinstance(item, InputFile) and self._options is not None:
            detection = item.with_detection(self._options).detection
            if isinstance(detection, Detection):
                error.ends_file = gives_several_records(detection.format, self._options)
        return error

    def _try_twice(self, item: InputItem) -> Iterator[Outcome] | None:
        from dcam_rdf.collection.executors import WorkerDiedError

        for _ in range(2):
            with suppress(WorkerDiedError):
                wait_for_reply = self._executor.submit([item])
                return outcomes_in(wait_for_reply())
        return None


def _smallest_inputs(batch: Iterable[InputItem]) -> Iterator[InputItem]:
    for item in batch:
        if isinstance(item, InputSegments):
            yield from item.one_by_one()
        else:
            yield item
