"""What convert, refine, dumb-down, infer and upgrade share."""

from __future__ import annotations

import sys
from typing import Unpack

import click

from dcam_rdf.api.converting import convert
from dcam_rdf.cli.display import Display
from dcam_rdf.cli.streams import file_named, inputs_named, say, target_named
from dcam_rdf.collection.jobs import Transform
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.formats.registry import format_named
from dcam_rdf.io.targets import is_folder


class Converting(ReadOptions):
    """What `options.converting` gives."""

    inputs: tuple[str, ...]
    to: str | None
    output: str | None
    allow_loss: bool
    resume: bool
    parts: bool
    jobs: int | None
    scheduler: str | None
    fail_fast: bool


def run_conversion(
    verb: str,
    transform: Transform | None = None,
    unchanged: str | None = None,
    changes: str | None = None,
    /,
    *,
    inputs: tuple[str, ...],
    to: str | None,
    output: str | None,
    allow_loss: bool,
    resume: bool,
    parts: bool,
    jobs: int | None,
    scheduler: str | None,
    fail_fast: bool,
    **reading: Unpack[ReadOptions],
) -> int:
    """``unchanged`` is what to say when the transform has nothing to report."""
    if (resume or parts) and not is_folder(target_named(output)):
        raise click.UsageError(f"--{'resume' if resume else 'parts'} needs -o FOLDER/")
    if to and not file_named(output) and sys.stdout.isatty() and format_named(to).name == "xlsx":
        raise click.UsageError("a workbook is not text; give -o FILE.xlsx")
    with Display(output, fail_fast=fail_fast) as display:
        summary = convert(
            inputs_named(inputs),
            target_named(output),
            to=to,
            transform=transform,
            jobs=jobs,
            allow_loss=allow_loss,
            resume=resume,
            parts=parts,
            changes=None if changes is None else target_named(changes),
            scheduler=scheduler,
            on_error=display.skipped,
            on_progress=display.progress,
            **reading,
        )
    status = display.finish(summary, verb, strict=reading["strict"])
    counts = [f"{what}: {number:,}" for what, number in summary.tally.items()]
    for line in counts or filter(None, [unchanged]):
        say(line)
    return status
