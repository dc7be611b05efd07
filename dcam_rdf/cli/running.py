"""The calls of the library that several commands share."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any, TypeAlias, cast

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

# A function that gives the lines in which a command tells what its transform has counted.
TallyInWords: TypeAlias = Callable[[Summary], list[str]]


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
    tally_in_words: TallyInWords | None = None,
    *,
    changes: str | None = None,
    unmatched: str | None = None,
) -> int:
    """Convert, print the summary, and give the exit status. ``verb`` is for the summary."""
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
            unmatched=None if unmatched is None else target_named(unmatched),
            on_error=display.skipped,
            on_progress=display.progress,
            **keywords,
        )
    status = display.finish(summary, verb, strict=given["strict"])
    if tally_in_words:
        for line in tally_in_words(summary):
            say(line)
    return status


def each_count_or(if_unchanged: str) -> TallyInWords:
    """A line for each thing that was counted, or else this one."""

    def in_words(summary: Summary) -> list[str]:
        lines = [f"{what}: {number:,}" for what, number in summary.tally.items() if number]
        # An earlier run may have changed the records that it finished.
        return lines if lines or summary.resumed else [if_unchanged]

    return in_words


def check_one_on_standard_output(output: str | None, **lists: str | None) -> None:
    """Refuse a list that would be mixed with the records, or with another list."""
    on_standard_output = [name for name, path in lists.items() if path and not file_named(path)]
    if on_standard_output and not file_named(output):
        name = on_standard_output[0]
        raise click.UsageError(f"--{name} - needs -o, or both would go to standard output")
    if len(on_standard_output) > 1:
        raise click.UsageError("only one list can go to standard output")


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
