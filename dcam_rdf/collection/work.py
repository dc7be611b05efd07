"""What a worker does: read each entry of a batch, and apply the job to each record."""

from __future__ import annotations

import gc
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from dcam_rdf.collection.entries import Entry, Found, PassedOver
from dcam_rdf.errors import DcamError, DcamWarning, FormatError, InstallationError, ProfileError
from dcam_rdf.formats.detection import Detection, promises_metadata
from dcam_rdf.formats.load import Opened
from dcam_rdf.formats.reading import ReadOptions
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


@dataclass(frozen=True)
class Done:
    """The job's result for one record."""

    result: Any
    path: str
    changed: float
    identifier: str | None
    is_alone: bool
    """It is all that its file holds."""


Outcome: TypeAlias = Done | DcamWarning | DcamError | PassedOver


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
            yield self._outcome(source, found, not source.identifier)
            return
        # The first record waits until it is known whether it has company.
        held: list[Item] = []
        is_alone = not found.is_piece
        for item in self._items(source, found.detection):
            if isinstance(item, FormatError) and self.passes_over and is_alone and not held:
                yield item if promises_metadata(source.name) else PassedOver(source.name)
                continue
            if not isinstance(item, DcamWarning) and any(
                not isinstance(i, DcamWarning) for i in held
            ):
                is_alone = False
            held.append(item)
            if not is_alone:
                yield from (self._outcome(one, found, False) for one in held)
                held = []
        yield from (self._outcome(one, found, True) for one in held)

    def _items(self, source: Source, detection: Detection | DcamError | None) -> Iterator[Item]:
        try:
            if isinstance(detection, DcamError):
                raise detection
            yield from Opened(source, self.options, detection, lines=self.job.wants_lines)
        except DcamError as error:
            yield error

    def _outcome(self, item: Item, entry: Entry, is_alone: bool) -> Outcome:
        if not isinstance(item, Record) and not self.job.takes(item):
            return item
        identifier = item.identifier if isinstance(item, Record) else None
        try:
            return Done(self.job(item), entry.path, entry.changed, identifier, is_alone)
        except (ProfileError, InstallationError):
            raise  # no record is to blame, and every record would fail alike
        except DcamError as error:
            return error.at(item.source)
