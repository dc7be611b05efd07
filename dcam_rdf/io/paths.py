"""Comparing files, and not their names. On macOS and Windows one file has many spellings."""

from __future__ import annotations

import os
from pathlib import PurePath

# This is IO_REPARSE_TAG_MOUNT_POINT, which `stat` has only on Windows.
_JUNCTION = 0xA0000003


def same_file(one: str, other: str) -> bool:
    """Whether two paths lead to one file. They do not if either does not exist."""
    try:
        first = os.stat(one)
        second = os.stat(other)
    except OSError:
        return False
    if first.st_ino and second.st_ino:
        return os.path.samestat(first, second)
    # Some network drives give their files no inode numbers.
    return os.path.realpath(one).casefold() == os.path.realpath(other).casefold()


def destination(path: str) -> str:
    """The path of what would be written over by writing to this one, which is mostly itself.

    The system finds nothing at ``missing/../a.csv``, and yet writing there replaces ``a.csv``.
    """
    if os.path.exists(path):
        return path
    real_path = os.path.realpath(path)
    return real_path if os.path.exists(real_path) else path


def path_within(path: str, folder: str) -> str | None:
    """The way from a folder down to a path: ``.`` for itself, and None if it lies elsewhere."""
    place = PurePath(os.path.realpath(path))
    for above in (place, *place.parents):
        if same_file(str(above), folder):
            return str(place.relative_to(above))
    return None


def is_link(path: str) -> bool:
    """Whether the path is a symbolic link, or a junction, as Windows has for folders."""
    return os.path.islink(path) or getattr(os.lstat(path), "st_reparse_tag", 0) == _JUNCTION
