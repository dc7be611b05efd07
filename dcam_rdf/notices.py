"""Collects what was repaired, guessed or left out, and keeps repeats from flooding the user."""

from __future__ import annotations

import sys
import warnings
from collections import Counter
from collections.abc import Iterable
from types import FrameType

from dcam_rdf.errors import DcamWarning, StrictError


class Notices:
    """The warnings about one source. Under ``strict`` a repair is an error instead."""

    def __init__(self, source: str | None = None, *, strict: bool = False) -> None:
        self.source = source
        self.strict = strict
        self._pending: dict[str, DcamWarning] = {}

    def repair(self, rule: str, problem: str, remedy: str, line: int | None = None) -> None:
        """Report a fault in the input, and what was done about it."""
        if self.strict:
            raise StrictError(
                f"{problem} (strict reading makes no repairs)", source=self.source, line=line
            )
        self.note(rule, f"{problem}; {remedy}", line)

    def note(self, rule: str, message: str, line: int | None = None) -> None:
        """Report something that the user should know, though the input is not at fault."""
        if message in self._pending:
            self._pending[message].count += 1
        else:
            self._pending[message] = DcamWarning(
                message, rule=rule, source=self.source, line=line or None
            )

    def __len__(self) -> int:
        return len(self._pending)

    def drain(self) -> list[DcamWarning]:
        """Hand over the warnings collected since the last call."""
        drained, self._pending = self._pending, {}
        return list(drained.values())

    def restore(self, drained: Iterable[DcamWarning]) -> None:
        """Put drained warnings back, ahead of the newer ones."""
        self._pending = {notice.message: notice for notice in drained} | self._pending


class Repeats:
    """Admits the first few different warnings of each rule, and counts the rest."""

    _SHOWN = 5

    def __init__(self) -> None:
        self._shown: dict[str, set[str]] = {}
        self._hidden: Counter[str] = Counter()

    def admit(self, notice: DcamWarning) -> bool:
        shown = self._shown.setdefault(notice.rule, set())
        text = notice.message if notice.line is None else str(notice)
        if len(shown) < self._SHOWN and text not in shown:
            shown.add(text)
            return True
        self._hidden[notice.rule] += notice.count
        return False

    def add_hidden(self, other: Repeats) -> None:
        self._hidden += other._hidden

    def summaries(self) -> list[DcamWarning]:
        return [
            DcamWarning(f"{hidden:,} more of the kind '{rule}' not shown", rule=rule)
            for rule, hidden in self._hidden.items()
        ]


def warn(notices: Iterable[DcamWarning]) -> None:
    """Issue notices through `warnings`, as raised by the line that called the library."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").startswith("dcam_rdf."):
        frame, level = frame.f_back, level + 1
    repeats = Repeats()
    admitted = list(filter(repeats.admit, notices))
    for notice in admitted + repeats.summaries():
        warnings.warn(notice, stacklevel=level)
