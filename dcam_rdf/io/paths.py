"""Comparing files, and not their names. On macOS and Windows one file has many spellings."""

from __future__ import annotations

import os
from pathlib import PurePath

_JUNCTION = 0xA0000003  # `stat` names it only on Windows


def same_file(one: str, other: str) -> bool:
    """False if either does not exist."""
    try:
        first, second = os.stat(one), os.stat(other)
    except OSError:
        return False
    if first.st_ino and second.st_ino:
        return os.path.samestat(first, second)
    # Some network drives number no file.
    return os.path.realpath(one).casefold() == os.path.realpath(other).casefold()


def path_within(path: str, folder: str) -> str | None:
    """The way from a folder down to a path: ``.`` for itself, and None if it lies elsewhere."""
    place = PurePath(os.path.realpath(path))
    for above in (place, *place.parents):
        if same_file(str(above), folder):
            return str(place.relative_to(above))
    return None


def is_link(path: str) -> bool:
    """A junction, as Windows has for folders, is one too."""
    return os.path.islink(path) or getattr(os.lstat(path), "st_reparse_tag", 0) == _JUNCTION
