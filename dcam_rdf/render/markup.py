"""HTML in which data can only ever be text. No URI from data becomes a link."""

from __future__ import annotations

import html
from collections.abc import Sequence

from dcam_rdf.errors import printable, shorten
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.validation.findings import Finding, file_and_line, identifier_to_show

_LONGEST_MESSAGE = 600


def escape(text: str) -> str:
    """Make text safe to stand in HTML, with its control characters spelled out."""
    return html.escape(printable(text))


def findings_table(
    findings: Sequence[Finding], *, with_property: bool = True, with_rule: bool = False
) -> str:
    """A table with a row for each finding. A column that would be empty is left out."""
    columns: dict[str, list[str]] = {}
    if with_rule:
        columns["Severity"] = [finding.severity for finding in findings]
        columns["Rule"] = [finding.rule for finding in findings]
    columns["Where"] = [file_and_line(finding) for finding in findings]
    columns["Record"] = [_record_and_resource(finding) for finding in findings]
    if with_property:
        columns["Property"] = [_property_name(finding) for finding in findings]
    columns["What is wrong"] = [shorten(finding.message, _LONGEST_MESSAGE) for finding in findings]
    return _table({heading: cells for heading, cells in columns.items() if any(cells)})


def _record_and_resource(finding: Finding) -> str:
    names = [identifier_to_show(finding), finding.resource]
    return ", ".join(name for name in names if name)


def _property_name(finding: Finding) -> str:
    return short_name(finding.property) if finding.property else ""


def _table(columns: dict[str, list[str]]) -> str:
    head = "".join(f"<th>{heading}</th>" for heading in columns)
    rows = []
    for row in zip(*columns.values(), strict=True):
        cells = "".join(f"<td>{escape(cell)}</td>" for cell in row)
        rows.append(f"<tr>{cells}</tr>\n")
    body = "".join(rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table>\n"
