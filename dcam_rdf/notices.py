"""The route by which a warning reaches the user.

1. Code that repairs, guesses or leaves out something notes it in a `Notices`.
2. The notices gathered while a record was read go with that `Record`. Those that belong to no
   record travel between the records, as `DcamWarning` items.
3. `warn` issues them through Python's `warnings`. In a run over many records, `Run.warn` first
   counts them, and lets `Repeats` keep them from flooding the user.

Two kinds take a detour. What can be judged only when all the pages of a harvest have been seen
waits in a `Harvest` until the run ends. And a record that cannot be read is an error and no
notice: `Run.skip` gives it to the caller's ``on_error``, and makes a warning of it only if there
is none.
"""

from __future__ import annotations

import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from types import FrameType

from dcam_rdf.errors import DcamWarning, StrictError


class Notices:
    """The warnings about one source, in order. One that comes again is counted, and not repeated.

    Under ``strict`` a repair is an error instead.
    """

    def __init__(self, source: str | None = None, *, strict: bool = False) -> None:
        self.source = source
        self.strict = strict
        self._by_message: dict[str, DcamWarning] = {}

    def repair(self, rule: str, problem: str, remedy: str, line: int | None = None) -> None:
        """Report a fault in the input, and what was done about it."""
        if self.strict:
            message = f"{problem} (strict reading makes no repairs)"
            raise StrictError(message, source=self.source, line=line)
        self.note(rule, f"{problem}; {remedy}", line)

    def note(self, rule: str, message: str, line: int | None = None) -> None:
        """Report something that the user should know, though the input is not at fault."""
        if message in self._by_message:
            self._by_message[message].count += 1
        else:
            notice = DcamWarning(message, rule=rule, source=self.source, line=line or None)
            self._by_message[message] = notice

    def __len__(self) -> int:
        return len(self._by_message)

    def __iter__(self) -> Iterator[DcamWarning]:
        return iter(self._by_message.values())

    def take(self) -> list[DcamWarning]:
        """The warnings so far, to be passed on. They are then no longer here."""
        taken = list(self._by_message.values())
        self._by_message = {}
        return taken

    def extend(self, notices: Iterable[DcamWarning]) -> None:
        """Add warnings that were gathered elsewhere."""
        for notice in notices:
            self._by_message[notice.message] = notice

    def put_first(self, notices: Iterable[DcamWarning]) -> None:
        """As `extend`, but ahead of those that are here. Only the first few of a rule are shown."""
        first = {notice.message: notice for notice in notices}
        self._by_message = first | self._by_message

    def sort(self, key: Callable[[DcamWarning], int]) -> None:
        self._by_message = {notice.message: notice for notice in sorted(self, key=key)}

    def fresh(self) -> Notices:
        """A new and empty one, about the same source and as strict as this."""
        return Notices(self.source, strict=self.strict)

    @contextmanager
    def refusing_repairs(self) -> Iterator[None]:
        """Within the block, any repair is a `StrictError`."""
        was_strict = self.strict
        self.strict = True
        try:
            yield
        finally:
            self.strict = was_strict


class Repeats:
    """Admits the first few different warnings of each rule, and counts the rest."""

    _SHOWN_OF_A_RULE = 5

    def __init__(self) -> None:
        self._shown: dict[str, set[str]] = {}
        self._hidden: Counter[str] = Counter()

    def admit(self, notice: DcamWarning) -> bool:
        """Whether this warning is to be shown. If it is not, it is counted."""
        shown = self._shown.setdefault(notice.rule, set())
        # Without a line, the same words about another file tell the user nothing new.
        text = notice.message if notice.line is None else str(notice)
        if len(shown) < self._SHOWN_OF_A_RULE and text not in shown:
            shown.add(text)
            return True
        self._hidden[notice.rule] += notice.count
        return False

    def add_hidden(self, other: Repeats) -> None:
        """Count the warnings that a worker has kept back, too."""
        self._hidden += other._hidden

    def summaries(self) -> list[DcamWarning]:
        """One warning for each rule of which some were not shown."""
        return [
            DcamWarning(f"{hidden:,} more of the kind '{rule}' not shown", rule=rule)
            for rule, hidden in self._hidden.items()
        ]


def warn(notices: Iterable[DcamWarning]) -> None:
    """Issue notices through `warnings`, as raised by the line that called the library."""
    repeats = Repeats()
    admitted = [notice for notice in notices if repeats.admit(notice)]
    level = _level_of_the_caller()
    for notice in admitted + repeats.summaries():
        warnings.warn(notice, stacklevel=level)


def _level_of_the_caller() -> int:
    """The ``stacklevel``, for `warn`, of the innermost frame that is not in this package."""
    level = 1
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_globals.get("__name__", "").startswith("dcam_rdf."):
        frame = frame.f_back
        level += 1
    return level
