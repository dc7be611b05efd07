"""Findings, and the report that holds them.

Users' pickles hold the name of this module, and the names and fields of its classes.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from rdflib import Graph, URIRef

from dcam_rdf.errors import DcamError, DcamWarning, counted, located
from dcam_rdf.formats.events import DELETED_RECORDS
from dcam_rdf.formats.records import BAD_LINE, ROW
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.model.sets import NotebookDisplay
from dcam_rdf.validation import shacl_report
from dcam_rdf.validation.shacl_report import ShaclResult, as_graph

# The pickles of earlier releases look for this class here, as they do for `ShaclResult`.
BlankDescription = shacl_report.BlankDescription

Severity: TypeAlias = Literal["violation", "warning", "info"]
# From the worst to the mildest.
SEVERITIES: tuple[Severity, ...] = ("violation", "warning", "info")
# What a report calls a finding of each severity.
NOUNS = {"violation": "violation", "warning": "warning", "info": "note"}

_JSON_FIELDS = ("rule", "severity", "message", "source", "line", "resource", "property", "value")


class RowWords(NamedTuple):
    """What a profile's row says to people, in its ``propertyLabel`` and its ``note``."""

    label: str | None = None
    note: str | None = None

    def in_one_line(self) -> str:
        """For example, "Title: Copy it from the item." It is empty if the row says nothing."""
        joined = ": ".join(part for part in self if part)
        return " ".join(joined.split())


class RecordHeading(NamedTuple):
    """How people know a record: by its title and its web address."""

    title: str | None = None
    address: str | None = None


@dataclass(frozen=True)
class Finding:
    """One thing that `validate` found wrong, or worth a look.

    ``str(finding)`` is its line in a text report. Each attribute after ``message`` is None where it
    is unknown or does not apply.

    Attributes:
        rule: The name of the rule, such as "unknown-term". Programs should go by this, and not by
            the words of the message. It is also what ``ignore=`` takes.
        severity: One of "violation", "warning" and "info". Only a violation keeps the data from
            conforming. A report calls an "info" a note.
        message: What is wrong, without the position.
        source: The name of the file.
        line: The line in that file, or the row in a sheet.
        resource: The `URIRef` of the nearest described resource that has one.
        property: The `URIRef` of the property at fault.
        value: The text or the URI of the value at fault.
        record: The record's identifier, in a file that names its records.

    Example:
        >>> import dcam_rdf as dcam
        >>> record = dcam.DescriptionSet.from_dict({"dc:title": "Emma", "dc:language": "English"})
        >>> [finding] = dcam.validate(record, lint=True).findings
        >>> finding.rule, finding.severity, finding.value
        ('language-not-code', 'info', 'English')
        >>> print(finding)
        info: dc:language: "English" is not a language code; write "en" [language-not-code]
    """

    rule: str
    severity: Severity
    message: str
    source: str | None = None
    line: int | None = None
    resource: URIRef | None = None
    property: URIRef | None = None
    value: str | None = None
    record: str | None = None
    _shacl: ShaclResult = field(default=ShaclResult(), repr=False, compare=False)
    _notice: DcamWarning | None = field(default=None, repr=False, compare=False)
    """The reader's warning that it was made from, by which the reports group it."""
    # A finding from an earlier release's pickle lacks these two, and so has their defaults.
    _words: RowWords = field(default=RowWords(), repr=False, compare=False)
    _heading: RecordHeading = field(default=RecordHeading(), repr=False, compare=False)

    def as_dict(self) -> dict[str, object]:
        """Give the finding as a dict of plain values, as ``--report json`` writes it.

        The keys are the names of the attributes. ``"record"`` is there only if it is known, and so
        are the ``"label"`` and the ``"note"`` of a profile's row.
        """
        fields = {name: getattr(self, name) for name in _JSON_FIELDS}
        if self.record:
            fields["record"] = self.record
        if self._words.label:
            fields["label"] = self._words.label
        if self._words.note:
            fields["note"] = self._words.note
        return {
            name: str(value) if isinstance(value, URIRef) else value
            for name, value in fields.items()
        }

    def __str__(self) -> str:
        where = []
        if identifier_to_show(self):
            where.append(f"record {self.record}")
        if self.resource:
            where.append(f"<{self.resource}>")
        if self.property:
            where.append(short_name(self.property))
        parts = [self.severity, " ".join(where), f"{message_with_words(self)} [{self.rule}]"]
        return located(": ".join(filter(None, parts)), self.source, self.line)


@dataclass(frozen=True)
class Report(NotebookDisplay):
    """The result of `validate`. It is true when the data conforms.

    ``str(report)`` has a line for each finding, and then the summary. In Jupyter it shows as HTML.
    A report is immutable, so threads may share it.

    Attributes:
        findings: A tuple with each `Finding`.

    Example:
        >>> import dcam_rdf as dcam
        >>> record = dcam.DescriptionSet.from_dict({"dc:title": "Emma", "dc:language": "English"})
        >>> report = dcam.validate(record, lint=True)
        >>> report.conforms, report.summary
        (True, 'conforms: 1 note')
        >>> [finding.rule for finding in report.findings]
        ['language-not-code']
    """

    findings: tuple[Finding, ...]

    @property
    def conforms(self) -> bool:
        """Whether there is no violation. Warnings and notes do not count."""
        return all(finding.severity != "violation" for finding in self.findings)

    @property
    def summary(self) -> str:
        """The verdict with the counts, such as "does not conform: 1 violation, 2 notes"."""
        return verdict(Counter(finding.severity for finding in self.findings))

    @cached_property
    def graph(self) -> Graph:
        """The SHACL validation report as an rdflib `Graph`, as ``--report turtle`` writes it.

        It is made on first use. As in SHACL, its ``sh:conforms`` is false after any result from
        your own shapes, even one that is only a warning and leaves `conforms` true.
        """
        return as_graph(self.findings)

    def as_dict(self) -> dict[str, object]:
        """Give the report as a dict of plain values, as ``--report json`` writes it.

        ``"conforms"`` is the verdict, and ``"findings"`` lists what `Finding.as_dict` gives.
        """
        findings = [finding.as_dict() for finding in self.findings]
        return {"conforms": self.conforms, "findings": findings}

    def __getstate__(self) -> dict[str, object]:
        # The graph is left out, since rdflib rewrites literals as it unpickles them.
        return {"findings": self.findings}

    def __bool__(self) -> bool:
        return self.conforms

    def __str__(self) -> str:
        lines = [str(finding) for finding in self.findings]
        lines.append(self.summary)
        return "\n".join(lines)


def from_notice(notice: DcamWarning, record: str | None = None) -> Finding:
    """The finding for a reader's notice. ``record`` is the identifier of its record."""
    # A file with a line that cannot be read does not conform, though its other lines are checked.
    severity: Severity = "violation" if notice.rule == BAD_LINE else "warning"
    return Finding(
        notice.rule,
        severity,
        notice.text,
        notice.source,
        notice.line,
        record=record,
        _notice=notice,
    )


def from_error(error: DcamError) -> Finding:
    """The finding for a record that was skipped, and so cannot be said to conform."""
    message = error.message
    if error.ends_file:
        message += "; the rest of the file is not read"
    return Finding("unreadable", "violation", message, error.source, error.line)


def message_with_words(finding: Finding) -> str:
    """The message, and after it the label and the note of the profile's row, if it has any."""
    words = finding._words
    if words.note:
        return f'{finding.message}; the profile says "{words.in_one_line()}"'
    if words.label:
        return f'{finding.message}; the profile calls it "{words.in_one_line()}"'
    return finding.message


def identifier_to_show(finding: Finding) -> str | None:
    """The record's identifier, unless it only repeats the finding's resource, row or message."""
    row_identifier = f"{finding.source}{ROW}{finding.line}"
    if finding.record in (str(finding.resource), row_identifier) or finding.rule == DELETED_RECORDS:
        return None
    return finding.record


def verdict(counts: Counter[str]) -> str:
    """The last line of a report, given the number of findings of each severity."""
    state = "does not conform" if counts["violation"] else "conforms"
    totals = [
        counted(counts[severity], NOUNS[severity]) for severity in SEVERITIES if counts[severity]
    ]
    if not totals:
        return f"{state}: no findings"
    return f"{state}: {', '.join(totals)}"
