"""What to mend first: any number of findings by rule and property, in bounded memory."""

from __future__ import annotations

import bisect
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from zlib import crc32

from rdflib import URIRef

from dcam_rdf.counting import Commonest, percent
from dcam_rdf.errors import counted, shorten
from dcam_rdf.validation.findings import SEVERITIES, Finding, Severity

_EXAMPLES, _VALUES = 20, 200
_PROBLEMS, _PROPERTIES = 500, 10_000


@dataclass
class Problem:
    """The findings of one rule on one property."""

    severity: Severity
    rule: str
    property: URIRef | None
    findings: int = 0
    records: int = 0
    """Those affected. What is said of a whole file affects none."""
    values: Commonest = field(default_factory=lambda: Commonest(_VALUES))
    _ranked: list[tuple[int, int, int, Finding]] = field(default_factory=list)
    _record: int = 0
    _file: str | None = None
    _rank: int = 0

    def add(self, finding: Finding, record: int) -> None:
        """``record`` is its number in the run, or 0."""
        self.findings += 1
        self.records += record not in (0, self._record)
        if finding.value is not None:
            self.values.add(shorten(finding.value, 200))
        # Each file's first finding ranks before any file's second. A hash chooses among files.
        self._rank = self._rank + 1 if finding.source == self._file else 0
        self._record, self._file = record, finding.source
        if len(self._ranked) < _EXAMPLES or self._rank <= self._ranked[-1][0]:
            lot = crc32((finding.source or "").encode(errors="backslashreplace"))
            bisect.insort(self._ranked, (self._rank, lot, self.findings, finding))
            del self._ranked[_EXAMPLES:]

    def examples(self) -> list[Finding]:
        return [entry[-1] for entry in sorted(self._ranked, key=lambda entry: entry[2])]

    def commonest(self, top: int = 3) -> list[tuple[str, str]]:
        """Values with their counts. A lower bound is marked as one."""
        least = "" if self.values.is_exact else "≥"
        return [(value, f"{least}{n:,}") for value, n in self.values.counts.most_common(top)]


class Digest:
    def __init__(self) -> None:
        self.records = self.conforming = 0
        self.totals: Counter[str] = Counter()
        self.coverage: Counter[str] = Counter()
        self._problems: dict[tuple[Severity, str, URIRef | None], Problem] = {}

    def add_record(self, findings: Sequence[Finding], properties: Iterable[str] = ()) -> None:
        self.records += 1
        self.conforming += all(finding.severity != "violation" for finding in findings)
        has_room = len(self.coverage) < _PROPERTIES
        self.coverage.update(p for p in properties if has_room or p in self.coverage)
        for finding in findings:
            self.add(finding, self.records)

    def add(self, finding: Finding, record: int = 0) -> None:
        """By default the finding is about a whole file, or the shapes."""
        self.totals[finding.severity] += 1
        key = finding.severity, finding.rule, finding.property
        if key not in self._problems and len(self._problems) >= _PROBLEMS:
            key = finding.severity, finding.rule, None
        if key not in self._problems:
            self._problems[key] = Problem(*key)
        self._problems[key].add(finding, record)

    @property
    def headline(self) -> str:
        verb = "conforms" if self.records == 1 else "conform"
        share = percent(self.conforming, self.records)
        return f"{self.conforming:,} of {counted(self.records, 'record')} {verb} ({share})"

    def problems(self) -> list[Problem]:
        """The worst first."""
        return sorted(
            self._problems.values(),
            key=lambda p: (
                SEVERITIES.index(p.severity),
                -p.records,
                -p.findings,
                p.rule,
                str(p.property),
            ),
        )
