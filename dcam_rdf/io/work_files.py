"""The hidden files that a run keeps beside its outputs, and clearing away those of a killed run.

- ``.dcam-ID.tmp`` is an output that is not yet whole.
- ``.dcam-ID`` is the marker of a run with ``--parts``.
- ``.dcam-ID-SCOPE.ledger`` belongs to the marker of the same ID.

A run locks its markers and its unfinished outputs. The lock ends with the process, however that
ends, so the files of a killed run can be told from those of one that is still going.
"""

from __future__ import annotations

import errno
import os
import re
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO

from dcam_rdf.io.paths import same_file

PREFIX = ".dcam-"

_ID = "[0-9a-f]{16}"
# The temporary file of a part has two IDs, of which the first is its marker's.
_MARKER_OR_TEMPORARY = re.compile(rf"\.dcam-{_ID}(({_ID})?\.tmp)?")
_LEDGER = re.compile(rf"(?P<marker>\.dcam-{_ID})-p[0-9a-f]{{12}}\.ledger")
# A process is not held back by its own locks, so it must remember them.
_locked_names: set[str] = set()


def new_id() -> str:
    return os.urandom(8).hex()


@contextmanager
def locked(file: IO[bytes]) -> Iterator[None]:
    """Show that a file is in use. Windows needs no lock, since it deletes no open file."""
    name = os.path.basename(file.name)
    _locked_names.add(name)
    try:
        _take_lock(file)
        yield
    finally:
        _locked_names.discard(name)


def _take_lock(file: IO[bytes]) -> bool:
    """False if another process has the lock. On a disk without locks, none has."""
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True


def clear_tree(top: str, inputs: Collection[str]) -> None:
    """Delete what killed runs have left in and under a folder, except any of the ``inputs``."""
    for folder, _, names in os.walk(top):
        _clear(folder, names, inputs)


def clear_beside(path: str, inputs: Collection[str]) -> None:
    """The same for the one folder in which a file is written."""
    folder = os.path.dirname(os.path.realpath(path))
    with suppress(OSError):
        _clear(folder, os.listdir(folder), inputs)


def _clear(folder: str, names: Iterable[str], inputs: Collection[str]) -> None:
    # In this order, a marker is dealt with before its ledgers.
    for name in sorted(name for name in names if name.startswith(PREFIX)):
        path = os.path.join(folder, name)
        # A file that cannot be deleted does the run no harm.
        with suppress(OSError):
            if _is_abandoned(path) and not any(same_file(path, given) for given in inputs):
                os.unlink(path)


def _is_abandoned(path: str) -> bool:
    folder, name = os.path.split(path)
    if os.path.islink(path) or not os.path.isfile(path):
        return False
    if ledger := _LEDGER.fullmatch(name):
        return not os.path.exists(os.path.join(folder, ledger["marker"]))
    if name in _locked_names or not _MARKER_OR_TEMPORARY.fullmatch(name):
        return False
    with open(path, "r+b") as file:
        return _take_lock(file)
