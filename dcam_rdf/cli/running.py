"""The calls of the library that several commands share."""

from __future__ import annotations

import sys
from typing import Any, cast

import click

from dcam_rdf.cli.display import Display
from dcam_rdf.cli.streams import file_named, inputs_named, say, target_named
from dcam_rdf.collection.jobs import Transform
from dcam_rdf.collection.summary import Summary
from dcam_rdf.errors import EmptyError
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.formats.records import Record
from dcam_rdf.formats.registry import format_named
from dcam_rdf.io.targets import is_folder
from dcam_rdf.model import DescriptionSet
from dcam_rdf.operations.merging import merge


class Converting(ReadOptions):
    """What `options.converting` gives a command. All but the first three are `convert`'s own."""

    inputs: tuple[str, ...]
    output: str | None
    fail_fast: bool
    to: str | None
    allow_loss: bool
    nested: bool
    fragment: bool
    frame: str | None
    resume: bool
    parts: bool
    jobs: int | None
    scheduler: str | None


def run_conversion(
    given: Converting,
    verb: str,
    transform: Transform | None = None,
    *,
    if_unchanged: str | None = None,
    changes: str | None = None,
) -> int:
    """Convert, print the summary, and give the exit status.

    ``verb`` is for the summary, and ``if_unchanged`` is said if the transform has counted nothing.
    """
    from dcam_rdf.api.converting import convert

    _check_output(given)
    keywords = cast(dict[str, Any], dict(given))
    inputs = keywords.pop("inputs")
    output = keywords.pop("output")
    with Display(output, fail_fast=keywords.pop("fail_fast")) as display:
        summary = convert(
            inputs_named(inputs),
            target_named(output),
            transform=transform,
            changes=None if changes is None else target_named(changes),
            on_error=display.skipped,
            on_progress=display.progress,
            **keywords,
        )
    status = display.finish(summary, verb, strict=given["strict"])
    say_tally(summary, if_unchanged)
    return status


def say_tally(summary: Summary, if_unchanged: str | None) -> None:
    for what, number in summary.tally.items():
        say(f"{what}: {number:,}")
    # An earlier run may have changed the records that it finished.
    if if_unchanged and not (summary.tally or summary.resumed):
        say(if_unchanged)


def _check_output(given: Converting) -> None:
    output = given["output"]
    if not is_folder(target_named(output)):
        if given["resume"]:
            raise click.UsageError("--resume needs -o FOLDER/")
        if given["parts"]:
            raise click.UsageError("--parts needs -o FOLDER/")
    goes_to_screen = not file_named(output) and sys.stdout.isatty()
    if goes_to_screen and given["to"] and format_named(given["to"]).name == "xlsx":
        raise click.UsageError("a workbook is not text; give -o FILE.xlsx")


def read_whole(name: str, reading: ReadOptions) -> tuple[DescriptionSet, int]:
    """All the input's records, merged, and the exit status so far. A bad record ends the run."""
    from dcam_rdf.api.loading import visit_records

    sets = []

    def keep(record: Record, is_only_one: bool) -> None:
        sets.append(record.description_set)

    with Display(fail_fast=True) as display:
        summary = visit_records(
            inputs_named([name]),
            keep,
            may_be_empty=True,
            on_error=display.skipped,
            on_progress=display.progress,
            **reading,
        )
    status = display.finish(summary, None, strict=reading["strict"])
    if not sets:
        raise EmptyError("there is no record", source=name)
    if len(sets) > 1:
        say(f"{name}: its {len(sets):,} records are taken together, as one description set")
    return merge(*sets), status
