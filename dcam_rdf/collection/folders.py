"""An output folder. No name can lead out of it, or onto another record or an input."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeGuard

from dcam_rdf.collection.finished_pages import may_be_page
from dcam_rdf.collection.guard import Guard
from dcam_rdf.collection.inputs import Input, InputFile, InputItem, InputRecord, InputSegments
from dcam_rdf.collection.processing import RecordResult
from dcam_rdf.errors import FileError
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.formats.records import ROW
from dcam_rdf.formats.registry import Format
from dcam_rdf.io.origins import Origin
from dcam_rdf.io.paths import destination, path_within
from dcam_rdf.io.scratch import UniqueNames
from dcam_rdf.io.sources import file_error, split_name
from dcam_rdf.io.targets import replacing, writing_bytes

# "~" and "+" count as unsafe too, so that only this module puts them into names.
_UNSAFE = re.compile(r"^[.\-]|\.$|[^\w.\-]")
_WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|(com|lpt)[\d¹²³])(\.|$)")
_MOST_BYTES = 100
_MOST_LEVELS = 12
# How many seconds before its source an unfinished file is dated. Some disks keep times only to two.
_SECONDS_EARLIER = 10


class Folder:
    """It mirrors the layout of the inputs. A record from a file of several is ``file+identifier``.

    A *stem* is a file's path within the folder, without its extension.
    """

    def __init__(
        self, path: str, format: Format, input_paths: Iterable[str], guard: Guard, *, resume: bool
    ) -> None:
        self._path = destination(path)
        self._real_path = os.path.realpath(path)
        self._extension = format.extensions[0]
        self._guard = guard
        self._resume = resume
        self._shaped_at = max((origin.changed for origin in guard.side_files), default=0.0)
        self._stems = UniqueNames(ignore_case=True)
        self.resumed = 0
        """How many files an earlier run had finished."""
        if os.path.isdir(self._path):
            for input_path in input_paths:
                self._keep_off(input_path)

    def _keep_off(self, input_path: str) -> None:
        """Take the name of an input that lies in the folder, so that no record gets it."""
        inner_path = path_within(input_path, self._path)
        if inner_path and inner_path.lower().endswith(self._extension):
            self._stems.claim(inner_path[: -len(self._extension)])

    def all_with_places(self, inputs: Iterable[InputItem]) -> Iterator[InputItem]:
        """The inputs, each with a stem of its own as its ``place``."""
        for item in inputs:
            if _has_own_place(item):
                item = replace(item, place=self._stems.claim(self._safe_stem(item.place)))
            yield item

    def with_places(
        self, inputs: Iterable[InputItem], options: ReadOptions, *, keeps_finished: bool = False
    ) -> Iterator[InputItem]:
        """The same, without those that are finished.

        A finished file stays, marked as such, if it may be or hold a page of a harvest, or if the
        caller ``keeps_finished`` files.
        """
        for item in self.all_with_places(inputs):
            if not (_has_own_place(item) and self._count_if_finished(item.place, item.changed)):
                yield item
            elif isinstance(item, InputFile) and (
                keeps_finished or item.archive_kind or may_be_page(item, options)
            ):
                yield replace(item, is_finished=True)

    def _safe_stem(self, place: str) -> str:
        steps = [step for step in re.split(r"[/\\]", place) if step not in ("", ".", "..")]
        *folder_names, file_name = steps[-_MOST_LEVELS:] or ["record"]
        safe_steps = []
        for name in folder_names:
            # No folder may bear a name that a file could have.
            ending = "_" if name.lower().endswith(self._extension) else ""
            safe_steps.append(_safe_name(name) + ending)
        bare_name, _ = split_name(file_name)
        safe_steps.append(_safe_name(bare_name.removesuffix(".tar")))
        return os.path.join(*safe_steps)

    def stem_for(self, result: RecordResult[Any]) -> str | None:
        """The stem of a record's file, or None if that turns out to be finished already."""
        stem = result.place
        if not result.is_alone:
            name = result.identifier or "record"
            if ROW in name:
                _, _, row_number = name.rpartition(ROW)
                name = f"row-{row_number}"
            stem = self._stems.claim(f"{result.place}+{_safe_name(name)}")
        return None if self._count_if_finished(stem, result.changed) else stem

    def _count_if_finished(self, stem: str, source_changed: float) -> bool:
        """As in make, a file is finished if it is no older than its source and the side files."""
        if not self._resume:
            return False
        path = os.path.join(self._path, stem + self._extension)
        last_change = max(source_changed, self._shaped_at)
        is_finished = os.path.isfile(path) and os.path.getmtime(path) >= last_change
        if is_finished:
            self._guard.check_file_in_folder(path)
            self.resumed += 1
        return is_finished

    def path_of(self, stem: str) -> str:
        """The path of a file that is to be written. One that a link leads astray is refused."""
        path = os.path.join(self._path, stem + self._extension)
        real_path = os.path.realpath(path) + os.sep
        is_inside = real_path.startswith(os.path.join(self._real_path, ""))
        if os.path.islink(path) or not is_inside:
            message = "a symbolic link stands where this record would be written"
            raise FileError(message, source=path)
        self._guard.check_file_in_folder(path)
        return path

    def write(self, stem: str, pieces: Iterable[str | bytes]) -> None:
        path = self.path_of(stem)
        make_folders_for(path)
        with replacing(path, durable=False) as stream, writing_bytes(stream) as write:
            write(pieces)
        backdate_if_outdated(path, self._guard.side_files)


def _has_own_place(item: InputItem) -> TypeGuard[InputFile | InputSegments | InputRecord]:
    """The graphs of a dataset share a place, and `stem_for` adds the name of each."""
    if isinstance(item, InputSegments):
        return item.is_whole_file
    return isinstance(item, Input)


def backdate(path: str, source_changed: float) -> None:
    """Date a file before its source, so that ``--resume`` does not take it for finished."""
    time = source_changed - _SECONDS_EARLIER
    with suppress(OSError):  # Not every disk lets a time be set.
        os.utime(path, (time, time))


def backdate_if_outdated(path: str, side_files: Iterable[Origin]) -> None:
    """A side file is read when the run starts, so a new file may lack an edit that is older."""
    for side_file in side_files:
        if side_file.has_changed_since():
            backdate(path, side_file.changed)
            return


def _safe_name(name: str) -> str:
    """A name that every file system takes. A long one keeps its end, where identifiers differ."""
    plain = _UNSAFE.sub("_", unicodedata.normalize("NFC", name))
    shortened = plain.encode()[-_MOST_BYTES:].decode(errors="ignore")
    # This gives the file the same bytes as its name under any locale.
    safe = os.fsdecode(shortened.encode())
    if not safe or safe.startswith(".") or _WINDOWS_DEVICE.match(safe):
        return f"_{safe}"
    return safe


def make_folders_for(path: str) -> None:
    try:
        os.makedirs(os.path.dirname(path), exist_ok=True)
    except OSError as error:
        raise file_error("write", path, error) from None
