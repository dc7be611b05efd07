from __future__ import annotations

from typing import Any

import click

from dcam_rdf.cli import options
from dcam_rdf.cli.streams import write
from dcam_rdf.cli.whole import read_whole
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


def write_diagram(drawn: Diagram, given: dict[str, Any]) -> None:
    kind = options.chosen(given["to"], given["output"], _EXTENSIONS, "mermaid")
    write([drawn.render(kind)], given["output"])


@click.command()
@click.argument("file", type=options.PATH)
@diagram_options
@options.output
@options.reading
def diagram(file: str, **given: Any) -> int:
    """Draw a description set as Mermaid, Graphviz DOT or SVG.

    \b
    Example:
      dcam diagram record.ttl -o record.svg
    """
    description_set, status = read_whole(file, given)
    write_diagram(drawings.of_description_set(description_set), given)
    return status
