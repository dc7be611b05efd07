"""A progress bar, on a terminal only, and only once a run has lasted long enough to need one."""

from __future__ import annotations

import sys
import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import rich.progress

_INTERVAL, _PATIENCE = 0.1, 1


class Progress:
    def __init__(self, *, data_on_screen: bool) -> None:
        # Data that goes to the same screen would be torn by the bar, and shows progress itself.
        self._is_wanted = sys.stderr.isatty() and not (data_on_screen and sys.stdout.isatty())
        self._started = self._last = time.monotonic()
        self._bar: rich.progress.Progress | None = None

    def show(self, records: int, done: float) -> None:
        if not self._is_wanted or (now := time.monotonic()) - self._last < _INTERVAL:
            return
        if records < 2 and now - self._started < _PATIENCE:
            return
        self._last, bar = now, self._bar or self._start()
        text = f"{records:,} records, {records / (now - self._started):,.0f} records/s"
        text = text if records else "reading"
        # Where there is no telling how much is left, the bar only pulses.
        bar.update(
            bar.task_ids[0],
            description=text,
            completed=done,
            total=1 if 0 < done < 1 else None,
            refresh=True,
        )

    def _start(self) -> rich.progress.Progress:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn

        # It runs no thread of its own, so workers can still be forked.
        self._bar = Progress(
            BarColumn(),
            TaskProgressColumn(),
            "{task.description}",
            console=Console(
                stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True
            ),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
        )
        self._bar.add_task("", total=None)
        self._bar.start()
        return self._bar

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
        self._bar, self._is_wanted = None, False
