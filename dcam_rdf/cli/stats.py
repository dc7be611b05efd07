"""The command ``dcam stats``."""

from __future__ import annotations

import sys
from functools import partial
from itertools import chain, islice
from typing import Any, Unpack

import click

from dcam_rdf.api import counting
from dcam_rdf.cli import options
from dcam_rdf.cli.display import Display
from dcam_rdf.cli.help import CommandWithHeadings
from dcam_rdf.cli.streams import file_named, guard_report, inputs_named, say, write
from dcam_rdf.collection.statistics import Statistics
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.io.targets import kind_of_output
from dcam_rdf.render import terminal
from dcam_rdf.render.statistics import as_csv, as_json, listed_values


@click.command(cls=CommandWithHeadings, own_heading="Counting")
@options.inputs
@click.option(
    "--report",
    type=click.Choice(["text", "json", "csv"]),
    help="A table, JSON or CSV. By default the name given to -o tells; else text.",
)
@click.option(
    "--top", metavar="N", type=click.IntRange(0), default=3, help="Commonest values to list (3)."
)
@click.option("--values", metavar="PROPERTY", help="List this property's values with their counts.")
@options.output
@options.reading
@options.collection
def stats(
    inputs: tuple[str, ...],
    report: str | None,
    top: int,
    values: str | None,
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
      dcam stats harvest.xml --values dc:type -o types.csv
      dcam stats catalogue.tar.bz2 --report json --top 20
    """
    guard_report(output, inputs, reading)
    with Display(output, fail_fast=fail_fast) as display:
        statistics = counting.stats(
            inputs_named(inputs),
            values=values,
            jobs=jobs,
            scheduler=scheduler,
            on_error=display.skipped,
            on_progress=display.progress,
            **reading,
        )
    kind = report or kind_of_output(output, {".json": "json", ".csv": "csv"}, "text")
    if values:
        _write_values(statistics, values, kind, output)
    else:
        _write_counts(statistics.as_dict(top), kind, output)
    return display.finish(statistics.summary, "counted", strict=reading["strict"])


def _write_values(statistics: Statistics, property: str, kind: str, output: str | None) -> None:
    rest = statistics.values()
    first = list(islice(rest, 1))
    write(listed_values(chain(first, rest), kind), output)
    if not first:
        say(f"no record has a value for {property}")


def _write_counts(counts: dict[str, Any], kind: str, output: str | None) -> None:
    if kind == "csv":
        write(as_csv(counts), output)
    elif kind == "json":
        write([as_json(counts), "\n"], output)
    elif file_named(output):
        write([terminal.rendered(partial(terminal.print_statistics, counts))], output)
    else:
        terminal.print_statistics(counts, terminal.console(sys.stdout))
