from __future__ import annotations

from collections.abc import Iterator
from typing import Unpack

import click

from dcam_rdf.cli import options
from dcam_rdf.cli.streams import write
from dcam_rdf.cli.whole import read_whole
from dcam_rdf.errors import counted, printable
from dcam_rdf.formats.dc_text.writer import statement_parts
from dcam_rdf.formats.prefixes import Names
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.operations import difference


@click.command()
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
    (one, status), (other, other_status) = read_whole(first, reading), read_whole(second, reading)
    found = difference.diff(one, other)
    names = Names({**other.prefixes, **one.prefixes})

    def lines() -> Iterator[str]:
        for sign, statements in (("-", found.removed), ("+", found.added)):
            for description, statement in statements:
                subject = names[description.uri] if description.uri else f"[{description.id or ''}]"
                yield f"{sign} {subject} {' '.join(statement_parts(statement, names))}"
        if found:
            removed = counted(len(found.removed), "statement")
            yield f"{removed} only in {first}, {len(found.added):,} only in {second}"
        else:
            yield "the same description set"

    write(f"{printable(line)}\n" for line in lines())
    return 1 if found else status or other_status
