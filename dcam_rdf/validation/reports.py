"""Findings as text, JSON or CSV. Each is streamed, so memory stays flat."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

from dcam_rdf.errors import DcamWarning
from dcam_rdf.formats.events import DELETED_RECORDS
from dcam_rdf.formats.json.syntax import without_controls
from dcam_rdf.formats.tables.listings import listing
from dcam_rdf.notices import Repeats
from dcam_rdf.option_names import option
from dcam_rdf.validation import rules
from dcam_rdf.validation.findings import Finding, from_notice, verdict

# The fields of a finding, in the order of their columns. The advice follows them, and then the
# label and the note of the profile's row.
_CSV_FIELDS = (
    "source",
    "line",
    "record",
    "severity",
    "rule",
    "resource",
    "property",
    "value",
    "message",
)


def as_text(findings: Iterable[Finding]) -> Iterator[str]:
    """A line for each finding, and then the verdict.

    A reader's notices are thinned out as `Repeats` says, so what was left out comes last.
    But every deleted record is named, since the user has to remove it.
    """
    counts: Counter[str] = Counter()
    repeats = Repeats()
    for finding in findings:
        counts[finding.severity] += 1
        is_notice = finding.rule in rules.READING and finding.severity != "violation"
        if is_notice and finding.rule != DELETED_RECORDS and not repeats.admit(_as_notice(finding)):
            continue
        yield f"{finding}\n"
    for notice in repeats.topics():
        yield f"{from_notice(notice)}\n"
    for summary in repeats.remainders():
        yield f"{summary} ({option('report', 'csv')} has them all)\n"
    yield f"{verdict(counts)}\n"


def _as_notice(finding: Finding) -> DcamWarning:
    if finding._notice:
        return finding._notice
    return DcamWarning(finding.message, rule=finding.rule, source=finding.source, line=finding.line)


def as_json(findings: Iterable[Finding]) -> Iterator[str]:
    """One object, with a line for each finding. The verdict is known last, and comes last."""
    conforms = True
    separator = "\n  "
    yield '{"findings": ['
    for finding in findings:
        if finding.severity == "violation":
            conforms = False
        yield separator + without_controls(json.dumps(finding.as_dict(), ensure_ascii=False))
        separator = ",\n  "
    yield f'\n], "conforms": {json.dumps(conforms)}}}\n'


def as_csv(findings: Iterable[Finding]) -> Iterator[str]:
    """A row for each finding, with advice on how to mend it."""
    headings = [*_CSV_FIELDS, "advice", "label", "note"]
    return listing(chain([headings], map(_csv_row, findings)))


def _csv_row(finding: Finding) -> list[object]:
    row = [getattr(finding, name) for name in _CSV_FIELDS]
    row.append(rules.advice_for(finding.rule))
    row += [finding._words.label, finding._words.note]
    return row
