"""What to mend first: any number of findings by rule and property, in bounded memory."""

from __future__ import annotations

import bisect
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple
from zlib import crc32

from rdflib import URIRef

from dcam_rdf.counting import Commonest, percent
from dcam_rdf.errors import counted, shorten
from dcam_rdf.formats.events import DELETED_RECORDS
from dcam_rdf.io.scratch import Tally
from dcam_rdf.notices import MOST_TOPICS, topic_of
from dcam_rdf.validation.findings import SEVERITIES, Finding, RowWords, Severity

# What one problem keeps.
_MOST_EXAMPLES = 20
_VALUES_KEPT = 200
_LONGEST_VALUE = 200

# Past this many problems, the findings of a new one are counted under their rule alone.
_MOST_PROBLEMS = 500
# Past this many properties, a new one is left out of the coverage.
_MOST_PROPERTIES = 10_000

# Records are numbered from 1. This number stands for a whole file, or for the shapes.
_NO_RECORD = 0


class _Example(NamedTuple):
    """A finding, after the three numbers by which it competes to be kept. The lowest win."""

    number_in_file: int
    file_hash: int
    number_in_problem: int
    finding: Finding


class _ExampleSample:
    """A few of a problem's findings, spread over as many files as can be.

    Each file's first finding is preferred to any file's second, and so on. Of one large file and
    nine with a finding each, the sample of twenty has those nine and the large file's first
    eleven. Where there are more files than places, a hash of their names chooses among them.
    """

    def __init__(self) -> None:
        self._best: list[_Example] = []
        self._current_file: str | None = None
        self._number_in_file = 0

    def offer(self, finding: Finding, number_in_problem: int) -> None:
        if finding.source == self._current_file:
            self._number_in_file += 1
        else:
            self._current_file = finding.source
            self._number_in_file = 0

        is_full = len(self._best) == _MOST_EXAMPLES
        if is_full and self._number_in_file > self._best[-1].number_in_file:
            return
        file_hash = crc32((finding.source or "").encode(errors="backslashreplace"))
        example = _Example(self._number_in_file, file_hash, number_in_problem, finding)
        bisect.insort(self._best, example)
        del self._best[_MOST_EXAMPLES:]

    def findings(self) -> list[Finding]:
        in_order = sorted(self._best, key=lambda example: example.number_in_problem)
        return [example.finding for example in in_order]


class Problem:
    """The findings of one rule on one property, or on one thing that a reader left out.

    Rows of a profile that say different things of the property have a problem each.
    """

    def __init__(
        self,
        severity: Severity,
        rule: str,
        property: URIRef | None,
        topic: str | None,
        words: RowWords,
    ) -> None:
        self.severity = severity
        self.rule = rule
        self.property = property
        self.topic = topic
        self.words = words
        self.findings = 0
        self.records = 0
        """How many records are affected. A finding about a whole file affects none."""
        self._values = Commonest(_VALUES_KEPT)
        self._sample = _ExampleSample()
        self._last_record_number = _NO_RECORD

    def add(self, finding: Finding, record_number: int) -> None:
        """Count a finding. Those of one record must come one after another."""
        self.findings += 1
        if record_number not in (_NO_RECORD, self._last_record_number):
            self.records += 1
        self._last_record_number = record_number
        if finding.value is not None:
            self._values.add(shorten(finding.value, _LONGEST_VALUE))
        self._sample.offer(finding, self.findings)

    def examples(self) -> list[Finding]:
        """A few of the findings, in the order in which they were found."""
        return self._sample.findings()

    def commonest(self, top: int = 3) -> list[tuple[str, str]]:
        """The commonest values with their counts. A count that is a lower bound starts with ≥."""
        sign = "" if self._values.is_exact else "≥"
        return [
            (value, f"{sign}{count:,}") for value, count in self._values.counts.most_common(top)
        ]


class Digest:
    """The findings of a run, summed up as problems."""

    def __init__(self) -> None:
        self.records = 0
        self.conforming = 0
        """How many records have no violation."""
        self.totals: Counter[str] = Counter()
        """How many findings there are of each severity."""
        self.coverage: Counter[str] = Counter()
        """How many records use each property."""
        self._problems: dict[
            tuple[Severity, str, URIRef | None, str | None, RowWords], Problem
        ] = {}
        self._topics: set[str] = set()
        self.deleted = 0
        """How many records the repository has marked as deleted."""
        self._deleted_names: Tally | None = None

    def add_record(self, findings: Sequence[Finding], properties: Iterable[str] = ()) -> None:
        """Count a record, with its findings and the properties that it uses."""
        self.records += 1
        if all(finding.severity != "violation" for finding in findings):
            self.conforming += 1
        has_room = len(self.coverage) < _MOST_PROPERTIES
        self.coverage.update(uri for uri in properties if has_room or uri in self.coverage)
        for finding in findings:
            self.add(finding, record_number=self.records)

    def add(self, finding: Finding, record_number: int = _NO_RECORD) -> None:
        """Count a finding. By default it is about a whole file, or about the shapes."""
        self.totals[finding.severity] += 1
        if finding.rule == DELETED_RECORDS:
            self.deleted += 1
            self._deleted_names = self._deleted_names or Tally()
            self._deleted_names.add(finding.record or "(no identifier)", 1)
        topic = self._topic_of(finding)
        key = (finding.severity, finding.rule, finding.property, topic, finding._words)
        if key not in self._problems and len(self._problems) >= _MOST_PROBLEMS:
            key = (finding.severity, finding.rule, None, None, RowWords())
        if key not in self._problems:
            self._problems[key] = Problem(*key)
        self._problems[key].add(finding, record_number)

    def _topic_of(self, finding: Finding) -> str | None:
        """What a reader left out or guessed, while there is room to tell such things apart."""
        topic = topic_of(finding._notice) if finding._notice else None
        if topic and len(self._topics) < MOST_TOPICS:
            self._topics.add(topic)
        return topic if topic in self._topics else None

    @property
    def headline(self) -> str:
        """For example, "2 of 3 records conform (67%)"."""
        verb = "conforms" if self.records == 1 else "conform"
        share = percent(self.conforming, self.records)
        return f"{self.conforming:,} of {counted(self.records, 'record')} {verb} ({share})"

    def deleted_records(self) -> Iterator[str]:
        """The identifier of every deleted record, once. They wait in the temporary folder."""
        if self._deleted_names:
            for identifier, _ in self._deleted_names.commonest():
                yield identifier

    def problems(self) -> list[Problem]:
        """The problems by severity, and within that those that affect most records first."""
        return sorted(self._problems.values(), key=_worst_first)


def _worst_first(problem: Problem) -> tuple[int, int, int, str, str]:
    return (
        SEVERITIES.index(problem.severity),
        -problem.records,
        -problem.findings,
        problem.rule,
        str(problem.property),
    )
