"""The command ``dcam dumb-down``."""

from __future__ import annotations

from functools import partial
from typing import Unpack

import click

from dcam_rdf.cli import options
from dcam_rdf.cli.help import CommandWithHeadings
from dcam_rdf.cli.running import Converting, each_count_or, run_conversion
from dcam_rdf.vocabulary import dumbing_down

_MODE = click.Choice(["informed", "uninformed"])


@click.command("dumb-down", cls=CommandWithHeadings, own_heading="Reducing")
@click.option("--primary", is_flag=True, help="Keep only the record's main description.")
@click.option("--primary-uri", metavar="URI", help="Keep only the description of this resource.")
@click.option("--uninformed", is_flag=True, help="Use no knowledge of properties or of values.")
@click.option("--properties", type=_MODE, help="Set the property side by itself.")
@click.option("--values", type=_MODE, help="Set the value side by itself.")
@click.option("--language", metavar="TAG", help="Prefer this language among a value's strings.")
@options.vocabulary
@options.converting
def dumb_down(
    primary: bool,
    primary_uri: str | None,
    uninformed: bool,
    properties: str | None,
    values: str | None,
    language: str | None,
    vocabularies: tuple[str, ...],
    **converting: Unpack[Converting],
) -> int:
    """Reduce records to simple Dublin Core.

    The result has only the fifteen elements, with plain strings. A summary says what was
    discarded.

    \b
    Examples:
      dcam dumb-down --primary record.rdf -t oai_dc
      dcam dumb-down --primary catalogue.tar.bz2 -t oai_dc -o records/
    """
    if primary and primary_uri:
        raise click.UsageError("give --primary or --primary-uri, not both")
    default = "uninformed" if uninformed else "informed"
    transform = partial(
        dumbing_down.dumb_down,
        informed_properties=(properties or default) == "informed",
        informed_values=(values or default) == "informed",
        language=language,
        primary=primary_uri or primary,
        vocabulary=options.load_vocabularies(vocabularies),
    )
    return run_conversion(converting, "dumbed down", transform, each_count_or("nothing discarded"))
