"""Findings as text, JSON, CSV or a SHACL report. Each is streamed, so memory stays flat."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

from rdflib import URIRef

from dcam_rdf.errors import DcamWarning, printable
from dcam_rdf.formats.json.syntax import without_controls
from dcam_rdf.formats.rdf.escapes import quote
from dcam_rdf.formats.rdf.ntriples_writer import spell
from dcam_rdf.formats.tables.listings import listing
from dcam_rdf.mapping.triples import LightTerm, is_blank
from dcam_rdf.model.namespaces import DCTERMS, SH
from dcam_rdf.notices import Repeats
from dcam_rdf.validation import rules
from dcam_rdf.validation.findings import RULE_NAMESPACE, Finding, file_and_line, verdict

# The fields of a finding, in the order of their columns. A column of advice follows them.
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

    A reader's notices of one kind are only counted after the first few.
    """
    counts: Counter[str] = Counter()
    repeats = Repeats()
    for finding in findings:
        counts[finding.severity] += 1
        is_notice = finding.rule in rules.READING and finding.severity != "violation"
        if is_notice and not repeats.admit(_as_notice(finding)):
            continue
        yield f"{finding}\n"
    for summary in repeats.summaries():
        yield f"{summary} (--report csv has them all)\n"
    yield f"{verdict(counts)}\n"


def _as_notice(finding: Finding) -> DcamWarning:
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
    headings = [*_CSV_FIELDS, "advice"]
    return listing(chain([headings], map(_csv_row, findings)))


def _csv_row(finding: Finding) -> list[object]:
    row = [getattr(finding, name) for name in _CSV_FIELDS]
    row.append(rules.advice_for(finding.rule))
    return row


def as_shacl(findings: Iterable[Finding]) -> Iterator[str]:
    """A SHACL validation report, in Turtle.

    As SHACL has it, any result from the user's shapes means that the data does not conform,
    whatever its severity.
    """
    yield f"@prefix dcterms: <{DCTERMS}> .\n@prefix sh: <{SH}> .\n\n[] a sh:ValidationReport ;\n"
    conforms = True
    # Two records may use one label for different blank nodes, so labels get the record's number.
    current_record = None
    record_number = 0
    for finding in findings:
        record = finding._shacl.record
        is_from_shapes = bool(record)
        if is_from_shapes or finding.severity == "violation":
            conforms = False
        if is_from_shapes and record is not current_record:
            current_record = record
            record_number += 1

        properties = _result_properties(finding, label_prefix=f"r{record_number}")
        lines = [f"        {name} {value}" for name, value in properties.items() if value]
        body = " ;\n".join(lines)
        yield f"    sh:result [\n{body}\n    ] ;\n"
    yield f"    sh:conforms {json.dumps(conforms)} .\n"


def _result_properties(finding: Finding, label_prefix: str) -> dict[str, str | None]:
    """The properties of one ``sh:ValidationResult``, with their values in Turtle, or None."""
    result = finding._shacl
    rule_uri = f"<{RULE_NAMESPACE}{finding.rule}>"
    # A finding about a whole file has no focus node. SHACL demands one, so it gets the file's name.
    focus = _spell_term(result.focus, label_prefix) or _spell_text(finding.source or "")
    properties = {
        "a": "sh:ValidationResult",
        "sh:resultSeverity": _spell_term(result.severity) or f"sh:{finding.severity.title()}",
        "sh:focusNode": focus,
        "sh:resultPath": spell(result.path) if isinstance(result.path, URIRef) else result.path,
        "sh:value": _spell_term(result.value, label_prefix),
        "sh:sourceShape": _spell_term(result.shape) or rule_uri,
        "sh:sourceConstraint": _spell_term(result.constraint),
        "sh:sourceConstraintComponent": _spell_term(result.component) or rule_uri,
    }
    if result.messages:
        # SHACL allows no message beside a shape's own, so ours becomes a description.
        properties["sh:resultMessage"] = ", ".join(map(spell, result.messages))
        properties["dcterms:description"] = _spell_text(finding.message)
    else:
        properties["sh:resultMessage"] = _spell_text(finding.message)
    if position := file_and_line(finding):
        properties["dcterms:source"] = _spell_text(position)
    return properties


def _spell_term(term: LightTerm | None, label_prefix: str = "") -> str | None:
    if term is None:
        return None
    if is_blank(term):
        return f"_:{label_prefix}{term}" if term else "[]"
    return spell(term)


def _spell_text(text: str) -> str:
    return quote(printable(text))
