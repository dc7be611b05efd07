"""The command ``dcam show``."""

from __future__ import annotations

import sys
from typing import Unpack

import click

from dcam_rdf.api.loading import visit_records
from dcam_rdf.cli import options
from dcam_rdf.cli.display import Display
from dcam_rdf.cli.help import CommandWithHeadings
from dcam_rdf.cli.streams import guard_report, inputs_named
from dcam_rdf.errors import printable
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.formats.records import Record
from dcam_rdf.render import terminal


@click.command(cls=CommandWithHeadings)
@options.inputs
@options.reading
def show(inputs: tuple[str, ...], **reading: Unpack[ReadOptions]) -> int:
    """Show each record as a tree.

    A value's separate description is nested under the statement that first uses it.

    \b
    Example:
      dcam show record.rdf
    """
    guard_report(None, inputs, reading)
    out = terminal.console(sys.stdout)
    shown = 0

    def print_record(record: Record, is_only_one: bool) -> None:
        nonlocal shown
        if not is_only_one:
            gap = "\n" if shown else ""
            heading = f"{gap}# {printable(record.source or '')}"
            out.print(heading, style="underline", soft_wrap=True)
        terminal.print_tree(record.description_set, out)
        shown += 1

    with Display() as display:
        summary = visit_records(
            inputs_named(inputs),
            print_record,
            on_error=display.skipped,
            on_progress=display.progress,
            **reading,
        )
    return display.finish(summary, "shown", strict=reading["strict"])
