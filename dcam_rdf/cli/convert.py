"""The command ``dcam convert``."""

from __future__ import annotations

from typing import Unpack

import click

from dcam_rdf.cli import options
from dcam_rdf.cli.help import CommandWithHeadings
from dcam_rdf.cli.running import Converting, run_conversion


@click.command(cls=CommandWithHeadings)
@options.converting
def convert(**converting: Unpack[Converting]) -> int:
    """Convert records from one format to another.

    An INPUT is a file, a folder, a tar or zip archive, or - for standard input. `dcam formats`
    lists the formats.

    \b
    Examples:
      dcam convert record.rdf -t turtle
      dcam convert harvest.xml -o harvest.trig
      dcam convert catalogue.tar.bz2 -t rdfxml -o records/
    """
    return run_conversion(converting, "converted")
