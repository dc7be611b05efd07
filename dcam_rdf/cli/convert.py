from __future__ import annotations

from typing import Any

import click

from dcam_rdf.cli import options
from dcam_rdf.cli.conversion import run_conversion


@click.command()
@options.converting
def convert(inputs: tuple[str, ...], **given: Any) -> int:
    """Convert records from one format to another.

    An INPUT is a file, a folder, a tar or zip archive, or - for standard input. `dcam formats`
    lists the formats.

    \b
    Examples:
      dcam convert record.rdf -t turtle
      dcam convert harvest.xml -o harvest.trig
      dcam convert catalogue.tar.bz2 -t rdfxml -o records/
    """
    return run_conversion(inputs, given, "converted")
