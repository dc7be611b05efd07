"""Data goes to standard output or a file; everything else goes to standard error."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping

from dcam_rdf.errors import DcamError, DcamWarning, located, printable
from dcam_rdf.io.sources import Source
from dcam_rdf.io.targets import Writable, write_to

STANDARD = "-"  # As a file's name, this means standard input or output.


def inputs_named(names: Iterable[str]) -> list[str | Source]:
    return [
        Source.from_stream(sys.stdin.buffer, "<stdin>") if name == STANDARD else name
        for name in names
    ]


def file_named(output: str | None) -> str | None:
    """The file that ``-o`` names, or None for standard output."""
    return None if output == STANDARD else output


def target_named(output: str | None) -> Writable:
    return file_named(output) or sys.stdout.buffer


def guard_report(output: str | None, names: Iterable[str], options: Mapping[str, object]) -> None:
    """Refuse an output that would take the place of an input, or of a file that an option names."""
    from dcam_rdf.collection.guard import check_report

    inputs = [sys.stdin.buffer if name == STANDARD else name for name in names]
    check_report(target_named(output), inputs, options)


def write(pieces: Iterable[str | bytes], output: str | None = None) -> None:
    write_to(target_named(output), pieces)


def say(what: DcamError | DcamWarning | str, label: str | None = None) -> None:
    """One message, in the form ``file:line: error: cause`` that editors can jump to."""
    if isinstance(what, str):
        print(printable(what), file=sys.stderr)
        return
    if isinstance(what, DcamError):
        label = label or "error"
        position = located("", what.source, what.line, what.column)
    else:
        label = label or "warning"
        position = located("", what.source, what.line)
    cause = str(what).removeprefix(position)
    print(f"{position or 'dcam: '}{label}: {cause}", file=sys.stderr)
