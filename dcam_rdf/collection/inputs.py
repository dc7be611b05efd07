"""The inputs of a run. Each can be read by itself, and so by any worker."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from dcam_rdf.errors import DcamError
from dcam_rdf.formats.detection.content import Detection
from dcam_rdf.formats.events import Page
from dcam_rdf.formats.opening import OpenSource
from dcam_rdf.formats.reading import ItemOrSegment, ReadOptions
from dcam_rdf.formats.records import Item, Record
from dcam_rdf.io.sources import Source

BYTES_OF_A_STATEMENT = 100  # Roughly, in a file.


@dataclass(frozen=True, kw_only=True)
class Input(ABC):
    place: str
    """Its path within the folder or archive that holds it, which an output folder mirrors.
    `Folder.with_places` makes it safe and unique, and takes off its extension."""
    changed: float = math.inf
    """When its file, or the file's archive, was last changed."""

    @property
    @abstractmethod
    def size(self) -> int:
        """Roughly its bytes, as a measure of the work that it takes."""

    @abstractmethod
    def error(self, message: str) -> DcamError:
        """An error that names this input."""


@dataclass(frozen=True, kw_only=True)
class InputFile(Input):
    """A file, a stream, or a member of an archive."""

    source: Source
    detection: Detection | DcamError | None = None
    """The file's format, or why it has none, once that has been looked into."""
    archive_kind: str | None = None
    """Set if the file is an archive that has been left unopened, as it is under ``--parts``."""
    is_finished: bool = False
    """An earlier run has written its records, so it is only looked through as a harvest's page."""

    @property
    def size(self) -> int:
        return self.source.size

    def error(self, message: str) -> DcamError:
        return DcamError(message, source=self.source.name)

    def with_detection(self, options: ReadOptions) -> InputFile:
        """The same file with its ``detection`` made, which whoever reads it will then reuse."""
        if self.detection:
            return self
        try:
            return replace(self, detection=OpenSource(self.source, options).detection)
        except DcamError as error:
            return replace(self, detection=error)


@dataclass(frozen=True, kw_only=True)
class InputSegments(Input):
    """A stretch of a large file, cut into segments for the workers, or one graph of a dataset."""

    source: Source
    """It has the file's name and the size of this stretch, but no content."""
    segments: Sequence[ItemOrSegment]
    """Among them, in their places, are the warnings and errors from cutting the file."""
    is_whole_file: bool

    @property
    def size(self) -> int:
        return self.source.size

    def error(self, message: str) -> DcamError:
        first = self.segments[0] if self.segments else None
        line = None if first is None or isinstance(first, Record | Page) else first.line
        return DcamError(message, source=self.source.name, line=line)

    def one_by_one(self) -> list[InputSegments]:
        """An input for each segment, or if there is only one, for each of its rows."""
        from dcam_rdf.formats.tables.rows import RowSegment

        segments = self.segments
        first = segments[0] if len(segments) == 1 else None
        if isinstance(first, RowSegment) and len(first.rows) > 1:
            segments = [first._replace(rows=[row]) for row in first.rows]
        unread_count = sum(1 for segment in segments if not isinstance(segment, Item))
        is_whole_file = self.is_whole_file and unread_count < 2
        return [
            replace(self, segments=[segment], is_whole_file=is_whole_file) for segment in segments
        ]


@dataclass(frozen=True, kw_only=True)
class InputRecord(Input):
    """A record, description set or graph that the caller has in memory."""

    record: Record
    has_new_notices: bool = False
    """Whether the record was made in this run, so that nobody has yet seen its warnings."""

    @property
    def size(self) -> int:
        descriptions = self.record.description_set.descriptions
        statements = sum(len(description.statements) for description in descriptions)
        return statements * BYTES_OF_A_STATEMENT

    def error(self, message: str) -> DcamError:
        return DcamError(message, source=self.record.source)


@dataclass(frozen=True)
class PassedOver:
    """A file in a folder or archive that is not metadata. It is counted, and is no error."""

    name: str


# What looking for inputs gives. A file that cannot be read keeps its place in the order.
InputItem: TypeAlias = InputFile | InputSegments | InputRecord | PassedOver | DcamError
