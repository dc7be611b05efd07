"""HTML in which data can only ever be text. No URI from data becomes a link."""

from __future__ import annotations

import html
from collections.abc import Sequence

from dcam_rdf.errors import printable, shorten
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.validation.findings import Finding, own_name


def text(data: object) -> str:
    return html.escape(printable("" if data is None else str(data)))


def findings_table(
    findings: Sequence[Finding], *, with_property: bool = True, with_rule: bool = False
) -> str:
    """A column that would be empty is left out."""
    columns: dict[str, list[object]] = {
        "Severity": [with_rule and f.severity for f in findings],
        "Rule": [with_rule and f.rule for f in findings],
        "Where": [":".join(str(part) for part in (f.source, f.line) if part) for f in findings],
        "Record": [", ".join(filter(None, (own_name(f), f.resource))) for f in findings],
        "Property": [with_property and f.property and short_name(f.property) for f in findings],
        "What is wrong": [shorten(f.message, 600) for f in findings],
    }
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    head = "".join(f"<th>{heading}</th>" for heading in columns)
    rows = (
        "".join(f"<td>{text(cell)}</td>" for cell in row)
        for row in zip(*columns.values(), strict=True)
    )
    body = "".join(f"<tr>{row}</tr>\n" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table>\n"
