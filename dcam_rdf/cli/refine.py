"""The command ``dcam refine``."""

from __future__ import annotations

from functools import partial
from typing import Unpack

import click

from dcam_rdf.cli import options
from dcam_rdf.cli.help import CommandWithHeadings
from dcam_rdf.cli.running import Converting, run_conversion
from dcam_rdf.cli.streams import file_named
from dcam_rdf.values import refining
from dcam_rdf.values.changes import COUNTED_AS
from dcam_rdf.values.dates import DateOrder


@click.command(cls=CommandWithHeadings, own_heading="Mending")
@click.option(
    "--separate",
    metavar="PROPERTY",
    multiple=True,
    help="Split this property's values at ; and |, as in dc:subject.",
)
@click.option(
    "--date-order", type=click.Choice(["dmy", "mdy"]), help="How to read a date such as 03/04/1921."
)
@click.option(
    "--ignore",
    metavar="RULE",
    multiple=True,
    help=f"Leave out one of the rules: {', '.join(COUNTED_AS)}.",
)
@click.option("--changes", metavar="FILE.csv", type=options.PATH, help="List every change here.")
@options.converting
def refine(
    separate: tuple[str, ...],
    date_order: DateOrder | None,
    ignore: tuple[str, ...],
    changes: str | None,
    **converting: Unpack[Converting],
) -> int:
    """Give plain strings their standard forms, schemes and URIs.

    It knows dates, languages, DCMI types, media types, rights addresses and DOIs, and mends
    mojibake, double escapes and repeats. A value changes only where its meaning is plain;
    `dcam validate --lint` says why another does not.

    \b
    Examples:
      dcam refine export.csv --changes changes.csv -o records.ttl
      dcam refine harvest.xml --separate dc:subject --date-order mdy -t jsonl
      dcam refine export.csv --ignore type --ignore language -o records.ttl
    """
    if changes and not (file_named(changes) or file_named(converting["output"])):
        raise click.UsageError("--changes - needs -o, or both would go to standard output")
    # A wrong name is refused now, and not as the fault of each record.
    refining.properties_to_separate(separate)
    transform = partial(refining.refine, separate=separate, date_order=date_order)
    if ignore:
        transform = partial(transform, ignore=refining.rules_to_ignore(ignore))
    return run_conversion(
        converting, "refined", transform, if_unchanged="nothing to change", changes=changes
    )
