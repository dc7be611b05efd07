"""Remembering which file something was read from, so that no output takes that file's place."""

from __future__ import annotations

import os
import stat
from typing import IO, Any, NamedTuple

from dcam_rdf.io.paths import same_file


class Origin(NamedTuple):
    """A regular file. It is known by its path, or else by its inode, as standard input is."""

    path: str | None
    """It is absolute, and so outlasts a change of the working folder."""
    status: os.stat_result
    is_whole: bool = True
    """False for a stream of which a part had been read before we got it."""

    def is_at(self, path: str) -> bool:
        """Whether the path leads to this file, by any link or spelling."""
        if self.path is not None:
            return same_file(self.path, path)
        try:
            return self._has_status(os.stat(path))
        except OSError:
            return False

    def is_same_as(self, other: Origin) -> bool:
        if other.path is not None:
            return self.is_at(other.path)
        if self.path is not None:
            return other.is_at(self.path)
        return self._has_status(other.status)

    def _has_status(self, status: os.stat_result) -> bool:
        """The time counts too, since the inode of a deleted file is soon given to a new one."""
        is_same_inode = bool(status.st_ino) and os.path.samestat(status, self.status)
        return is_same_inode and status.st_mtime_ns == self.status.st_mtime_ns

    @property
    def changed(self) -> float:
        """When the file had last been changed, at the time that it was read."""
        # A copy may keep an old `st_mtime`, and on Windows an edit keeps `st_ctime`.
        return max(self.status.st_mtime, self.status.st_ctime)

    def has_changed_since(self) -> bool:
        """Whether the file has been changed since it was read. One that is gone has not."""
        now = origin_of_path(self.path) if self.path else None
        return now is not None and now.changed > self.changed


def origin_of_path(path: str) -> Origin | None:
    """None if no regular file lies there."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    if not stat.S_ISREG(status.st_mode):
        return None
    return Origin(absolute(path), status)


def absolute(path: str) -> str:
    """Unlike `os.path.abspath`, this keeps a ``..``, which may follow a link."""
    return path if os.path.isabs(path) else os.path.join(os.getcwd(), path)


def origin_of_stream(stream: IO[Any]) -> Origin | None:
    """None if no regular file lies under the stream."""
    try:
        status = os.fstat(stream.fileno())
    except (OSError, ValueError, AttributeError, TypeError):
        return None
    if not stat.S_ISREG(status.st_mode):
        return None
    origin = Origin(None, status, _is_at_start(stream))
    name = getattr(stream, "name", None)
    if isinstance(name, str) and origin.is_at(name):
        return origin._replace(path=absolute(name))
    return origin


def _is_at_start(stream: IO[Any]) -> bool:
    try:
        return stream.tell() == 0
    except (OSError, AttributeError):
        return False
