"""Findings, and the report that holds them."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import DcamError, DcamWarning, counted, located
from dcam_rdf.formats.records import ROW
from dcam_rdf.mapping.triples import LightTerm
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.model.sets import NotebookDisplay

Severity: TypeAlias = Literal["violation", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = ("violation", "warning", "info")
NOUNS = {"violation": "violation", "warning": "warning", "info": "note"}
RULE_NAMESPACE = "urn:x-dcam:rule:"


class ShaclResult(NamedTuple):
    """What a SHACL report says of a finding. A blank node with no label is an empty `str`."""

    focus: LightTerm | None = None
    path: str | None = None
    """A URI, or any other path in Turtle."""
    value: LightTerm | None = None
    component: URIRef | None = None
    shape: LightTerm | None = None
    constraint: LightTerm | None = None
    severity: LightTerm | None = None
    """Where it is not one of SHACL's three."""
    messages: tuple[LightTerm, ...] = ()
    """The shape's own."""
    record: object = None
    """Results from the user's shapes share one for each record, within which labels count."""


@dataclass(frozen=True)
class Finding:
    """One thing wrong, or worth a look. A field is None where it is unknown."""

    rule: str
    severity: Severity
    message: str
    source: str | None = None
    """The file, in which ``line`` counts."""
    line: int | None = None
    resource: URIRef | None = None
    """The nearest described resource that has a URI."""
    property: URIRef | None = None
    value: str | None = None
    record: str | None = None
    """The record's identifier, in a file that names its records."""
    _shacl: ShaclResult = field(default=ShaclResult(), repr=False, compare=False)

    def as_dict(self) -> dict[str, object]:
        """The finding as ``--report json`` gives it."""
        names = ["rule", "severity", "message", "source", "line", "resource", "property", "value"]
        fields = {name: getattr(self, name) for name in names + ["record"] * bool(self.record)}
        return {k: str(v) if isinstance(v, URIRef) else v for k, v in fields.items()}

    def __str__(self) -> str:
        where = [f"record {self.record}"] if own_name(self) else []
        where += [f"<{self.resource}>"] if self.resource else []
        where += [short_name(self.property)] if self.property else []
        parts = [self.severity, " ".join(where), f"{self.message} [{self.rule}]"]
        return located(": ".join(filter(None, parts)), self.source, self.line)


def own_name(finding: Finding) -> str | None:
    """The record's identifier, unless its resource or its row says the same."""
    said = str(finding.resource), f"{finding.source}{ROW}{finding.line}"
    return None if finding.record in said else finding.record


def from_notice(notice: DcamWarning, record: str | None = None) -> Finding:
    return Finding(notice.rule, "warning", notice.text, notice.source, notice.line, record=record)


def from_error(error: DcamError) -> Finding:
    """The finding for a record that was skipped, and so cannot be said to conform."""
    message = error.message + "; the rest of the file is not read" * error.ends_file
    return Finding("unreadable", "violation", message, error.source, error.line)


def verdict(counts: Counter[str]) -> str:
    """The last line of a report."""
    found = ", ".join(counted(counts[s], NOUNS[s]) for s in SEVERITIES if counts[s])
    state = "does not conform" if counts["violation"] else "conforms"
    return f"{state}: {found or 'no findings'}"


@dataclass(frozen=True)
class Report(NotebookDisplay):
    """The result of `validate`. It is true when the data conforms."""

    findings: tuple[Finding, ...]

    @property
    def conforms(self) -> bool:
        """Whether there is no violation. Warnings and notes do not count."""
        return all(finding.severity != "violation" for finding in self.findings)

    def as_dict(self) -> dict[str, object]:
        """The report as ``--report json`` gives it."""
        return {"conforms": self.conforms, "findings": [f.as_dict() for f in self.findings]}

    def __bool__(self) -> bool:
        return self.conforms

    @property
    def summary(self) -> str:
        """The verdict with the counts, in words."""
        return verdict(Counter(finding.severity for finding in self.findings))

    def __str__(self) -> str:
        return "\n".join([*map(str, self.findings), self.summary])
