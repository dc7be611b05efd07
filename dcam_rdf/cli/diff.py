"""The command ``dcam diff``."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Unpack

import click

from dcam_rdf.cli import options
from dcam_rdf.cli.help import CommandWithHeadings
from dcam_rdf.cli.running import read_whole
from dcam_rdf.cli.streams import guard_report, write
from dcam_rdf.errors import counted, printable
from dcam_rdf.formats.dc_text.writer import statement_parts
from dcam_rdf.formats.prefixes import Names
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.model import Description, Statement
from dcam_rdf.operations import difference


@click.command(cls=CommandWithHeadings)
@click.argument("first", metavar="A", type=options.PATH)
@click.argument("second", metavar="B", type=options.PATH)
@options.reading
def diff(first: str, second: str, **reading: Unpack[ReadOptions]) -> int:
    """Say whether two files hold the same description set.

    They may be in any formats. Order, prefixes and blank node labels make no difference. Each
    statement that only A has is marked -, and each that only B has +. The status is 1 if there is
    any.

    \b
    Example:
      dcam diff record.rdf record.ttl
    """
    guard_report(None, [first, second], reading)
    one, first_status = read_whole(first, reading)
    other, second_status = read_whole(second, reading)
    found = difference.diff(one, other)
    if not found:
        write(["the same description set\n"])
        return first_status or second_status

    names = Names({**other.prefixes, **one.prefixes})
    removed = counted(len(found.removed), "statement")
    summary = f"{removed} only in {first}, {len(found.added):,} only in {second}"
    lines = chain(_lines("-", found.removed, names), _lines("+", found.added, names), [summary])
    write(f"{printable(line)}\n" for line in lines)
    return 1


def _lines(
    sign: str, statements: Iterable[tuple[Description, Statement]], names: Names
) -> Iterator[str]:
    """A line for each statement, in DC-Text, after its resource."""
    for description, statement in statements:
        resource = names[description.uri] if description.uri else f"[{description.id or ''}]"
        yield f"{sign} {resource} {' '.join(statement_parts(statement, names))}"
