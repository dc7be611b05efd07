"""The command ``dcam refine``."""

from __future__ import annotations

from functools import partial
from typing import Unpack

import click
from click.core import ParameterSource

from dcam_rdf.cli import options
from dcam_rdf.cli.display import Display
from dcam_rdf.cli.help import CommandWithHeadings
from dcam_rdf.cli.running import (
    Converting,
    check_one_on_standard_output,
    each_count_or,
    run_conversion,
)
from dcam_rdf.cli.streams import inputs_named, say, target_named
from dcam_rdf.values import refining
from dcam_rdf.values.changes import COUNTED_AS
from dcam_rdf.values.dates import DateOrder

_UNCHANGED = "nothing to change"
# These options shape records or share them out, and --keep-columns makes no records.
_OPTIONS_FOR_RECORDS = """allow_loss nested fragment frame parts resume base subject split split_by
    merge_graphs contexts scheduler""".split()


@click.command(cls=CommandWithHeadings, own_heading="Mending")
@click.option(
    "--separate",
    metavar="PROPERTY",
    multiple=True,
    help="Split this property's values at ; and |, as in dc:subject.",
)
@click.option(
    "--date-order", type=click.Choice(["dmy", "mdy"]), help="How to read a date such as 03/04/1921."
)
@click.option(
    "--ignore",
    metavar="RULE",
    multiple=True,
    help=f"Leave out one of the rules: {', '.join(COUNTED_AS)}. Repeat it for more.",
)
@options.changes
@click.option(
    "--keep-columns",
    is_flag=True,
    help="Give back the same sheet, with only its values mended, to import it again.",
)
@options.converting
def refine(
    separate: tuple[str, ...],
    date_order: DateOrder | None,
    ignore: tuple[str, ...],
    changes: str | None,
    keep_columns: bool,
    **converting: Unpack[Converting],
) -> int:
    """Clean up dates, languages and other values.

    Dates, languages, DCMI types, media types, rights addresses and DOIs get their standard forms,
    schemes and URIs. Garbled accents (mojibake), leftovers such as &amp; (double escapes), stray
    spaces and repeats are mended. A value changes only where its meaning is plain;
    `dcam validate --lint` says why another does not.

    \b
    Examples:
      dcam refine export.csv --changes changes.csv -o records.ttl
      dcam refine export.csv --keep-columns -o mended.csv
      dcam refine harvest.xml --separate dc:subject --date-order mdy -t jsonl
      dcam refine export.csv --ignore type --ignore language -o records.ttl
    """
    check_one_on_standard_output(converting["output"], changes=changes)
    if keep_columns:
        settings = refining.checked_settings(separate, date_order, ignore)
        return _refine_sheet(converting, settings, changes)
    # A wrong name is refused now, and not as the fault of each record.
    refining.properties_to_separate(separate)
    transform = partial(refining.refine, separate=separate, date_order=date_order)
    if ignore:
        transform = partial(transform, ignore=refining.rules_to_ignore(ignore))
    return run_conversion(
        converting, "refined", transform, each_count_or(_UNCHANGED), changes=changes
    )


def _refine_sheet(given: Converting, settings: refining.Settings, changes: str | None) -> int:
    from dcam_rdf.api.refining import write_refined_sheet

    _refuse_options_for_records()
    if len(given["inputs"]) > 1:
        raise click.UsageError("--keep-columns takes one sheet at a time")
    (sheet,) = inputs_named(given["inputs"])
    with Display(given["output"], fail_fast=given["fail_fast"]) as display:
        summary = write_refined_sheet(
            sheet,
            target_named(given["output"]),
            settings,
            None if changes is None else target_named(changes),
            {
                "format": given["format"],
                "strict": given["strict"],
                "encoding": given["encoding"],
                "columns": given["columns"],
                "limits": given["limits"],
                "on_error": display.skipped,
                "on_progress": display.progress,
            },
            expected_format=given["to"],
        )
    status = display.finish(summary, "refined", strict=given["strict"])
    on_columns = summary._on_columns()
    if_unchanged = "no change in the columns that were checked" if on_columns else _UNCHANGED
    for line in filter(None, [*each_count_or(if_unchanged)(summary), on_columns]):
        say(line)
    return status


def _refuse_options_for_records() -> None:
    context = click.get_current_context()
    for parameter in context.command.params:
        name = parameter.name or ""
        is_given = context.get_parameter_source(name) is ParameterSource.COMMANDLINE
        if is_given and name in _OPTIONS_FOR_RECORDS:
            problem = f"{parameter.opts[-1]} applies to records, and --keep-columns writes none"
            raise click.UsageError(problem)
