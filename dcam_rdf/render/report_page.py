"""The validation report as one self-contained page, of a bounded size."""

from __future__ import annotations

import base64
import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from importlib.resources import files

from dcam_rdf.errors import counted
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.render import markup
from dcam_rdf.render.markup import text
from dcam_rdf.validation.findings import NOUNS, SEVERITIES, Finding, Severity
from dcam_rdf.validation.rules import advice_for

EXAMPLES = 50
_BARS, _PROPERTIES = 40, 10_000


class ReportPage:
    """Takes records and findings as they come, and keeps only counts and a few examples."""

    def __init__(self, subject: str) -> None:
        self._subject = subject
        self._records = 0
        self._coverage: Counter[str] = Counter()
        self._counts: Counter[tuple[Severity, str]] = Counter()
        self._examples: dict[tuple[Severity, str], list[Finding]] = defaultdict(list)

    def add_record(self, properties: Iterable[str]) -> None:
        self._records += 1
        has_room = len(self._coverage) < _PROPERTIES
        self._coverage.update(p for p in properties if has_room or p in self._coverage)

    def render(self, findings: Iterable[Finding]) -> Iterator[str]:
        for finding in findings:
            group = finding.severity, finding.rule
            self._counts[group] += 1
            if self._counts[group] <= EXAMPLES:
                self._examples[group].append(finding)
        style, script = (
            files("dcam_rdf.render").joinpath(f"report.{kind}").read_text("utf-8")
            for kind in ("css", "js")
        )
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
        yield (
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
            f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f"<title>Metadata report: {text(self._subject)}</title>\n"
            f"<style>\n{style}</style>\n</head>\n<body>\n"
        )
        yield from self._verdict()
        yield from self._findings()
        yield from self._chart()
        yield f"<script>{script}</script>\n</body>\n</html>\n"

    def _verdict(self) -> Iterator[str]:
        totals = {
            s: sum(n for (kind, _), n in self._counts.items() if kind == s) for s in SEVERITIES
        }
        state, words = (
            ("violation", "Does not conform") if totals["violation"] else ("fine", "Conforms")
        )
        yield f'<header>\n<p class="subject">Metadata report for {text(self._subject)}</p>\n'
        yield f'<h1 class="{state}">{words}</h1>\n<ul class="totals">\n'
        for noun, number in [
            ("record", self._records),
            *((NOUNS[s], totals[s]) for s in SEVERITIES),
        ]:
            figure, name = counted(number, noun).split()
            yield f"<li><b>{figure}</b> {name}</li>\n"
        yield "</ul>\n</header>\n"

    def _findings(self) -> Iterator[str]:
        if not self._counts:
            return
        yield "<h2>Findings</h2>\n"
        yield '<p><label>Filter the examples <input id="filter" type="search" '
        yield 'placeholder="record, property or text"></label> <output id="matches"></output></p>\n'
        order = sorted(self._counts, key=lambda g: (SEVERITIES.index(g[0]), -self._counts[g], g[1]))
        for severity, rule in order:
            count, examples = self._counts[severity, rule], self._examples[severity, rule]
            badge = f'<span class="badge {severity}">{NOUNS[severity]}</span>'
            heading = f"{badge} <b>{text(rule)}</b> {counted(count, 'finding')}"
            yield f"<details open>\n<summary>{heading}</summary>\n"
            yield f'<p class="advice">How to mend it: {text(advice_for(rule))}</p>\n'
            yield markup.table(markup.FINDING_HEADINGS, map(markup.finding_cells, examples))
            if count > len(examples):
                yield f'<p class="more">The first {len(examples)} of {count:,} are shown. '
                yield "The CSV report (<code>--report csv</code>) has them all.</p>\n"
            yield "</details>\n"

    def _chart(self) -> Iterator[str]:
        if not self._coverage:
            return
        yield "<h2>Property coverage</h2>\n<p>The share of records that use each property.</p>\n"
        yield '<div class="chart">\n'
        for uri, number in self._coverage.most_common(_BARS):
            share = number / self._records
            yield f"<span>{text(short_name(uri))}</span>"
            yield f'<span class="bar"><i style="width:{share:.1%}"></i></span>'
            yield f"<span>{number:,} ({int(share * 100)}%)</span>\n"
        yield "</div>\n"
        if (rarer := len(self._coverage) - _BARS) > 0:
            yield f'<p class="more">{rarer:,} rarer properties are not shown.</p>\n'
