"""Data goes to standard output or a file; everything else goes to standard error."""

from __future__ import annotations

import sys
from collections.abc import Iterable

from dcam_rdf.errors import DcamError, DcamWarning, located, printable
from dcam_rdf.io.sources import Source
from dcam_rdf.io.targets import Writable, write_to

STANDARD = "-"


def inputs_named(names: Iterable[str]) -> list[str | Source]:
    return [
        Source.from_stream(sys.stdin.buffer, "<stdin>") if name == STANDARD else name
        for name in names
    ]


def file_named(output: str | None) -> str | None:
    return None if output == STANDARD else output


def target_named(output: str | None) -> Writable:
    return file_named(output) or sys.stdout.buffer


def write(pieces: Iterable[str | bytes], output: str | None = None) -> None:
    write_to(target_named(output), pieces)


def say(what: DcamError | DcamWarning | str, label: str | None = None) -> None:
    """One message, in the form ``file:line: error: cause`` that editors can jump to."""
    if isinstance(what, str):
        text = printable(what)
    else:
        is_error = isinstance(what, DcamError)
        position = located("", what.source, what.line, getattr(what, "column", None))
        cause = str(what).removeprefix(position)
        text = f"{position or 'dcam: '}{label or ('error' if is_error else 'warning')}: {cause}"
    print(text, file=sys.stderr)
