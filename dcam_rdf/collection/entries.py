"""Walking files, folders and archives. Archives are read as streams and never unpacked."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Iterator, Sequence, Sized
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias
from urllib.parse import quote

from dcam_rdf.collection.items import with_items
from dcam_rdf.errors import DcamError
from dcam_rdf.formats import packages
from dcam_rdf.formats.detection import Detection, promises_metadata
from dcam_rdf.formats.load import Opened
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.formats.records import Cut, Record
from dcam_rdf.io import archives
from dcam_rdf.io.limits import Limits
from dcam_rdf.io.paths import is_link, same_file
from dcam_rdf.io.sources import Source, file_error

_STATEMENT = 100  # roughly its bytes in a file


@dataclass(frozen=True)
class Entry:
    """One file to read, or a record that has been read already."""

    source: Source | Record
    path: str
    """Its name within the folder or archive that holds it."""
    changed: float = math.inf
    """When the file, or its archive, was last changed."""
    detection: Detection | DcamError | None = None
    """The file's format, or why it has none, once that has been looked into."""
    cuts: Sequence[Cut] | None = None
    """It is only these pieces of the file, and ``source`` has no content."""
    is_whole: bool = True
    archive: str | None = None
    """It is an archive of this kind, and has not been opened."""

    @property
    def size(self) -> int:
        if isinstance(self.source, Source):
            return self.source.size
        return _STATEMENT * sum(len(d.statements) for d in self.source.description_set)

    def singly(self) -> list[Entry]:
        """Its smallest parts that can be read by themselves."""
        return [replace(self, cuts=[cut]) for cut in self.cuts] if self.cuts else [self]

    def blamed(self, message: str) -> DcamError:
        if isinstance(self.source, Record):
            return DcamError(message, source=self.source.source)
        line = self.cuts[0].line if self.cuts else None
        return DcamError(message, source=self.source.name, line=line)

    def detected(self, options: ReadOptions) -> Entry:
        if self.detection or not isinstance(self.source, Source):
            return self
        try:
            return replace(self, detection=Opened(self.source, options).detection)
        except DcamError as error:
            return replace(self, detection=error)


@dataclass(frozen=True)
class PassedOver:
    """A file that is not metadata."""

    name: str


Input: TypeAlias = str | Source | Record | DcamError
Found: TypeAlias = Entry | PassedOver | DcamError


class Walk:
    """The entries of some inputs, in a fixed order. A missing input is refused at the outset."""

    def __init__(self, inputs: Iterable[Input], limits: Limits, exclude: str | None = None) -> None:
        self._limits = limits
        self._excluded = exclude
        self._inputs: Iterable[Input] = map(_checked, inputs)
        self._count = 0  # which is not known for an iterator
        self.one_file = False
        """The input is a single file, and no archive."""
        if isinstance(inputs, Sized):
            self._inputs = listed = list(self._inputs)
            self._count = len(listed)
            if len(listed) == 1 and isinstance(listed[0], Source):
                self.one_file = not _kind_of_archive(listed[0])
        self.opens_archives = True
        self.progress = 0.0
        """How much of the walk is done, roughly, from 0 to 1."""

    def __iter__(self) -> Iterator[Found]:
        return with_items(self._found())

    def _found(self) -> Iterator[Found]:
        share = self._count and 1 / self._count
        for position, given in enumerate(self._inputs):
            self.progress = position * share
            if isinstance(given, str):
                yield from self._folder(given, share)
            elif isinstance(given, Source):
                yield from self._file(given, os.path.basename(given.name), share, is_given=True)
            elif isinstance(given, Record):
                yield Entry(given, os.path.basename(given.file or ""))
            else:
                yield given

    def _folder(self, top: str, share: float) -> Iterator[Found]:
        # Among several inputs, each folder's name keeps its files apart from the others'.
        root = os.path.dirname(os.path.abspath(top)) if self._count != 1 else top
        waiting = [(top, self.progress, share)]
        while waiting:
            path, self.progress, share = waiting.pop()
            try:
                if os.path.isdir(path) and (path == top or not is_link(path)):
                    waiting += reversed(self._listing(path, share))
                elif not os.path.isfile(path) and os.path.exists(path):
                    yield PassedOver(path)
                elif not (self._excluded and same_file(path, self._excluded)):
                    source = replace(Source.of(path), is_found=True)
                    yield from self._file(source, os.path.relpath(path, root), share)
            except OSError as error:
                yield file_error("read", path, error)
            except DcamError as error:
                yield error

    def _listing(self, folder: str, share: float) -> list[tuple[str, float, float]]:
        """Each path in a folder, with where its part of the progress starts, and its share."""
        if self._excluded and same_file(folder, self._excluded):
            return []
        names = sorted(name for name in os.listdir(folder) if not _is_hidden(name))
        step = share / max(1, len(names))
        return [
            (os.path.join(folder, name), self.progress + n * step, step)
            for n, name in enumerate(names)
        ]

    def _file(
        self, source: Source, path: str, share: float, *, is_given: bool = False
    ) -> Iterator[Found]:
        try:
            # Many kinds of file are zip files, so within a folder the name must say so.
            kind = _kind_of_archive(source) if is_given or archives.is_named(path) else None
        except DcamError as error:
            yield error.at(source.name)
            return
        entry = Entry(source, path, _changed(source), archive=kind)
        if kind and self.opens_archives:
            folder = "" if is_given and self._count == 1 else path
            yield from self.within(replace(entry, path=folder), share)
        else:
            yield entry

    def within(self, entry: Entry, share: float = 0) -> Iterator[Found]:
        """The members of an archive, or else the entry itself."""
        return with_items(self._members(entry, share))

    def _members(self, entry: Entry, share: float) -> Iterator[Found]:
        source, start = entry.source, self.progress
        if not (entry.archive and isinstance(source, Source)):
            yield entry
            return
        try:
            for name, content, done in archives.members(source, entry.archive, self._limits):
                self.progress = start + done * share
                yield _member(source, name, content, entry.path, entry.changed)
        except DcamError as error:
            error.ends_file = True
            yield error.at(source.name)


def _checked(given: Input) -> Input:
    return Source.of(given) if isinstance(given, str) and not os.path.isdir(given) else given


def _kind_of_archive(source: Source) -> str | None:
    kind = archives.kind_of(source)
    return None if kind == "zip" and packages.is_package(source) else kind


def _is_hidden(name: str) -> bool:
    """Version control's folders, and the output that this run is still writing."""
    return name in (".git", ".hg", ".svn") or name.startswith(".dcam-")


def _member(
    archive: Source, name: str, content: bytes | DcamError, folder: str, changed: float
) -> Found:
    label = f"{archive.name}/{name}"
    if isinstance(content, archives.NoText) and not promises_metadata(name):
        return PassedOver(label)
    if isinstance(content, DcamError):
        return content.at(label)
    uri = archive.uri and f"{archive.uri}/{quote(name, errors='surrogateescape')}"
    return Entry(
        Source(label, content, len(content), uri, is_found=True), f"{folder}/{name}", changed
    )


def _changed(source: Source) -> float:
    if not isinstance(source.content, Path):
        return 0.0
    status = source.content.stat()
    # A copy may keep an old `st_mtime`, and on Windows an edit keeps `st_ctime`.
    return max(status.st_mtime, status.st_ctime)
