"""The route by which a warning reaches the user.

1. Code that repairs, guesses or leaves out something notes it in a `Notices`.
2. The notices gathered while a record was read go with that `Record`. Those that belong to no
   record travel between the records, as `DcamWarning` items.
3. `warn` gives them to the caller's *handler*, which is the function passed as ``on_warning``.
   Without one it issues them through Python's `warnings`, and `Repeats` keeps them from flooding
   the user. In a run over many records, `Run.warn` first counts them.

A public function puts its handler in force with `warnings_to`. The handler is kept in a context
variable, so it serves all that the function calls, and no other thread. It never goes to a worker,
which sends its warnings back with its results.

Two kinds take a detour. What can be judged only when all the pages of a harvest have been seen
waits in a `Harvest` until the run ends. And a record that cannot be read is an error and no
notice: `Run.skip` gives it to the caller's ``on_error``, and makes a warning of it only if there
is none.
"""

from __future__ import annotations

import sys
import warnings
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import TypeAlias, TypeVar

from dcam_rdf.errors import DcamWarning, StrictError, expect_function

WarningHandler: TypeAlias = Callable[[DcamWarning], object]
_Item = TypeVar("_Item")

# The handlers of the calls that are under way, with that of the innermost call last.
_handlers: ContextVar[tuple[WarningHandler, ...]] = ContextVar("handlers", default=())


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


class _HandlerExit(BaseException):
    """Carries what a handler raised out to `warnings_to`.

    It is no `Exception`, so that no code on the way takes it for a fault of a record or a file.
    """

    def __init__(self, error: Exception) -> None:
        self.error = error


@contextmanager
def warnings_to(handler: WarningHandler | None) -> Iterator[None]:
    """Within the block, the handler gets every warning. None leaves them to go where they would.

    A generator must not yield within the block, or its consumer's warnings would go to the handler
    too. `with_warnings_to` serves generators.
    """
    if handler is None:
        yield
        return
    expect_function(handler, "on_warning")
    token = _handlers.set((*_handlers.get(), handler))
    try:
        yield
        return
    except _HandlerExit as carrier:
        error = carrier.error
    finally:
        _handlers.reset(token)
    # It is raised outside the except clause, so that its traceback does not show the carrier.
    raise error


def with_warnings_to(
    handler: WarningHandler | None, items: Generator[_Item, None, None]
) -> Iterator[_Item]:
    """The same items. The handler is in force while each is made, and not between them."""
    expect_function(handler, "on_warning")
    if handler is None:
        return items
    return _step_by_step(handler, items)


def _step_by_step(handler: WarningHandler, items: Generator[_Item, None, None]) -> Iterator[_Item]:
    with closing(items):
        while True:
            with warnings_to(handler):
                try:
                    item = next(items)
                except StopIteration:
                    return
            yield item


def has_handler() -> bool:
    """Whether a handler is in force. It wants every warning, and not only the first few."""
    return bool(_handlers.get())


def forget_handlers() -> None:
    """A forked worker calls this, as it has inherited the handlers of the main process."""
    _handlers.set(())


def warn(notices: Iterable[DcamWarning]) -> None:
    """Give notices to the handler that is in force, or else to `warnings`."""
    if has_handler():
        for notice in notices:
            _give_to_handler(notice)
    else:
        _issue(notices)


def _give_to_handler(notice: DcamWarning) -> None:
    *outer_handlers, handler = _handlers.get()
    # A handler that uses the library itself must not be called again with the warnings of that.
    token = _handlers.set(tuple(outer_handlers))
    try:
        handler(notice)
    except Exception as error:
        raise _HandlerExit(error) from None
    finally:
        _handlers.reset(token)


def _issue(notices: Iterable[DcamWarning]) -> None:
    """Issue notices through `warnings`, as raised by the line that called the library."""
    repeats = Repeats()
    admitted = [notice for notice in notices if repeats.admit(notice)]
    level = _level_of_the_caller()
    for notice in admitted + repeats.summaries():
        warnings.warn(notice, stacklevel=level)


def _level_of_the_caller() -> int:
    """The ``stacklevel``, for `_issue`, of the innermost frame that is not in this package."""
    level = 1
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_globals.get("__name__", "").startswith("dcam_rdf."):
        frame = frame.f_back
        level += 1
    return level
