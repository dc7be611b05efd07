"""HTML in which data can only ever be text. No URI from data becomes a link."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence

from dcam_rdf.errors import printable, shorten
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.validation.findings import Finding


def text(data: object) -> str:
    return html.escape(printable("" if data is None else str(data)))


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    head = "".join(f"<th>{text(heading)}</th>" for heading in headings)
    cells = ("".join(f"<td>{text(cell)}</td>" for cell in row) for row in rows)
    body = "".join(f"<tr>{row}</tr>\n" for row in cells)
    return f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table>\n"


FINDING_HEADINGS = ("Record", "Line", "Resource", "Property", "What is wrong")


def finding_cells(finding: Finding) -> list[object]:
    record = finding.source
    if finding.record:
        record = f"{finding.record} in {finding.source}"
    property = finding.property and short_name(finding.property)
    return [record, finding.line, finding.resource, property, shorten(finding.message, 600)]
