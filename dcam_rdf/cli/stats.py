from __future__ import annotations

import io
import json
import sys
from typing import Any

import click

from dcam_rdf.cli import options
from dcam_rdf.cli.run import Run
from dcam_rdf.cli.streams import file_named, write
from dcam_rdf.collection.statistics import CountJob, Statistics
from dcam_rdf.formats.json.syntax import without_controls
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
def stats(inputs: tuple[str, ...], **given: Any) -> int:
    """Count a collection's properties, schemes, languages and values.

    \b
    Examples:
      dcam stats harvest.xml
      dcam stats catalogue.tar.bz2 --report json --top 20
    """
    statistics, output = Statistics(), file_named(given["output"])
    with Run(inputs, given) as run:
        for done in run.results(CountJob()):
            statistics.add(done.result)
        run.require_something()
        counts = statistics.as_dict(given["top"])
        if options.chosen(given["report"], output, {".json": "json"}, "text") == "json":
            write(
                [without_controls(json.dumps(counts, ensure_ascii=False, indent=2)), "\n"], output
            )
        elif output:
            terminal.print_statistics(counts, terminal.console(text := io.StringIO()))
            write([text.getvalue()], output)
        else:
            terminal.print_statistics(counts, terminal.console(sys.stdout))
        return run.finish("counted")
