"""What a command shows of its pass over many records: skipped ones, progress and the summary."""

from __future__ import annotations

import sys
import time
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING

from dcam_rdf.cli.signals import end_if_signalled
from dcam_rdf.cli.streams import file_named, say
from dcam_rdf.collection.summary import Summary
from dcam_rdf.errors import DcamError, LossError

if TYPE_CHECKING:
    import rich.progress

_SKIPPED_TOLD_IN_FULL = 3
_SECONDS_BETWEEN_UPDATES = 0.1
_SECONDS_BEFORE_A_BAR_FOR_ONE_RECORD = 1


class Display(ExitStack):
    """Give `skipped` and `progress` to the library as its ``on_error`` and ``on_progress``."""

    def __init__(self, output: str | None = None, *, fail_fast: bool = False) -> None:
        super().__init__()
        self._fail_fast = fail_fast
        self._skipped_count = 0
        self._started = time.monotonic()
        bar = _ProgressBar(data_goes_to_stdout=not file_named(output))
        self._bar = self.enter_context(closing(bar))

    def progress(self, records: int, share_done: float) -> None:
        end_if_signalled()
        self._bar.show(records, share_done)

    def skipped(self, error: DcamError) -> None:
        """Every skipped record is named, but only the first few list what they would lose."""
        if self._fail_fast:
            raise error
        self._skipped_count += 1
        if isinstance(error, LossError) and self._skipped_count > _SKIPPED_TOLD_IN_FULL:
            error = DcamError(error.message.removesuffix(":"), source=error.source)
        say(error, error.outcome)

    def finish(self, summary: Summary, verb: str | None, *, strict: bool) -> int:
        """Print the summary, unless it is only of one record, and give the exit status."""
        seconds = time.monotonic() - self._started
        is_one_record = summary.is_one_file and summary.records == 1
        has_news = not is_one_record or summary.has_gaps or summary.resumed
        if verb and has_news:
            say(f"{summary.in_words(verb)} in {seconds:.1f} s")
        if summary.has_gaps or (strict and summary.warnings):
            return 1
        return 0


class _ProgressBar:
    """It is shown on a terminal only, and only once a run has lasted long enough to need it."""

    def __init__(self, *, data_goes_to_stdout: bool) -> None:
        # Data that goes to the same screen would be torn by the bar, and shows progress itself.
        data_is_on_screen = data_goes_to_stdout and sys.stdout.isatty()
        self._is_wanted = sys.stderr.isatty() and not data_is_on_screen
        self._started = time.monotonic()
        self._last_update = self._started
        self._bar: rich.progress.Progress | None = None

    def show(self, records: int, share_done: float) -> None:
        if not self._is_wanted:
            return
        now = time.monotonic()
        seconds = now - self._started
        if now - self._last_update < _SECONDS_BETWEEN_UPDATES:
            return
        if records < 2 and seconds < _SECONDS_BEFORE_A_BAR_FOR_ONE_RECORD:
            return
        self._last_update = now

        text = "reading"
        if records:
            text = f"{records:,} records, {records / seconds:,.0f} records/s"
        # Where there is no telling how much is left, the bar has no total, and only pulses.
        total = 1 if 0 < share_done < 1 else None
        bar = self._bar or self._start()
        (task,) = bar.task_ids
        bar.update(task, description=text, completed=share_done, total=total, refresh=True)

    def _start(self) -> rich.progress.Progress:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn

        console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
        self._bar = Progress(
            BarColumn(),
            TaskProgressColumn(),
            "{task.description}",
            console=console,
            auto_refresh=False,  # It then runs no thread, so workers can still be forked.
            transient=True,
            redirect_stdout=False,
        )
        self._bar.add_task("", total=None)
        self._bar.start()
        return self._bar

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
        self._bar = None
        self._is_wanted = False
