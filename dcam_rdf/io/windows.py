"""Where Windows differs in files, pipes and arguments. Elsewhere these functions change nothing."""

from __future__ import annotations

import errno
import glob
import os
import re
import sys
import time

IS_WINDOWS = sys.platform == "win32"

_MAX_PATH = 260
_DEVICE = re.compile(r"\\\\\.\\(?![A-Za-z]:\\)")
# These are the seconds to wait between attempts to replace a file.
_PAUSES = (0.01, 0.05, 0.2, 0.5, 1)


def is_device(name: str) -> bool:
    """Whether this is ``NUL``, ``CON``, a named pipe or the like, by Windows' own reckoning."""
    return IS_WINDOWS and bool(_DEVICE.match(os.path.abspath(name)))


def is_closed_pipe(error: OSError) -> bool:
    """Whether the error comes of writing to a closed pipe, which Windows calls invalid."""
    is_invalid = error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (IS_WINDOWS and is_invalid)


def replace(new: str, old: str) -> None:
    """As `os.replace`, but with several attempts on Windows.

    No open file can be renamed or replaced there, and a virus scanner opens each new one briefly.
    """
    if IS_WINDOWS:
        for pause in _PAUSES:
            try:
                os.replace(new, old)
                return
            except PermissionError:
                time.sleep(pause)
    os.replace(new, old)


def likely_cause(error: OSError) -> str:
    """An addition to the system's own words, where those mislead."""
    if not IS_WINDOWS:
        return ""
    if isinstance(error, PermissionError):
        return "; it may be open in another program"
    names = (name for name in (error.filename, error.filename2) if isinstance(name, str))
    if any(len(os.path.abspath(name)) >= _MAX_PATH for name in names):
        return f"; Windows allows {_MAX_PATH} characters in a path, unless long paths are enabled"
    return ""


def expanded(arguments: list[str]) -> list[str]:
    """With ``*``, ``?`` and ``~`` filled in, which the shells of Windows leave to the program.

    Brackets, ``$`` and ``%`` stay as they are: ``record[1].xml`` must not become ``record1.xml``.
    """
    if not IS_WINDOWS:
        return arguments
    return [name for argument in arguments for name in _matches(argument)]


def _matches(argument: str) -> list[str]:
    if argument.startswith(("~/", "~\\")):
        argument = os.path.expanduser(argument)
    drive, rest = os.path.splitdrive(argument)
    if "*" not in rest and "?" not in rest:
        return [argument]
    pattern = drive + rest.replace("[", "[[]")
    return sorted(glob.glob(pattern, recursive=True)) or [argument]
