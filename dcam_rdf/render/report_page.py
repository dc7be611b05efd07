"""The validation report as one self-contained page, of a bounded size but for deleted records.

The page has the verdict, then a row for each problem that opens to show examples, and last a chart
of how many records use each property.
"""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Iterator
from importlib.resources import files

from dcam_rdf import __version__
from dcam_rdf.counting import percent
from dcam_rdf.errors import counted, shorten
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.option_names import option
from dcam_rdf.render.markup import escape, findings_table
from dcam_rdf.validation.digest import Digest, Problem
from dcam_rdf.validation.findings import NOUNS, SEVERITIES, Finding
from dcam_rdf.validation.rules import advice_for

_MOST_PROBLEMS = 200
_MOST_BARS = 40
_LONGEST_VALUE = 48
_LONGEST_EXAMPLE = 170
_LONGEST_NOTE = 1000
_HEADINGS = ("Problem", "Records", "Commonest values", "How to mend it")


def page(digest: Digest, subject: str, profile_name: str | None = None) -> Iterator[str]:
    """The HTML of the page, in pieces. ``subject`` names what was validated."""
    style = _read_asset("report.css")
    script = _read_asset("report.js")
    yield (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_security_policy(script)}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>Metadata report: {escape(subject)}</title>\n"
        f"<style>\n{style}</style>\n</head>\n<body>\n"
    )
    yield from _header(digest, subject, profile_name)
    yield from _problem_list(digest)
    yield from _coverage_chart(digest)
    yield from _deleted_records(digest)
    yield f'<footer class="more">Made by dcam {__version__}.</footer>\n'
    yield f"<script>{script}</script>\n</body>\n</html>\n"


def _read_asset(name: str) -> str:
    return files("dcam_rdf.render").joinpath(name).read_text("utf-8")


def _security_policy(script: str) -> str:
    """A policy under which a browser fetches nothing, and runs no script but this one."""
    script_hash = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{script_hash}'"


def _header(digest: Digest, subject: str, profile_name: str | None) -> Iterator[str]:
    if digest.totals["violation"]:
        verdict = '<b class="violation">Does not conform</b>'
    else:
        verdict = '<b class="fine">Conforms</b>'
    totals = ", ".join(counted(digest.totals[severity], NOUNS[severity]) for severity in SEVERITIES)
    share = digest.conforming / digest.records if digest.records else 0
    if profile_name:
        subject += f", checked against the profile {profile_name}"
    yield f'<header>\n<p class="subject">Metadata report for {escape(subject)}</p>\n'
    yield f'<p class="verdict">{verdict}: {totals}</p>\n'
    yield f"<h1>{digest.headline}</h1>\n"
    yield f'<div class="share"><i style="width:{share:.1%}"></i></div>\n</header>\n'


def _problem_list(digest: Digest) -> Iterator[str]:
    problems = digest.problems()
    if not problems:
        return
    yield (
        '<div class="tools"><h2>What to mend first</h2>\n<output id="matches"></output>'
        '<input id="filter" type="search" aria-label="Filter the examples" '
        'placeholder="Filter the examples"></div>\n'
    )
    headings = "".join(f"<span>{heading}</span>" for heading in _HEADINGS)
    yield f'<div class="row heads">{headings}</div>\n'
    for problem in problems[:_MOST_PROBLEMS]:
        yield from _problem_details(problem, digest.records)
    not_shown = len(problems) - _MOST_PROBLEMS
    if not_shown > 0:
        yield f'<p class="more">{not_shown:,} lesser problems are not shown.</p>\n'


def _problem_details(problem: Problem, all_records: int) -> Iterator[str]:
    """A row with a cell under each heading, and the examples that it opens to show."""
    examples = problem.examples()
    yield (
        '<details>\n<summary class="row">'
        f'<span class="what">{_name_cell(problem)}</span>'
        f'<span class="records">{_records_cell(problem, all_records)}</span>'
        f'<span class="values">{_values_cell(problem)}</span>'
        f'<span class="mend">{_advice_cell(problem, examples[0])}</span>'
        "</summary>\n"
    )
    yield findings_table(examples, with_property=not problem.property, with_words=False)
    if problem.findings > len(examples):
        yield f'<p class="more">{len(examples)} of {problem.findings:,} are shown. '
        yield f"The CSV report (<code>{option('report', 'csv')}</code>) has them all.</p>\n"
    yield "</details>\n"


def _name_cell(problem: Problem) -> str:
    badge = f'<span class="badge {problem.severity}">{NOUNS[problem.severity]}</span>'
    rule = escape(problem.rule)
    if not problem.property:
        return f"<b>{rule}</b><span>{badge} </span>"
    name = escape(short_name(problem.property))
    if problem.words.label:
        label = escape(shorten(problem.words.label, _LONGEST_EXAMPLE))
        return f"<b>{label}</b><span>{name}</span><span>{badge} {rule}</span>"
    return f"<b>{name}</b><span>{badge} {rule}</span>"


def _records_cell(problem: Problem, all_records: int) -> str:
    if not problem.records:
        return "whole files"
    return f"<b>{problem.records:,}</b> ({escape(percent(problem.records, all_records))})"


def _values_cell(problem: Problem) -> str:
    return "".join(
        f"<span><q>{escape(shorten(value, _LONGEST_VALUE))}</q> ×{count}</span>"
        for value, count in problem.commonest()
    )


def _advice_cell(problem: Problem, example: Finding) -> str:
    advice = escape(advice_for(problem.rule))
    message = escape(shorten(example.message, _LONGEST_EXAMPLE))
    if problem.words.note:
        note = escape(shorten(" ".join(problem.words.note.split()), _LONGEST_NOTE))
        advice = f'<span class="note">The profile says: {note}</span>{advice}'
    return f"{advice}<small>For example: {message}</small>"


def _deleted_records(digest: Digest) -> Iterator[str]:
    if not digest.deleted:
        return
    yield "<h2>Deleted records</h2>\n<pre>"
    for identifier in digest.deleted_records():
        yield f"{escape(identifier)}\n"
    yield "</pre>\n"


def _coverage_chart(digest: Digest) -> Iterator[str]:
    if not digest.coverage:
        return
    yield "<h2>Property coverage</h2>\n<p>The share of records that use each property.</p>\n"
    yield '<div class="chart">\n'
    for uri, records in digest.coverage.most_common(_MOST_BARS):
        yield f"<span>{escape(short_name(uri))}</span>"
        yield f'<span class="bar"><i style="width:{records / digest.records:.1%}"></i></span>'
        yield f"<span>{records:,} ({escape(percent(records, digest.records))})</span>\n"
    yield "</div>\n"
    not_shown = len(digest.coverage) - _MOST_BARS
    if not_shown > 0:
        yield f'<p class="more">{not_shown:,} rarer properties are not shown.</p>\n'
