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
_PAUSES = (0.01, 0.05, 0.2, 0.5, 1)


def is_device(name: str) -> bool:
    """``NUL``, ``CON`` or a named pipe. Windows itself knows which names it reserves."""
    return IS_WINDOWS and bool(_DEVICE.match(os.path.abspath(name)))


def is_closed_pipe(error: OSError) -> bool:
    """Windows calls writing to one an invalid argument."""
    is_invalid = error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (IS_WINDOWS and is_invalid)


def replace(new: str, old: str) -> None:
    """No open file can be renamed or replaced, and a virus scanner opens each new one briefly."""
    for pause in _PAUSES if IS_WINDOWS else ():
        try:
            return os.replace(new, old)
        except PermissionError:
            time.sleep(pause)
    return os.replace(new, old)


def likely_cause(error: OSError) -> str:
    """An addition to the system's own words, where those mislead."""
    if IS_WINDOWS and isinstance(error, PermissionError):
        return "; it may be open in another program"
    names = (name for name in (error.filename, error.filename2) if isinstance(name, str))
    if IS_WINDOWS and any(len(os.path.abspath(name)) >= _MAX_PATH for name in names):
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
    return sorted(glob.glob(drive + rest.replace("[", "[[]"), recursive=True)) or [argument]
