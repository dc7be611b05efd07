"""The command ``dcam shapes``."""

from __future__ import annotations

import click

from dcam_rdf.cli.streams import write
from dcam_rdf.validation.well_formedness import shapes_path


@click.command()
def shapes() -> None:
    """Print the SHACL shapes of a well-formed description set.

    They are the rules that `dcam validate` always checks. To run them elsewhere, you need an engine
    with SHACL-SPARQL: one that has only SHACL Core misses most faults.

    \b
    Example:
      dcam shapes > dcam.ttl
    """
    write([shapes_path().read_text(encoding="utf-8")])
