"""The account of a run over many records."""

from __future__ import annotations

import os
from collections import Counter
from dataclasses import dataclass, field

from dcam_rdf.errors import DcamError, counted

# Of the files that are passed over, this many are named.
_MOST_NAMES = 3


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
        """Whether any record of the input is missing from the result."""
        return bool(self.skipped or self.unfinished)

    def count(self, error: DcamError) -> None:
        """Count what an error has cost: the rest of its file, or one record."""
        if error.ends_file:
            self.unfinished += 1
        else:
            self.skipped += 1

    def add(self, other: Summary) -> None:
        """Add the counts of another part of the same run, apart from ``resumed``."""
        self.records += other.records
        self.skipped += other.skipped
        self.unfinished += other.unfinished
        self.warnings += other.warnings
        self.passed_over += other.passed_over
        self.tally = self.tally + other.tally  # A new counter, as the caller may hold the old one.
        self._passed_names = [*self._passed_names, *other._passed_names][:_MOST_NAMES]

    def pass_over(self, name: str) -> None:
        """Count a file that is not metadata."""
        self.passed_over += 1
        if self.passed_over <= _MOST_NAMES:
            self._passed_names.append(os.path.basename(name))

    def in_words(self, verb: str) -> str:
        """The counts as a phrase, such as "3 records converted, 1 skipped" for "converted"."""
        parts = [f"{counted(self.records, 'record')} {verb}"]
        if self.resumed:
            parts.append(f"{self.resumed:,} already finished")
        if self.skipped:
            parts.append(f"{self.skipped:,} skipped")
        if self.unfinished:
            parts.append(f"the rest of {counted(self.unfinished, 'file')} could not be read")
        if self.passed_over:
            names = ", ".join(self._passed_names)
            if self.passed_over > _MOST_NAMES:
                names += ", …"
            files = counted(self.passed_over, "file")
            parts.append(f"{files} passed over as not metadata ({names})")
        return ", ".join(parts)

    def __str__(self) -> str:
        return self.in_words("done")
