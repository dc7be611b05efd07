"""Running every check on a record."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

from dcam_rdf.errors import DcamError, DcamWarning, EmptyError
from dcam_rdf.formats.events import Deletion, warning_of
from dcam_rdf.formats.records import Record
from dcam_rdf.mapping.from_rdf import WARNED_RULES
from dcam_rdf.validation import rules, well_formedness
from dcam_rdf.validation.findings import Finding, from_error, from_notice
from dcam_rdf.validation.places import Places, heading_of

# A check gives its findings about one record.
Check = Callable[[Places], Iterable[Finding]]


@dataclass(frozen=True)
class Validator:
    """Checks that a record is well-formed, and then runs any further checks."""

    checks: Sequence[Check] = ()
    """The further checks: shapes, a profile, lint."""
    exhaustive: bool = False
    """Whether pyshacl checks well-formedness on the whole graph, and not just on suspect nodes."""
    ignore: Collection[str] = ()
    """The rules whose findings are dropped."""
    gives_headings: bool = False
    """Whether each finding gets its record's title and web address, which only the page shows."""

    def __post_init__(self) -> None:
        for rule in self.ignore:
            _refuse_unless_ignorable(rule)

    def findings(self, item: Record | DcamWarning | DcamError | Deletion) -> list[Finding]:
        """The findings for what a reader gave: a record, a notice, an error or a deletion."""
        if isinstance(item, EmptyError):
            findings = well_formedness.empty_findings(item.source, item.line)
        elif isinstance(item, DcamError):
            findings = [from_error(item)]
        elif isinstance(item, DcamWarning):
            findings = _from_notices([item])
        elif isinstance(item, Deletion):
            findings = _from_notices([warning_of(item)], item.identifier)
        else:
            findings = self._check_record(item)
        return [finding for finding in findings if finding.rule not in self.ignore]

    def _check_record(self, record: Record) -> list[Finding]:
        """The record's findings, in the order of their lines."""
        places = Places(record)
        findings = _from_notices(record.notices, record.identifier or None)
        findings += sorted(self._check_well_formedness(places), key=str)
        for check in self.checks:
            findings += check(places)
        if findings and self.gives_headings:
            heading = heading_of(record)
            findings = [replace(finding, _heading=heading) for finding in findings]
        return sorted(findings, key=lambda finding: finding.line or 0)

    def _check_well_formedness(self, places: Places) -> Iterable[Finding]:
        if self.exhaustive:
            return well_formedness.exhaustive_findings(places)
        return well_formedness.screened_findings(places)


def _from_notices(notices: Iterable[DcamWarning], identifier: str | None = None) -> list[Finding]:
    """The mapping's notices are left out, as the check of well-formedness finds the same faults."""
    return [
        from_notice(notice, identifier) for notice in notices if notice.rule not in WARNED_RULES
    ]


def _refuse_unless_ignorable(rule: str) -> None:
    if rule == "unreadable":
        raise DcamError("a record that cannot be read cannot be ignored")
    if rule in rules.ADVICE or rule.startswith(rules.OWN_SHAPES_PREFIX):
        return
    message = f"there is no rule '{rule}' to ignore"
    if close_matches := get_close_matches(rule, rules.ADVICE, n=1):
        message += f"; did you mean {close_matches[0]}?"
    raise DcamError(message)
