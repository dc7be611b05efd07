"""What a worker does: read each entry of a batch, and apply the job to each record."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeAlias

from dcam_rdf.collection.entries import Entry, Found, PassedOver
from dcam_rdf.errors import DcamError, DcamWarning, FormatError, InstallationError, ProfileError
from dcam_rdf.formats.detection import promises_metadata
from dcam_rdf.formats.load import Opened, items_of
from dcam_rdf.formats.reading import Reading, ReadOptions
from dcam_rdf.formats.records import Item, Record
from dcam_rdf.io.sources import Source


def collect_rarely() -> None:
    """Tune the garbage collector of a process that is ours. Records hold no cycles, and scanning
    them as they grow would take a third of the time."""
    gc.freeze()
    gc.set_threshold(1_000_000, 50, 100)


class Job(Protocol):
    """What a command does with each record. A job and its results must be picklable."""

    @property
    def wants_lines(self) -> bool: ...

    def takes(self, item: Item) -> bool:
        """Whether the job is to be called with this item, as it is with every record."""

    def __call__(self, item: Any, /) -> Any: ...


class Done(NamedTuple):
    """The job's result for one record."""

    result: Any
    path: str
    changed: float
    identifier: str | None
    is_alone: bool
    """It is all that its file holds."""
    header: tuple[str | None, int] | None = None
    """The file and line at which a repository gave it its identifier."""


Outcome: TypeAlias = Done | DcamWarning | DcamError | PassedOver
Work: TypeAlias = Callable[[Sequence[Found]], list[Outcome]]


@dataclass(frozen=True)
class Task:
    job: Job
    options: ReadOptions
    passes_over: bool
    """A file that is not metadata is no error, since there are others."""

    def __call__(self, batch: Sequence[Found]) -> list[Outcome]:
        return [outcome for found in batch for outcome in self.outcomes(found)]

    def outcomes(self, found: Found) -> Iterator[Outcome]:
        if not isinstance(found, Entry):
            yield found
            return
        if isinstance(source := found.source, Record):
            items: Iterable[Item] = [source]
            if self.options.get("split"):
                items = items_of(items, Reading(Source(source.file or "", b"", 0), self.options))
            for item in items:
                yield self._outcome(item, found, item is source and not source.identifier)
            return
        held: list[Item] = []  # the first record waits until it is known whether it has company
        is_alone, has_first = found.is_whole, False
        for item in self._items(source, found):
            if not is_alone:
                yield self._outcome(item, found, False)
            elif isinstance(item, FormatError) and self.passes_over and not has_first:
                yield item if promises_metadata(source.name) else PassedOver(source.name)
            elif isinstance(item, DcamWarning) and not has_first:
                yield item
            else:
                held.append(item)
                if has_first and not isinstance(item, DcamWarning):
                    yield from (self._outcome(one, found, False) for one in held)
                    held, is_alone = [], False
                has_first = True
        yield from (self._outcome(one, found, True) for one in held)

    def _items(self, source: Source, entry: Entry) -> Iterator[Item]:
        lines = self.job.wants_lines
        try:
            if isinstance(entry.detection, DcamError):
                raise entry.detection
            if entry.cuts is None:
                yield from Opened(source, self.options, entry.detection, lines=lines)
            else:
                yield from items_of(entry.cuts, Reading(source, self.options, lines=lines))
        except DcamError as error:
            yield error

    def _outcome(self, item: Item, entry: Entry, is_alone: bool) -> Outcome:
        if not isinstance(item, Record) and not self.job.takes(item):
            return item
        identifier = header = None
        if isinstance(item, Record):
            identifier = item.identifier
            header = (item.file, item.header_line) if item.header_line else None
        try:
            return Done(self.job(item), entry.path, entry.changed, identifier, is_alone, header)
        except (ProfileError, InstallationError):
            raise  # no record is to blame, and every record would fail alike
        except DcamError as error:
            return error.at(item.source)
