"""What convert, dumb-down, infer and upgrade share: records in, one stream or a folder out."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import click

from dcam_rdf.cli.run import Run
from dcam_rdf.cli.streams import file_named, say, write
from dcam_rdf.collection.entries import Entry, Found
from dcam_rdf.collection.jobs import ConvertJob, Transform
from dcam_rdf.collection.work import Done
from dcam_rdf.errors import DcamError, FileError, FormatError
from dcam_rdf.formats.dump import written
from dcam_rdf.formats.load import Opened
from dcam_rdf.formats.records import Record
from dcam_rdf.formats.registry import FORMATS, Format, output_format
from dcam_rdf.formats.writing import Part
from dcam_rdf.mapping.merging import merge


def run_conversion(
    inputs: Sequence[str],
    given: dict[str, Any],
    verb: str,
    transform: Transform | None = None,
    unchanged: str | None = None,
) -> int:
    """``unchanged`` is what to say when the transform has nothing to report."""
    output = file_named(given["output"])
    is_folder = output is not None and (output.endswith(("/", os.sep)) or os.path.isdir(output))
    if given["resume"] and not is_folder:
        raise click.UsageError("--resume needs -o FOLDER/")
    if output and not given["resume"] and _holds_inputs(output, inputs):
        message = "this lies in an input folder and may hold records; remove it, or write elsewhere"
        raise FileError(message, source=output)
    format = output_format(given["to"], None if is_folder else output)
    with Run(inputs, given) as run:
        conversion = _Conversion(run, transform, given["allow_loss"])
        resumed = 0
        if output and is_folder:
            from dcam_rdf.collection.folders import Folder

            folder = Folder(output, format, inputs, resume=given["resume"])
            run.entries = folder.named(run.entries)
            for done in conversion.results(format):
                run.records -= not folder.write(done, done.result.content)
            run.require_something(resumed := folder.resumed)
        else:
            if not (output or given["to"]) and _starts_with_rdf(run):
                format = FORMATS["dc-text"]
            write(conversion.stream(format, _is_input(output, inputs)), output)
        status = run.finish(verb, *[f"{resumed:,} already finished"] * bool(resumed))
    changes = [f"{what}: {number:,}" for what, number in conversion.tally.items()]
    for line in changes or filter(None, [unchanged]):
        say(line)
    return status


def _is_input(output: str | None, inputs: Sequence[str]) -> bool:
    return output is not None and os.path.realpath(output) in map(os.path.realpath, inputs)


def _holds_inputs(output: str, inputs: Sequence[str]) -> bool:
    """Whether the output is a file, or a folder with files, within an input folder."""
    if not (os.listdir(output) if os.path.isdir(output) else os.path.exists(output)):
        return False
    folders = (os.path.join(os.path.realpath(name), "") for name in inputs if os.path.isdir(name))
    return os.path.realpath(output).startswith(tuple(folders))


def _starts_with_rdf(run: Run) -> bool:
    rest = iter(run.entries)
    seen: list[Found] = []
    run.entries = chain(seen, rest)
    for found in rest:
        seen.append(found)
        if isinstance(found, Entry):
            with suppress(DcamError):
                return Opened(found.source, run.options).format.is_rdf
        if len(seen) > 100:
            break
    return False


class _Conversion:
    def __init__(self, run: Run, transform: Transform | None, allow_loss: bool) -> None:
        self._run, self._transform, self._allow_loss = run, transform, allow_loss
        self.tally: Counter[str] = Counter()

    def results(self, format: Format | None) -> Iterator[Done]:
        for done in self._run.results(ConvertJob(format, self._allow_loss, self._transform)):
            self.tally += done.result.tally
            yield done

    def stream(self, format: Format, replaces_input: bool) -> Iterator[str]:
        if format.joiner:
            yield from format.join(done.result.content for done in self.results(format))
        else:
            yield from format.join(self._merged(format))
        self._run.require_something()
        if replaces_input and self._run.skipped:
            raise DcamError(
                "the output is an input and would lack the skipped records, so it is kept"
            )

    def _merged(self, format: Format) -> Iterator[Part]:
        records: list[Record] = []
        for done in self.results(None):
            records.append(done.result.content)
            if format.is_flat and records[1:]:
                message = f"{format.name} holds one record, and there are several; use -o FOLDER/"
                raise FormatError(message)
        if records:
            whole = (
                Record(merge([r.description_set for r in records])) if records[1:] else records[0]
            )
            part, notices = written(whole, format, self._allow_loss)
            self._run.tell(notices)
            yield part
            # The process is about to end. In a cycle, a large record is not first freed bit by bit.
            cycle: list[object] = [whole]
            cycle.append(cycle)
