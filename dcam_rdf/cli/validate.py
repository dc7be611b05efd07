"""The command ``dcam validate``."""

from __future__ import annotations

from typing import Unpack

import click

from dcam_rdf.api.shapes import ENGINES, EngineName
from dcam_rdf.api.validating import REPORTS, write_report
from dcam_rdf.cli import options
from dcam_rdf.cli.display import Display
from dcam_rdf.cli.help import CommandWithHeadings
from dcam_rdf.cli.streams import inputs_named, say, target_named
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.validation.findings import verdict


@click.command(cls=CommandWithHeadings, own_heading="Checks")
@options.inputs
@click.option(
    "--profile", metavar="FILE", type=options.PATH, help="A DCTAP table or a DSP to follow."
)
@click.option(
    "--shapes", metavar="FILE", multiple=True, type=options.PATH, help="Your own SHACL shapes."
)
@click.option(
    "--background",
    metavar="FILE",
    multiple=True,
    type=options.PATH,
    help="Classes and code lists that the shapes see, and that are not checked.",
)
@click.option(
    "--engine",
    type=click.Choice(ENGINES),
    help="What runs the shapes' SHACL Core; by default fast.",
)
@click.option("--lint", is_flag=True, help="Also note misspelt terms, doubtful dates and the like.")
@click.option("--ignore", metavar="RULE", multiple=True, help="Leave out this rule's findings.")
@click.option("--exhaustive", is_flag=True, help="Have pyshacl look at every node. Slow.")
@click.option(
    "--report",
    type=click.Choice(REPORTS),
    help="The kind of report. By default the name given to -o tells; else text.",
)
@options.output
@options.profile_reading
@options.reading
@options.collection
def validate(
    inputs: tuple[str, ...],
    profile: str | None,
    shapes: tuple[str, ...],
    background: tuple[str, ...],
    engine: EngineName | None,
    lint: bool,
    ignore: tuple[str, ...],
    exhaustive: bool,
    report: str | None,
    prefixes: dict[str, str],
    namespaces: str | None,
    closed: bool,
    vocabularies: tuple[str, ...],
    output: str | None,
    jobs: int | None,
    scheduler: str | None,
    fail_fast: bool,
    **reading: Unpack[ReadOptions],
) -> int:
    """Check that records are well-formed, and follow a profile.

    Each finding names its file and line. The status is 1 if there is a violation, and with
    --strict also if there is a warning.

    \b
    Examples:
      dcam validate record.ttl --lint
      dcam validate harvest.xml --profile profile.csv
      dcam validate pages/ --lint --report summary
      dcam validate catalogue.tar.bz2 --report html -o report.html
    """
    if profile is None and (prefixes or namespaces or closed):
        raise click.UsageError("--prefix, --namespaces and --closed need --profile")
    if background and not shapes:
        raise click.UsageError("--background needs --shapes")
    keywords = options.profile_keywords(prefixes, namespaces, closed, vocabularies)
    loaded = None
    if profile is not None:
        from dcam_rdf.profiles.loading import load_profile

        loaded = load_profile(profile, **keywords)
    with Display(output) as display:
        summary = write_report(
            inputs_named(inputs),
            target_named(output),
            report=report,
            fail_fast=fail_fast,
            shapes=list(shapes),
            background=list(background),
            engine=engine,
            profile=loaded,
            lint=lint,
            vocabulary=keywords["vocabulary"],
            ignore=ignore,
            exhaustive=exhaustive,
            jobs=jobs,
            scheduler=scheduler,
            on_progress=display.progress,
            **reading,
        )
    status = display.finish(summary, "checked", strict=False)
    if output:
        say(verdict(summary.tally))
    has_warnings = summary.tally["warning"] or (loaded and loaded.faults)
    if summary.tally["violation"] or (reading["strict"] and has_warnings):
        return 1
    return status
