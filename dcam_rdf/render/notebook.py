"""How a description set and a report display in Jupyter."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import cast

from dcam_rdf.model import DescriptionSet
from dcam_rdf.render import markup
from dcam_rdf.render.tree import Branch, trees
from dcam_rdf.validation.findings import Report

_SHOWN = 1000  # lines or findings; more would only slow the notebook
_STYLES = {
    "resource": "font-weight:600",
    "property": "color:#2b7bb9",
    "text": "",
    "scheme": "color:#a055b8",
    "remark": "opacity:.65",
}


def as_html(shown: object) -> str:
    content = _report(shown) if isinstance(shown, Report) else _tree(cast(DescriptionSet, shown))
    # Without these classes, notebooks would typeset the text between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'


def _tree(description_set: DescriptionSet) -> str:
    budget = iter(range(_SHOWN))

    def items(branches: Iterable[Branch]) -> Iterator[str]:
        yield '<ul style="list-style:none;margin:0;padding-left:1.4em">'
        for branch in branches:
            if next(budget, None) is None:
                yield "<li>… the rest is not shown</li>"
                break
            spans = (
                f'<span style="{_STYLES[role]}">{markup.text(t)}</span>' for t, role in branch.spans
            )
            yield f"<li>{' '.join(spans)}"
            yield from items(branch.children) if branch.children else ()
            yield "</li>"
        yield "</ul>"

    return "".join(items(trees(description_set)))


def _report(report: Report) -> str:
    parts = [f"<p><strong>{markup.text(report.summary)}</strong></p>"]
    if report.findings:
        parts.append(markup.findings_table(report.findings[:_SHOWN], with_rule=True))
    if len(report.findings) > _SHOWN:
        parts.append(f"<p>The first {_SHOWN:,} findings are shown.</p>")
    return "".join(parts)
