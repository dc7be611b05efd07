"""One file for each record. No name can lead out of the folder, or onto another record."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace

from dcam_rdf.collection.entries import Entry, Found
from dcam_rdf.collection.work import Done
from dcam_rdf.errors import FileError
from dcam_rdf.formats.records import ROW
from dcam_rdf.formats.registry import Format
from dcam_rdf.formats.writing import Part
from dcam_rdf.io.paths import path_within
from dcam_rdf.io.scratch import UniqueNames
from dcam_rdf.io.sources import file_error, split_name
from dcam_rdf.io.targets import replacing, write_text

# Leaves out "~" and "+", which only this module puts into names.
_UNSAFE = re.compile(r"^[.\-]|\.$|[^\w.\-]")
_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|(com|lpt)[\d¹²³])(\.|$)")
_MAX_BYTES, _MAX_LEVELS = 100, 12


def _safe(name: str) -> str:
    composed = unicodedata.normalize("NFC", name)
    text = _UNSAFE.sub("_", composed).encode()[-_MAX_BYTES:].decode(errors="ignore")
    text = os.fsdecode(text.encode())  # the same bytes under any locale
    return f"_{text}" if not text or text[0] == "." or _DEVICES.match(text) else text


def make_folders_for(path: str) -> None:
    try:
        os.makedirs(os.path.dirname(path), exist_ok=True)
    except OSError as error:
        raise file_error("write", path, error) from None


class Folder:
    """Mirrors the inputs' layout. A record from a file of several is ``file+identifier``."""

    def __init__(self, path: str, format: Format, inputs: Iterable[str], *, resume: bool) -> None:
        self._path, self._format, self._resume = path, format, resume
        self._root, self._extension = os.path.realpath(path), format.extensions[0]
        self._names = UniqueNames(ignore_case=True)
        self.resumed = 0
        for given in inputs if os.path.isdir(path) else ():
            if (place := path_within(given, path)) is None:
                continue
            if os.path.isdir(given):
                raise FileError(
                    "the output folder must not be or hold an input folder", source=path
                )
            if place.lower().endswith(self._extension):  # an input is never written over
                self._names.claim(place[: -len(self._extension)])

    def _holds(self, place: str) -> bool:
        return (place + os.sep).startswith(os.path.join(self._root, ""))

    def named(self, entries: Iterable[Found]) -> Iterator[Found]:
        """The entries with their output names as paths, less those that are already finished."""
        for found in entries:
            if isinstance(found, Entry):
                steps = [
                    step for step in re.split(r"[/\\]", found.path) if step not in ("", ".", "..")
                ]
                *folders, name = steps[-_MAX_LEVELS:] or ["record"]
                # No folder may bear a name that a file could have.
                folders = [_safe(f) + "_" * f.lower().endswith(self._extension) for f in folders]
                bare = split_name(name)[0].removesuffix(".tar")
                stem = self._names.claim(os.path.join(*folders, _safe(bare)))
                if self._is_finished(stem, found.changed):
                    continue
                found = replace(found, path=stem)
            yield found

    def _is_finished(self, stem: str, changed: float) -> bool:
        """As in make, a file is finished if it is no older than its source."""
        path = os.path.join(self._path, stem + self._extension)
        is_finished = self._resume and os.path.isfile(path) and os.path.getmtime(path) >= changed
        self.resumed += is_finished
        return is_finished

    def place(self, stem: str) -> str:
        path = os.path.join(self._path, stem + self._extension)
        if os.path.islink(path) or not self._holds(os.path.realpath(path)):
            raise FileError(
                "a symbolic link stands where this record would be written", source=path
            )
        return path

    def write(self, done: Done, part: Part) -> bool:
        """False if the record's file turns out to be finished already."""
        stem = done.path
        if not done.is_alone:
            _, is_row, number = (name := done.identifier or "record").rpartition(ROW)
            stem = self._names.claim(f"{stem}+{_safe(f'row-{number}' if is_row else name)}")
            if self._is_finished(stem, done.changed):
                return False
        path = self.place(stem)
        make_folders_for(path)
        with replacing(path, durable=False) as stream:
            write_text(self._format.join([part]), stream)
        return True
