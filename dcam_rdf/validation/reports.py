"""Findings as text, JSON, a SHACL report or CSV. Each is streamed, so memory stays flat."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

from dcam_rdf.errors import DcamWarning, printable
from dcam_rdf.formats.json.syntax import without_controls
from dcam_rdf.formats.rdf.escapes import quote
from dcam_rdf.formats.rdf.ntriples_writer import spell
from dcam_rdf.formats.tables.listings import listing
from dcam_rdf.mapping.triples import LightTerm
from dcam_rdf.model.namespaces import DCTERMS, SH
from dcam_rdf.notices import Repeats
from dcam_rdf.validation import rules
from dcam_rdf.validation.findings import RULE_NAMESPACE, Finding, verdict

_COLUMNS = [
    "source",
    "line",
    "record",
    "severity",
    "rule",
    "resource",
    "property",
    "value",
    "message",
]


def as_text(findings: Iterable[Finding]) -> Iterator[str]:
    """A line for each finding. Repairs of one kind are counted after the first few."""
    counts: Counter[str] = Counter()
    repeats = Repeats()
    for f in findings:
        counts[f.severity] += 1
        is_repair = f.rule in rules.READING and f.severity != "violation"
        if not is_repair or repeats.admit(
            DcamWarning(f.message, rule=f.rule, source=f.source, line=f.line)
        ):
            yield f"{f}\n"
    yield from (f"{summary} (--report csv has them all)\n" for summary in repeats.summaries())
    yield f"{verdict(counts)}\n"


def as_json(findings: Iterable[Finding]) -> Iterator[str]:
    """The verdict comes last, since it is known only then."""
    conforms, separator = True, "\n  "
    yield '{"findings": ['
    for finding in findings:
        conforms &= finding.severity != "violation"
        yield separator + without_controls(json.dumps(finding.as_dict(), ensure_ascii=False))
        separator = ",\n  "
    yield f'\n], "conforms": {json.dumps(conforms)}}}\n'


def as_shacl(findings: Iterable[Finding]) -> Iterator[str]:
    """As SHACL has it, any result from the user's shapes means that the data does not conform."""
    conforms, record, number = True, None, 0
    yield f"@prefix dcterms: <{DCTERMS}> .\n@prefix sh: <{SH}> .\n\n[] a sh:ValidationReport ;\n"
    for finding in findings:
        result, rule = finding._shacl, f"<{RULE_NAMESPACE}{finding.rule}>"
        conforms &= finding.severity != "violation" and not result.record
        if result.record and result.record is not record:
            record, number = result.record, number + 1
        scope, words = f"r{number}", quote(printable(finding.message))
        position = ":".join(str(part) for part in (finding.source, finding.line) if part)
        lines = {
            "a": "sh:ValidationResult",
            "sh:resultSeverity": _term(result.severity) or f"sh:{finding.severity.title()}",
            # A finding about a whole file has no node, and SHACL demands one.
            "sh:focusNode": _term(result.focus, scope) or quote(printable(finding.source or "")),
            "sh:resultPath": result.path if type(result.path) is str else _term(result.path),
            "sh:value": _term(result.value, scope),
            "sh:sourceShape": _term(result.shape) or rule,
            "sh:sourceConstraint": _term(result.constraint),
            "sh:sourceConstraintComponent": _term(result.component) or rule,
            # SHACL allows no message beside a shape's own.
            "sh:resultMessage": ", ".join(map(spell, result.messages)) or words,
            "dcterms:description": result.messages and words,
            "dcterms:source": position and quote(printable(position)),
        }
        body = " ;\n".join(f"        {name} {value}" for name, value in lines.items() if value)
        yield f"    sh:result [\n{body}\n    ] ;\n"
    yield f"    sh:conforms {json.dumps(conforms)} .\n"


def _term(term: LightTerm | None, scope: str = "") -> str | None:
    if type(term) is str:
        return f"_:{scope}{term}" if term else "[]"
    return None if term is None else spell(term)


def as_csv(findings: Iterable[Finding]) -> Iterator[str]:
    rows = ([*(getattr(f, name) for name in _COLUMNS), rules.advice_for(f.rule)] for f in findings)
    return listing(chain([[*_COLUMNS, "advice"]], rows))
