"""The validation report as one self-contained page, of a bounded size."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Iterator
from importlib.resources import files

from dcam_rdf.counting import percent
from dcam_rdf.errors import counted, shorten
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.render import markup
from dcam_rdf.render.markup import text
from dcam_rdf.validation.digest import Digest, Problem
from dcam_rdf.validation.findings import NOUNS, SEVERITIES
from dcam_rdf.validation.rules import advice_for

_BARS, _ROWS = 40, 200
_HEADINGS = ("Problem", "Records", "Commonest values", "How to mend it")


def page(digest: Digest, subject: str) -> Iterator[str]:
    style, script = (
        files("dcam_rdf.render").joinpath(f"report.{kind}").read_text("utf-8")
        for kind in ("css", "js")
    )
    allowed = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{allowed}'"
    yield (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>Metadata report: {text(subject)}</title>\n"
        f"<style>\n{style}</style>\n</head>\n<body>\n"
    )
    yield from _verdict(digest, subject)
    yield from _problems(digest)
    yield from _coverage(digest)
    yield f"<script>{script}</script>\n</body>\n</html>\n"


def _verdict(digest: Digest, subject: str) -> Iterator[str]:
    state, words = (
        ("violation", "Does not conform") if digest.totals["violation"] else ("fine", "Conforms")
    )
    totals = ", ".join(counted(digest.totals[s], NOUNS[s]) for s in SEVERITIES)
    yield f'<header>\n<p class="subject">Metadata report for {text(subject)}</p>\n'
    yield f'<p class="verdict"><b class="{state}">{words}</b>: {totals}</p>\n'
    yield f"<h1>{digest.headline}</h1>\n"
    share = digest.conforming / (digest.records or 1)
    yield f'<div class="share"><i style="width:{share:.1%}"></i></div>\n</header>\n'


def _problems(digest: Digest) -> Iterator[str]:
    if not (problems := digest.problems()):
        return
    yield '<div class="tools"><h2>What to mend first</h2>\n<output id="matches"></output>'
    yield '<input id="filter" type="search" aria-label="Filter the examples" '
    yield 'placeholder="Filter the examples"></div>\n'
    yield f'<div class="row heads">{"".join(f"<span>{h}</span>" for h in _HEADINGS)}</div>\n'
    for problem in problems[:_ROWS]:
        yield from _problem(problem, digest.records)
    if len(problems) > _ROWS:
        yield f'<p class="more">{len(problems) - _ROWS:,} lesser problems are not shown.</p>\n'


def _problem(problem: Problem, records: int) -> Iterator[str]:
    examples = problem.examples()
    name = text(short_name(problem.property)) if problem.property else ""
    badge = f'<span class="badge {problem.severity}">{NOUNS[problem.severity]}</span>'
    affected = f"<b>{problem.records:,}</b> ({text(percent(problem.records, records))})"
    values = "".join(
        f"<span><q>{text(shorten(value, 48))}</q> ×{count}</span>"
        for value, count in problem.commonest()
    )
    yield (
        f'<details>\n<summary class="row"><span class="what"><b>{name or text(problem.rule)}</b>'
        f"<span>{badge} {text(problem.rule) if name else ''}</span></span>"
        f'<span class="records">{affected if problem.records else "whole files"}</span>'
        f'<span class="values">{values}</span>'
        f'<span class="mend">{text(advice_for(problem.rule))}'
        f"<small>For example: {text(shorten(examples[0].message, 170))}</small></span></summary>\n"
    )
    yield markup.findings_table(examples, with_property=not name)
    if problem.findings > len(examples):
        yield f'<p class="more">{len(examples)} of {problem.findings:,} are shown. '
        yield "The CSV report (<code>--report csv</code>) has them all.</p>\n"
    yield "</details>\n"


def _coverage(digest: Digest) -> Iterator[str]:
    if not digest.coverage:
        return
    yield "<h2>Property coverage</h2>\n<p>The share of records that use each property.</p>\n"
    yield '<div class="chart">\n'
    for uri, number in digest.coverage.most_common(_BARS):
        yield f"<span>{text(short_name(uri))}</span>"
        yield f'<span class="bar"><i style="width:{number / digest.records:.1%}"></i></span>'
        yield f"<span>{number:,} ({text(percent(number, digest.records))})</span>\n"
    yield "</div>\n"
    if (rarer := len(digest.coverage) - _BARS) > 0:
        yield f'<p class="more">{rarer:,} rarer properties are not shown.</p>\n'
