"""The command ``dcam formats``."""

from __future__ import annotations

import sys

import click

from dcam_rdf.formats.registry import FORMATS
from dcam_rdf.render import terminal


@click.command()
def formats() -> None:
    """List the formats that -f and -t take.

    Media types and rdflib's names (xml, nt, ttl, json-ld) work too.

    \b
    Example:
      dcam formats
    """
    headings = ("name", "format", "extensions", "holds")
    rows = [
        (format.name, format.title, " ".join(format.extensions), format.holds)
        for format in FORMATS.values()
    ]
    terminal.print_table(headings, rows, terminal.console(sys.stdout))
