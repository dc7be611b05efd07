"""Walking files, folders and archives. Archives are read as streams and never unpacked."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias
from urllib.parse import quote

from dcam_rdf.errors import DcamError
from dcam_rdf.formats.detection import promises_metadata
from dcam_rdf.io import archives
from dcam_rdf.io.limits import Limits
from dcam_rdf.io.sources import Source, file_error


@dataclass(frozen=True)
class Entry:
    """One file to read."""

    source: Source
    path: str
    """Its name within the folder or archive that holds it."""
    changed: float = 0.0
    """When the file, or its archive, was last changed."""
    is_piece: bool = False
    """It is only some lines of the file."""


@dataclass(frozen=True)
class PassedOver:
    """A file that is not metadata."""

    name: str


Found: TypeAlias = Entry | PassedOver | DcamError


class Walk:
    """The entries of some inputs, in a fixed order. A missing input is refused at the outset."""

    def __init__(
        self, inputs: Iterable[Source | str], limits: Limits, *, exclude: Collection[str] = ()
    ) -> None:
        self._inputs = [
            i if isinstance(i, Source) or os.path.isdir(i) else Source.of(i) for i in inputs
        ]
        self._limits = limits
        self._excluded = {os.path.realpath(path) for path in exclude}
        first = self._inputs[0] if len(self._inputs) == 1 else None
        self.one_file = first if isinstance(first, Source) and not archives.kind_of(first) else None
        """The input, if it is a single file and no archive."""
        self.progress = 0.0
        """How much of the walk is done, roughly, from 0 to 1."""

    def __iter__(self) -> Iterator[Found]:
        share = 1 / max(1, len(self._inputs))
        for position, given in enumerate(self._inputs):
            self.progress = position * share
            if isinstance(given, str):
                yield from self._folder(given, share)
            else:
                yield from self._file(given, os.path.basename(given.name), share, is_given=True)

    def _folder(self, top: str, share: float) -> Iterator[Found]:
        # Among several inputs, each folder's name keeps its files apart from the others'.
        root = os.path.dirname(os.path.abspath(top)) if self._inputs[1:] else top
        waiting = [(top, self.progress, share)]
        while waiting:
            path, self.progress, share = waiting.pop()
            try:
                if os.path.isdir(path) and (path == top or not os.path.islink(path)):
                    waiting += reversed(self._listing(path, share))
                elif not os.path.isfile(path) and os.path.exists(path):
                    yield PassedOver(path)
                elif not self._excluded or os.path.realpath(path) not in self._excluded:
                    yield from self._file(Source.of(path), os.path.relpath(path, root), share)
            except OSError as error:
                yield file_error("read", path, error)
            except DcamError as error:
                yield error

    def _listing(self, folder: str, share: float) -> list[tuple[str, float, float]]:
        """Each path in a folder, with where its part of the progress starts, and its share."""
        if os.path.realpath(folder) in self._excluded:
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
            # Office documents are zip files too, so within a folder the name must say so.
            kind = archives.kind_of(source) if is_given or archives.is_named(path) else None
            if kind is None:
                yield Entry(source, path, _changed(source))
                return
            start, folder = self.progress, "" if is_given and not self._inputs[1:] else path
            changed = _changed(source)
            for name, content, done in archives.members(source, kind, self._limits):
                self.progress = start + done * share
                yield _member(source, name, content, folder, changed)
        except DcamError as error:
            yield error.at(source.name)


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
    return Entry(Source(label, content, len(content), uri), f"{folder}/{name}", changed)


def _changed(source: Source) -> float:
    return source.content.stat().st_ctime if isinstance(source.content, Path) else 0.0
