"""The route by which a warning reaches the user.

1. Code that repairs, guesses or leaves out something notes it in a `Notices`.
2. The notices gathered while a record was read go with that `Record`. Those that belong to no
   record travel between the records, as `DcamWarning` items.
3. `warn` gives them to the caller's *handler*, which is the function passed as ``on_warning``.
   Without one it issues them through Python's `warnings`, and `Repeats` keeps them from flooding
   the user. In a run over many records, `Run.warn` counts them and tells the run's `Reporter`,
   which tells of what is left out or guessed when the run ends.

A public function puts its handler in force with `warnings_to`. The handler is kept in a context
variable, so it serves all that the function calls, and no other thread. It never goes to a worker,
which sends its warnings back with its results.

A record that cannot be read is an error and no notice. The reporter gives it to the caller's
``on_error``, and makes a warning of it only if there is none.
"""

from __future__ import annotations

import sys
import warnings
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from contextvars import ContextVar
from copy import copy
from types import FrameType
from typing import TypeAlias, TypeVar

from dcam_rdf.errors import DcamWarning, StrictError, expect_function

WarningHandler: TypeAlias = Callable[[DcamWarning], object]
_Item = TypeVar("_Item")

# The handlers of the calls that are under way, with that of the innermost call last.
_handlers: ContextVar[tuple[WarningHandler, ...]] = ContextVar("handlers", default=())

# The rules whose warnings are grouped by topic, since any one of them may tell of a real loss.
_GROUPED_RULES = ("left-out", "guessed", "loss")
# How many topics of a rule are named. The bound keeps memory flat.
MOST_TOPICS = 200


def topic_of(notice: DcamWarning) -> str | None:
    """The thing that a warning says is left out or guessed, such as one column or one element.

    Most messages cite nothing but that thing, and so stand for it. One that also cites a value is
    given a ``topic`` when it is noted. A warning of any other rule has none.
    """
    if notice.rule not in _GROUPED_RULES:
        return None
    return notice._topic or notice.message


class Notices:
    """The warnings about one source, in order. One that comes again is counted, and not repeated.

    Under ``strict`` a repair is an error instead.
    """

    def __init__(self, source: str | None = None, *, strict: bool = False) -> None:
        self.source = source
        self.strict = strict
        self._gathered: dict[tuple[str | None, str], DcamWarning] = {}
        """Each warning by its source and its message. A record may lie in several files."""

    def repair(
        self,
        rule: str,
        problem: str,
        remedy: str,
        line: int | None = None,
        *,
        topic: str | None = None,
    ) -> None:
        """Report a fault in the input, and what was done about it."""
        if self.strict:
            message = f"{problem} (strict reading makes no repairs)"
            raise StrictError(message, source=self.source, line=line)
        self.note(rule, f"{problem}; {remedy}", line, topic=topic)

    def note(
        self, rule: str, message: str, line: int | None = None, *, topic: str | None = None
    ) -> None:
        """Report something that the user should know, though the input is not at fault.

        `topic_of` says when a ``topic`` is needed.
        """
        key = (self.source, message)
        if key in self._gathered:
            self._gathered[key].count += 1
            return
        notice = DcamWarning(message, rule=rule, source=self.source, line=line or None)
        if topic:
            notice._topic = topic
        self._gathered[key] = notice

    def __len__(self) -> int:
        return len(self._gathered)

    def __iter__(self) -> Iterator[DcamWarning]:
        return iter(self._gathered.values())

    def take(self) -> list[DcamWarning]:
        """The warnings so far, to be passed on. They are then no longer here."""
        taken = list(self._gathered.values())
        self._gathered = {}
        return taken

    def extend(self, notices: Iterable[DcamWarning]) -> None:
        """Add warnings that were gathered elsewhere. The counts of equal ones are added up."""
        for notice in notices:
            key = (notice.source, notice.message)
            if key in self._gathered:
                self._gathered[key].count += notice.count
            else:
                self._gathered[key] = copy(notice)

    def put_first(self, notices: Iterable[DcamWarning]) -> None:
        """As `extend`, but ahead of those that are here."""
        later = self.take()
        self.extend(notices)
        self.extend(later)

    def sort(self, key: Callable[[DcamWarning], int]) -> None:
        self.extend(sorted(self.take(), key=key))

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


class _Group:
    """The warnings on one topic. The first stands for them all."""

    def __init__(self, first: DcamWarning) -> None:
        self.first = first
        self.count = first.count
        self.spans_files = False
        self.has_variants = False
        """Whether their messages differ, as each cites a value of its own."""

    def add(self, other: _Group) -> None:
        self.count += other.count
        if other.spans_files or other.first.source != self.first.source:
            self.spans_files = True
        if other.has_variants or other.first.message != self.first.message:
            self.has_variants = True

    def as_warning(self) -> DcamWarning:
        """The first warning, with the count of all."""
        warning = copy(self.first)
        warning.count = self.count
        if self.has_variants:
            warning.message += "; there are others like it"
        if self.spans_files:
            warning.message += "; other files have this too"
        return warning


class Repeats:
    """Decides which warnings the user sees, in bounded memory.

    Those that have a topic are held back, so that each topic is named once, with its count. Of any
    other rule, the first few are shown at once, and the rest are only counted.
    """

    _SHOWN_OF_A_RULE = 5

    def __init__(self) -> None:
        self._shown: dict[str, set[str]] = {}
        self._groups: dict[tuple[str, str], _Group] = {}
        self._topic_counts: Counter[str] = Counter()
        self._hidden: Counter[str] = Counter()

    def admit(self, notice: DcamWarning) -> bool:
        """Whether this warning is to be shown at once. If not, `summaries` accounts for it."""
        if topic := topic_of(notice):
            self._add_group(notice.rule, topic, _Group(notice))
            return False
        shown = self._shown.setdefault(notice.rule, set())
        # Without a line, the same words about another file tell the user nothing new.
        text = notice.message if notice.line is None else str(notice)
        if len(shown) < self._SHOWN_OF_A_RULE and text not in shown:
            shown.add(text)
            return True
        self._hidden[notice.rule] += notice.count
        return False

    def _add_group(self, rule: str, topic: str, group: _Group) -> None:
        if (rule, topic) in self._groups:
            self._groups[rule, topic].add(group)
        elif self._topic_counts[rule] < MOST_TOPICS:
            self._groups[rule, topic] = group
            self._topic_counts[rule] += 1
        else:
            self._hidden[rule] += group.count

    def add_hidden(self, other: Repeats) -> None:
        """Count the warnings that a worker has kept back, too."""
        for (rule, topic), group in other._groups.items():
            self._add_group(rule, topic, group)
        self._hidden += other._hidden

    def topics(self) -> list[DcamWarning]:
        """One warning for each topic, in the order in which they came up."""
        return [group.as_warning() for group in self._groups.values()]

    def remainders(self) -> list[DcamWarning]:
        """One warning for each rule of which some were neither shown nor named."""
        return [
            DcamWarning(f"{hidden:,} more of the kind '{rule}' not shown", rule=rule)
            for rule, hidden in self._hidden.items()
        ]

    def summaries(self) -> list[DcamWarning]:
        """The warnings that account for all that was not admitted."""
        return self.topics() + self.remainders()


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
) -> Generator[_Item, None, None]:
    """The same items. The handler is in force while each is made, and not between them."""
    expect_function(handler, "on_warning")
    if handler is None:
        return items
    return _step_by_step(handler, items)


def _step_by_step(
    handler: WarningHandler, items: Generator[_Item, None, None]
) -> Generator[_Item, None, None]:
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
