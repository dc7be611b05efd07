"""What a command shows of its pass over many records: skipped ones, progress and the summary."""

from __future__ import annotations

import time
from collections.abc import Iterable
from contextlib import ExitStack, closing

from dcam_rdf.cli.progress import Progress
from dcam_rdf.cli.signals import end_if_signalled
from dcam_rdf.cli.streams import file_named, inputs_named, say
from dcam_rdf.collection.run import Run
from dcam_rdf.collection.summary import Summary
from dcam_rdf.errors import DcamError, LossError
from dcam_rdf.formats.reading import ReadOptions

_IN_FULL = 3  # how many skipped records are told in full

_SLOW = 5  # seconds


class Display(ExitStack):
    """`skipped` and `progress` are for the library's ``on_error`` and ``on_progress``."""

    def __init__(self, output: str | None = None, *, fail_fast: bool = False) -> None:
        super().__init__()
        self._fail_fast, self._skipped, self._started = fail_fast, 0, time.monotonic()
        self._bar = self.enter_context(closing(Progress(data_on_screen=not file_named(output))))

    def run(self, inputs: Iterable[str], reading: ReadOptions) -> Run:
        return Run(
            inputs_named(inputs), on_error=self.skipped, on_progress=self.progress, **reading
        )

    def progress(self, records: int, done: float) -> None:
        end_if_signalled()
        self._bar.show(records, done)

    def skipped(self, error: DcamError) -> None:
        """Every skipped record is named, but only the first few list what they would lose."""
        if self._fail_fast:
            raise error
        self._skipped += 1
        if isinstance(error, LossError) and self._skipped > _IN_FULL:
            error = DcamError(error.message.removesuffix(":"), source=error.source)
        say(error, error.outcome)

    def finish(self, summary: Summary, verb: str | None, *, strict: bool) -> int:
        """Print the summary, unless it is only of one record, and give the exit status."""
        is_plain = summary.is_one_file and summary.records == 1
        if verb and (not is_plain or summary.has_gaps or summary.resumed):
            say(f"{summary.in_words(verb)} in {time.monotonic() - self._started:.1f} s")
        if summary.could_be_faster and time.monotonic() - self._started > _SLOW:
            say('these shapes would run many times as fast after: pip install "dcam-rdf[fast]"')
        return int(bool(summary.has_gaps or (strict and summary.warnings)))
