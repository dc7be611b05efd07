"""Ending on a signal by an exception, so that temporary files and workers are cleared away.

Python drops an exception that is raised in a finaliser, in a fork hook, or while a buffered stream
is being made, as one is for each member of an archive. So the signal is remembered too.
"""

from __future__ import annotations

import signal
import sys

_received: list[int] = []


def handle_signals() -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
            signal.signal(number, _receive)
    sys.unraisablehook = _report_dropped


def end_if_signalled() -> None:
    if _received:
        raise SystemExit(128 + _received[0])


def _receive(number: int, _: object) -> None:
    _received.append(number)
    end_if_signalled()


def _report_dropped(dropped: sys.UnraisableHookArgs) -> None:
    if not _received:  # or it is only the signal, or a finaliser that it left half made
        sys.__unraisablehook__(dropped)
