"""HTML in which data can only ever be text. Only a record's web address becomes a link."""

from __future__ import annotations

import html
from collections.abc import Sequence

from dcam_rdf.errors import file_and_line, printable, shorten
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.validation.findings import Finding, identifier_to_show, message_with_words

_LONGEST_MESSAGE = 600
_LONGEST_TITLE = 120


def escape(text: str) -> str:
    """Make text safe to stand in HTML, with its control characters spelled out."""
    return html.escape(printable(text))


def findings_table(
    findings: Sequence[Finding],
    *,
    with_property: bool = True,
    with_rule: bool = False,
    with_words: bool = True,
) -> str:
    """A table with a row for each finding. A column that would be empty is left out.

    ``with_words`` adds to each message what the profile's row says to people.
    """
    columns: dict[str, list[str]] = {}
    if with_rule:
        columns["Severity"] = [escape(finding.severity) for finding in findings]
        columns["Rule"] = [escape(finding.rule) for finding in findings]
    columns["Where"] = [escape(file_and_line(finding.source, finding.line)) for finding in findings]
    columns["Record"] = [_record_cell(finding) for finding in findings]
    if with_property:
        columns["Property"] = [escape(_property_name(finding)) for finding in findings]
    messages = [
        message_with_words(finding) if with_words else finding.message for finding in findings
    ]
    columns["What is wrong"] = [escape(shorten(message, _LONGEST_MESSAGE)) for message in messages]
    return _table({heading: cells for heading, cells in columns.items() if any(cells)})


def _record_cell(finding: Finding) -> str:
    """The record's title, as a link if it has a web address, and under it any other names."""
    title, address = finding._heading
    names = _record_and_resource(finding)
    shown = title or address
    if not shown:
        return escape(names)
    cell = escape(shorten(shown, _LONGEST_TITLE))
    if address:
        cell = f'<a href="{escape(address)}" rel="noreferrer">{cell}</a>'
    if names and names != shown:
        cell += f" <small>{escape(names)}</small>"
    return cell


def _record_and_resource(finding: Finding) -> str:
    names = [identifier_to_show(finding), finding.resource]
    return ", ".join(name for name in names if name)


def _property_name(finding: Finding) -> str:
    return short_name(finding.property) if finding.property else ""


def _table(columns: dict[str, list[str]]) -> str:
    """The cells are HTML already."""
    head = "".join(f"<th>{heading}</th>" for heading in columns)
    rows = []
    for row in zip(*columns.values(), strict=True):
        cells = "".join(f"<td>{cell}</td>" for cell in row)
        rows.append(f"<tr>{cells}</tr>\n")
    body = "".join(rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table>\n"
