from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import click

from dcam_rdf.api.validating import validator_for
from dcam_rdf.cli import options, profile_options
from dcam_rdf.cli.run import Run
from dcam_rdf.cli.streams import say, write
from dcam_rdf.collection.jobs import ValidateJob
from dcam_rdf.collection.work import Done
from dcam_rdf.formats.registry import format_of_file
from dcam_rdf.validation import reports
from dcam_rdf.validation.findings import Finding, Severity, verdict
from dcam_rdf.validation.validator import Validator

_REPORTS = {
    "text": reports.as_text,
    "json": reports.as_json,
    "turtle": reports.as_shacl,
    "csv": reports.as_csv,
}
_EXTENSIONS = {".json": "json", ".ttl": "turtle", ".html": "html", ".htm": "html", ".csv": "csv"}
_LARGE = 2 << 20


@click.command()
@options.inputs
@click.option(
    "--profile", metavar="FILE", type=options.PATH, help="A DCTAP table or a DSP to follow."
)
@click.option(
    "--shapes", metavar="FILE", multiple=True, type=options.PATH, help="Your own SHACL shapes."
)
@click.option("--lint", is_flag=True, help="Also warn of misspelt terms, bad dates and the like.")
@click.option("--ignore", metavar="RULE", multiple=True, help="Leave out this rule's findings.")
@click.option("--exhaustive", is_flag=True, help="Have pyshacl look at every node. Slow.")
@click.option(
    "--report",
    type=click.Choice([*_REPORTS, "html"]),
    help="The kind of report. By default the name given to -o tells; else text.",
)
@options.output
@profile_options.options
@options.reading
@options.collection
def validate(inputs: tuple[str, ...], **given: Any) -> int:
    """Check that records are well-formed, and follow a profile.

    Each finding names its file and line. The status is 1 if there is a violation, and with
    --strict also if there is a warning.

    \b
    Examples:
      dcam validate record.ttl --lint
      dcam validate harvest.xml --profile profile.csv
      dcam validate catalogue.tar.bz2 --report html -o report.html
    """
    vocabulary = options.load_vocabularies(given["vocabularies"])
    profile = profile_options.load(given["profile"], given, vocabulary)
    validator = validator_for(
        given["shapes"], profile, given["lint"], vocabulary, given["ignore"], given["exhaustive"]
    )
    kind = options.chosen(given["report"], given["output"], _EXTENSIONS, "text")
    counts: Counter[Severity] = Counter()
    page = None
    if kind == "html":
        from dcam_rdf.render.report_page import ReportPage

        page = ReportPage(", ".join(inputs[:3]) + ", …" * (len(inputs) > 3))

    def findings(run: Run) -> Iterator[Finding]:
        for outcome in run.outcomes(ValidateJob(_ready(validator, run, given), page is not None)):
            found = (
                outcome.result.findings
                if isinstance(outcome, Done)
                else validator.findings(outcome)
            )
            if page and isinstance(outcome, Done):
                page.add_record(outcome.result.properties)
            counts.update(finding.severity for finding in found)
            yield from found
            if given["fail_fast"] and counts["violation"]:
                return
        if not run.skipped:
            run.require_something()

    # Here a repair is a finding, and so is a record that cannot be read.
    with Run(inputs, {**given, "strict": False, "fail_fast": False}) as run:
        rest = findings(run)
        first = list(islice(rest, 1))  # no report is begun for input that cannot be read
        write((page.render if page else _REPORTS[kind])(chain(first, rest)), given["output"])
        if not given["fail_fast"]:
            run.require_something()
        status = run.finish("checked")
    if given["output"]:
        say(verdict(counts))
    warns = counts["warning"] or (profile and profile.faults)
    return int(bool(status or counts["violation"] or (given["strict"] and warns)))


def _ready(validator: Validator, run: Run, given: dict[str, Any]) -> Validator:
    """One large record cannot be shared among workers, so a spare core gets pyshacl ready."""
    file = run.one_file
    format = format_of_file(file.name) if file and file.size > _LARGE else None
    if not format or format.has_records or run.jobs == 1 or given["scheduler"]:
        return validator
    from dcam_rdf.collection.standby import with_standby

    run.jobs = 1
    return run.enter_context(with_standby(validator))
