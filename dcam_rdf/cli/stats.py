from __future__ import annotations

import io
import json
import sys
from typing import Unpack

import click

from dcam_rdf.api import records
from dcam_rdf.cli import options
from dcam_rdf.cli.display import Display
from dcam_rdf.cli.streams import file_named, inputs_named, write
from dcam_rdf.formats.json.syntax import without_controls
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.io.targets import kind_of_output
from dcam_rdf.render import terminal


@click.command()
@options.inputs
@click.option(
    "--report",
    type=click.Choice(["text", "json"]),
    help="A table, or JSON. By default the name given to -o tells; else text.",
)
@click.option(
    "--top", metavar="N", type=click.IntRange(0), default=3, help="Commonest values to list (3)."
)
@options.output
@options.reading
@options.collection
def stats(
    inputs: tuple[str, ...],
    report: str | None,
    top: int,
    output: str | None,
    jobs: int | None,
    scheduler: str | None,
    fail_fast: bool,
    **reading: Unpack[ReadOptions],
) -> int:
    """Count a collection's properties, schemes, languages and values.

    \b
    Examples:
      dcam stats harvest.xml
      dcam stats catalogue.tar.bz2 --report json --top 20
    """
    with Display(output, fail_fast=fail_fast) as display:
        statistics = records.stats(
            inputs_named(inputs),
            jobs=jobs,
            scheduler=scheduler,
            on_error=display.skipped,
            on_progress=display.progress,
            **reading,
        )
    counts = statistics.as_dict(top)
    if (report or kind_of_output(output, {".json": "json"}, "text")) == "json":
        write([without_controls(json.dumps(counts, ensure_ascii=False, indent=2)), "\n"], output)
    elif file_named(output):
        terminal.print_statistics(counts, terminal.console(text := io.StringIO()))
        write([text.getvalue()], output)
    else:
        terminal.print_statistics(counts, terminal.console(sys.stdout))
    return display.finish(statistics.summary, "counted", strict=reading["strict"])
