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
    rows = ((f.name, f.title, " ".join(f.extensions), f.holds) for f in FORMATS.values())
    terminal.print_table(
        ("name", "format", "extensions", "holds"), rows, terminal.console(sys.stdout)
    )
