"""Whom a run tells of its bad records, its warnings and the events of a harvest.

A `LiveReporter` tells the caller at once. A worker that makes one of the ``--parts`` cannot, so its
run has a `KeptReporter`, which goes back to the main process and is merged into the live one.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import astuple
from itertools import chain
from typing import Any, Protocol

from dcam_rdf.collection.harvests import Harvest
from dcam_rdf.errors import DcamError, DcamWarning, LossError
from dcam_rdf.formats.events import Deletion, Delivery, HarvestEvent
from dcam_rdf.io.sources import file_error
from dcam_rdf.notices import Repeats, has_handler, warn

_ENTRIES_TO_A_LINE = 1000


class Reporter(Protocol):
    names_deletions: bool
    """Whether the caller gets each deletion, and so needs no warning that counts them."""
    repeats: Repeats
    """The warnings that are held back, or only counted."""

    def skip(self, error: DcamError) -> None:
        """Tell of a bad record."""

    def warn(self, notice: DcamWarning) -> None: ...

    def add_to_harvest(self, news: HarvestEvent | DcamWarning) -> None:
        """Tell of something that can be judged only when all the inputs have been seen."""

    def harvest_warnings(self) -> Iterable[DcamWarning]:
        """What there is to say once they have been."""

    def finish(self) -> None:
        """Tell of whatever was held back."""


class LiveReporter:
    """Calls the caller's functions. Where there is none, it warns, as often as `Repeats` says."""

    def __init__(
        self,
        on_error: Callable[[DcamError], object] | None,
        on_deleted: Callable[[Deletion], object] | None,
        *,
        strict: bool,
    ) -> None:
        self._on_error = on_error
        self._on_deleted = on_deleted
        self._strict = strict
        self._harvest = Harvest()
        self.repeats = Repeats()
        self.names_deletions = on_deleted is not None

    def skip(self, error: DcamError) -> None:
        """Each bad record is told, however many there are."""
        if self._on_error:
            self._on_error(error)
        elif self._strict:
            raise error
        else:
            warn([_as_warning(error)])

    def warn(self, notice: DcamWarning) -> None:
        if has_handler() or self.repeats.admit(notice):
            warn([notice])

    def add_to_harvest(self, news: HarvestEvent | DcamWarning) -> None:
        self._harvest.add(news)
        if self._on_deleted and isinstance(news, Deletion):
            self._on_deleted(news)

    def harvest_warnings(self) -> Iterable[DcamWarning]:
        return self._harvest.warnings()

    def finish(self) -> None:
        summaries = self.repeats.summaries()
        self.repeats = Repeats()
        for summary in summaries:
            warn([summary])


def _as_warning(error: DcamError) -> DcamWarning:
    message = f"{error.outcome}: {error.message}"
    if isinstance(error, LossError) and error.losses:
        # Its message leads up to a list, of which a warning has room for one item.
        first, *others = error.losses
        message += f" {first}"
        if others:
            message += f"; and {len(others):,} more"
    return DcamWarning(message, rule="skipped-record", source=error.source, line=error.line)


class KeptReporter:
    """Keeps what it is told, and can be pickled.

    A part may deliver or delete any number of records. So the news of those goes to a temporary
    file, the *ledger*, whenever there is much of it.
    """

    def __init__(
        self, ledger_path: str, *, keeps_every_warning: bool, names_deletions: bool
    ) -> None:
        self.names_deletions = names_deletions
        self._complaints: list[DcamWarning | DcamError] = []
        self.repeats = Repeats()
        self._news_of_pages: list[HarvestEvent | DcamWarning] = []
        self._keeps_every_warning = keeps_every_warning
        self._ledger_path = ledger_path
        self._has_ledger = False
        self._entries: list[tuple[bool, tuple[object, ...]]] = []
        """For each record that is not yet in the ledger, whether it is deleted, and its fields."""

    def skip(self, error: DcamError) -> None:
        self._complaints.append(error)

    def warn(self, notice: DcamWarning) -> None:
        if self._keeps_every_warning or self.repeats.admit(notice):
            self._complaints.append(notice)

    def add_to_harvest(self, news: HarvestEvent | DcamWarning) -> None:
        if isinstance(news, Delivery):
            self._entries.append((False, tuple(news)))
        elif isinstance(news, Deletion):
            self._entries.append((True, astuple(news)))
        else:
            self._news_of_pages.append(news)
        if len(self._entries) == _ENTRIES_TO_A_LINE:
            self._write_entries()

    def harvest_warnings(self) -> Iterable[DcamWarning]:
        return ()  # The pages of a harvest lie in many parts, so only the whole run can judge them.

    def finish(self) -> None:
        """What is held back stays in ``repeats``, to be added to that of the other parts."""

    def _write_entries(self) -> None:
        # A worker that died over this part may have left a ledger, which is then started anew.
        mode = "a" if self._has_ledger else "w"
        try:
            with open(self._ledger_path, mode, encoding="ascii") as ledger:
                ledger.write(json.dumps(self._entries) + "\n")
        except OSError as error:
            raise file_error("write", self._ledger_path, error) from None
        self._has_ledger = True
        self._entries = []

    def merge_into(self, reporter: Reporter) -> None:
        """Tell another reporter all that this one was told."""
        reporter.repeats.add_hidden(self.repeats)
        for complaint in self._complaints:
            if isinstance(complaint, DcamError):
                reporter.skip(complaint)
            else:
                reporter.warn(complaint)
        for news in chain(self._news_of_pages, self._news_of_records()):
            reporter.add_to_harvest(news)

    def _news_of_records(self) -> Iterator[Deletion | Delivery]:
        for entries in self._lines_of_entries():
            for is_deleted, fields in entries:
                yield Deletion(*fields) if is_deleted else Delivery(*fields)

    def _lines_of_entries(self) -> Iterator[list[Any]]:
        if self._has_ledger:
            try:
                with open(self._ledger_path, encoding="ascii") as ledger:
                    yield from map(json.loads, ledger)
            except OSError as error:
                raise file_error("read", self._ledger_path, error) from None
        yield self._entries
