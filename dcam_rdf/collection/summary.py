"""The account of a run over many records."""

from __future__ import annotations

import os
from collections import Counter
from dataclasses import dataclass, field

from dcam_rdf.errors import DcamError, counted

_NAMED = 3  # how many of the files passed over are named


@dataclass
class Summary:
    """What became of the records and files, in numbers."""

    records: int = 0
    """Those that were converted, checked or counted."""
    skipped: int = 0
    unfinished: int = 0
    """The files that could not be read to their end, and so miss any number of records."""
    warnings: int = 0
    resumed: int = 0
    """The records or parts that an earlier run had finished."""
    passed_over: int = 0
    """The files that are not metadata."""
    tally: Counter[str] = field(default_factory=Counter)
    """What a transform changed; or the findings, by severity."""
    is_one_file: bool = field(default=False, repr=False)
    could_be_faster: bool = field(default=False, repr=False)
    """The extra ``fast`` would have run these shapes."""
    _passed_names: list[str] = field(default_factory=list, repr=False)

    @property
    def has_gaps(self) -> bool:
        return bool(self.skipped or self.unfinished)

    def count(self, error: DcamError) -> None:
        self.unfinished += error.ends_file
        self.skipped += not error.ends_file

    def add(self, other: Summary) -> None:
        for name in ("records", "skipped", "unfinished", "warnings", "passed_over", "tally"):
            setattr(self, name, getattr(self, name) + getattr(other, name))
        self._passed_names = [*self._passed_names, *other._passed_names][:_NAMED]

    def pass_over(self, name: str) -> None:
        self.passed_over += 1
        if self.passed_over <= _NAMED:
            self._passed_names.append(os.path.basename(name))

    def in_words(self, verb: str) -> str:
        parts = [f"{counted(self.records, 'record')} {verb}"]
        if self.resumed:
            parts.append(f"{self.resumed:,} already finished")
        if self.skipped:
            parts.append(f"{self.skipped:,} skipped")
        if self.unfinished:
            parts.append(f"the rest of {counted(self.unfinished, 'file')} could not be read")
        if self.passed_over:
            names = ", ".join(self._passed_names) + ", …" * (self.passed_over > _NAMED)
            files = counted(self.passed_over, "file")
            parts.append(f"{files} passed over as not metadata ({names})")
        return ", ".join(parts)

    def __str__(self) -> str:
        return self.in_words("done")
