"""How a description set and a report display in Jupyter."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import cast

from dcam_rdf.model import DescriptionSet
from dcam_rdf.render.markup import escape, findings_table
from dcam_rdf.render.tree import Branch, Role, Span, trees
from dcam_rdf.validation.findings import Report

# How many lines of a tree, or findings, are shown. More would only slow the notebook.
_MOST_SHOWN = 1000
_CSS_OF_ROLE: Mapping[Role, str] = {
    "resource": "font-weight:600",
    "property": "color:#2b7bb9",
    "text": "",
    "scheme": "color:#a055b8",
    "remark": "opacity:.65",
}


def as_html(shown: object) -> str:
    """The HTML for a `Report` or a `DescriptionSet`."""
    if isinstance(shown, Report):
        content = _report_html(shown)
    else:
        roots = trees(cast(DescriptionSet, shown))
        content = "".join(_NestedLists().write(roots))
    # Without these classes, notebooks would typeset the text between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'


class _NestedLists:
    """Writes branches as lists within lists, until it has written as many lines as are shown."""

    def __init__(self) -> None:
        self._lines_left = _MOST_SHOWN

    def write(self, branches: Iterable[Branch]) -> Iterator[str]:
        yield '<ul style="list-style:none;margin:0;padding-left:1.4em">'
        for branch in branches:
            if self._lines_left == 0:
                yield "<li>… the rest is not shown</li>"
                break
            self._lines_left -= 1
            yield f"<li>{_line_html(branch.spans)}"
            if branch.children:
                yield from self.write(branch.children)
            yield "</li>"
        yield "</ul>"


def _line_html(spans: Iterable[Span]) -> str:
    return " ".join(
        f'<span style="{_CSS_OF_ROLE[role]}">{escape(text)}</span>' for text, role in spans
    )


def _report_html(report: Report) -> str:
    parts = [f"<p><strong>{escape(report.summary)}</strong></p>"]
    if report.findings:
        parts.append(findings_table(report.findings[:_MOST_SHOWN], with_rule=True))
    if len(report.findings) > _MOST_SHOWN:
        parts.append(f"<p>The first {_MOST_SHOWN:,} findings are shown.</p>")
    return "".join(parts)
