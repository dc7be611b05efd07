"""The command ``dcam diagram``."""

from __future__ import annotations

from typing import Unpack

import click

from dcam_rdf.cli import options
from dcam_rdf.cli.help import CommandWithHeadings
from dcam_rdf.cli.running import read_whole
from dcam_rdf.cli.streams import guard_report, write
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.io.targets import kind_of_output
from dcam_rdf.render import drawings
from dcam_rdf.render.diagrams import Diagram

_EXTENSIONS = {".dot": "dot", ".gv": "dot", ".svg": "svg"}

diagram_options = click.option(
    "-t",
    "--to",
    type=click.Choice(["mermaid", "dot", "svg"]),
    help="The kind of diagram; svg needs Graphviz. By default the name given to -o tells; "
    "else mermaid.",
)


def write_diagram(drawn: Diagram, to: str | None, output: str | None) -> None:
    kind = to or kind_of_output(output, _EXTENSIONS, "mermaid")
    write([drawn.render(kind)], output)


@click.command(cls=CommandWithHeadings)
@click.argument("file", type=options.PATH)
@diagram_options
@options.output
@options.reading
def diagram(file: str, to: str | None, output: str | None, **reading: Unpack[ReadOptions]) -> int:
    """Draw a description set as Mermaid, Graphviz DOT or SVG.

    \b
    Example:
      dcam diagram record.ttl -o record.svg
    """
    guard_report(output, [file], reading)
    description_set, status = read_whole(file, reading)
    write_diagram(drawings.of_description_set(description_set), to, output)
    return status
