"""The account of a run over many records."""

from __future__ import annotations

import os
from collections import Counter
from dataclasses import dataclass, field

from dcam_rdf.errors import counted

_NAMED = 3  # how many of the files passed over are named


@dataclass
class Summary:
    """What became of the records and files, in numbers."""

    records: int = 0
    """Those that were converted, checked or counted."""
    skipped: int = 0
    warnings: int = 0
    resumed: int = 0
    """The records that an earlier run had finished."""
    passed_over: int = 0
    """The files that are not metadata."""
    tally: Counter[str] = field(default_factory=Counter)
    """What a transform changed; or the findings, by severity."""
    is_one_file: bool = field(default=False, repr=False)
    _passed_names: list[str] = field(default_factory=list, repr=False)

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
        if self.passed_over:
            names = ", ".join(self._passed_names) + ", …" * (self.passed_over > _NAMED)
            files = counted(self.passed_over, "file")
            parts.append(f"{files} passed over as not metadata ({names})")
        return ", ".join(parts)

    def __str__(self) -> str:
        return self.in_words("done")
