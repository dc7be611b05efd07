"""The account of a run over many records."""

from __future__ import annotations

import os
from collections import Counter
from dataclasses import dataclass, field

from dcam_rdf.errors import DcamError, counted, quoted
from dcam_rdf.option_names import option

# Of the files that are passed over, this many are named.
_MOST_NAMES = 3


@dataclass
class Summary:
    r"""What became of the records and files of one call, in numbers.

    `convert`, `dump_records`, `write_report` and `refine_sheet` return one, and `Statistics` has
    one. ``str()`` gives it in words.

    Attributes:
        records: The number of records that were converted, checked or counted.
        skipped: The number of records that could not be read, or could not be written.
        unfinished: The number of files that could not be read to their end. Nobody knows how many
            records are missing from those.
        warnings: The number of warnings, apart from those that tell of skipped records.
        resumed: The number of records or parts that an earlier run had finished.
        passed_over: The number of files that are not metadata.
        tally: A `collections.Counter` of what a transform that takes ``tally=`` did. From
            `write_report`, it counts the findings by severity.
        has_gaps: Whether any record was skipped, or any file is unfinished.
        is_one_file: Whether the input was a single file that is no archive.
        could_be_faster: Always false, since the fast engine needs no extra.

    Example:
        >>> import dcam_rdf as dcam
        >>> import io
        >>> sheet = io.StringIO("Title,Language\nEmma,English\nNana,French\n")
        >>> summary = dcam.convert(sheet, io.StringIO(), transform=dcam.refine)
        >>> print(summary)
        2 records done
        >>> summary.tally
        Counter({'languages given their tag': 2})
    """

    records: int = 0
    skipped: int = 0
    unfinished: int = 0
    warnings: int = 0
    resumed: int = 0
    passed_over: int = 0
    tally: Counter[str] = field(default_factory=Counter)
    is_one_file: bool = field(default=False, repr=False)
    could_be_faster: bool = field(default=False, repr=False)
    # These are known only of a sheet that keeps its columns.
    _columns_checked: int = field(default=0, repr=False)
    _columns_unread: tuple[str, ...] = field(default=(), repr=False)
    _passed_names: list[str] = field(default_factory=list, repr=False)

    @property
    def has_gaps(self) -> bool:
        """Whether any record of the input is missing from the result."""
        return bool(self.skipped or self.unfinished)

    def count(self, error: DcamError) -> None:
        """Count what the ``error`` has cost: the rest of its file, or one record."""
        if error.ends_file:
            self.unfinished += 1
        else:
            self.skipped += 1

    def add(self, other: Summary) -> None:
        """Add the counts of ``other``, another part of the same run, apart from ``resumed``."""
        self.records += other.records
        self.skipped += other.skipped
        self.unfinished += other.unfinished
        self.warnings += other.warnings
        self.passed_over += other.passed_over
        self.tally = self.tally + other.tally  # A new counter, as the caller may hold the old one.
        self._passed_names = [*self._passed_names, *other._passed_names][:_MOST_NAMES]

    def pass_over(self, name: str) -> None:
        """Count a file that is not metadata. ``name`` is its path."""
        self.passed_over += 1
        if self.passed_over <= _MOST_NAMES:
            self._passed_names.append(os.path.basename(name))

    def in_words(self, verb: str) -> str:
        """The counts as a phrase with this ``verb``, such as "3 records converted, 1 skipped"."""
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

    def _on_columns(self) -> str | None:
        """What was not checked of a sheet that keeps its columns, if anything."""
        if not self._columns_unread:
            return None
        columns = counted(self._columns_checked + len(self._columns_unread), "column")
        names = ", ".join(map(quoted, self._columns_unread))
        copied = f"copied unread, unless {option('columns')} gives their meaning: {names}"
        return f"{self._columns_checked:,} of {columns} checked; {copied}"

    def __str__(self) -> str:
        return "; ".join(filter(None, [self.in_words("done"), self._on_columns()]))
