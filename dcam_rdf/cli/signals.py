"""Ending on a signal by an exception, so that temporary files and workers are cleared away.

Python drops an exception that is raised in a finaliser, in a fork hook, or while a buffered stream
is being made, as one is for each member of an archive. So the signal is remembered too.
"""

from __future__ import annotations

import signal
import sys

_SIGNAL_STATUS = 128  # A shell reports a signal as this plus its number.
_received: list[int] = []


def handle_signals() -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        # A signal that is being ignored, as SIGHUP is under nohup, stays ignored.
        if number and signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, _receive)
    sys.unraisablehook = _report_dropped


def end_if_signalled() -> None:
    if _received:
        raise SystemExit(_SIGNAL_STATUS + _received[0])


def _receive(number: int, _: object) -> None:
    _received.append(number)
    end_if_signalled()


def _report_dropped(dropped: sys.UnraisableHookArgs) -> None:
    # After a signal, what is dropped is that signal, or a fault of what it left half made.
    if not _received:
        sys.__unraisablehook__(dropped)
