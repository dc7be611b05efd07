from __future__ import annotations

import sys
from typing import Unpack

import click

from dcam_rdf.cli import options
from dcam_rdf.cli.display import Display
from dcam_rdf.collection.jobs import ReadJob
from dcam_rdf.errors import printable
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.render import terminal


@click.command()
@options.inputs
@options.reading
def show(inputs: tuple[str, ...], **reading: Unpack[ReadOptions]) -> int:
    """Show each record as a tree.

    A value's separate description is nested under the statement that first uses it.

    \b
    Example:
      dcam show record.rdf
    """
    out = terminal.console(sys.stdout)
    with Display() as display, display.run(inputs, reading) as run:
        for result in run.results(run.find_inputs(), ReadJob()):
            if not (run.summary.is_one_file and result.is_alone):
                heading = f"# {printable(result.product.source or '')}"
                out.print(
                    "\n" * (run.summary.records > 1) + heading, style="underline", soft_wrap=True
                )
            terminal.print_tree(result.product.description_set, out)
        run.require_something()
    return display.finish(run.finish(), "shown", strict=reading["strict"])
