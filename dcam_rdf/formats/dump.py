"""Writing one description set."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from typing import IO, Any

from dcam_rdf.errors import DcamWarning, LossError, counted
from dcam_rdf.formats.records import Record
from dcam_rdf.formats.registry import Format, format_of_file, output_format
from dcam_rdf.formats.writing import Part, Writing
from dcam_rdf.io.targets import replacing, write_text
from dcam_rdf.mapping.graphs import second_schemes
from dcam_rdf.model import DescriptionSet
from dcam_rdf.notices import warn


def written(record: Record, format: Format, allow_loss: bool) -> tuple[Part, list[DcamWarning]]:
    """A record in a format, with the writer's warnings. A loss that is not allowed is refused."""
    writing = Writing(record)
    if format.is_rdf:
        second_schemes(record.description_set, writing.notices)
    part = format.write(writing)
    if writing.losses and not allow_loss:
        advice = "; dumb-down --primary makes a record that fits" if format.name == "oai_dc" else ""
        raise LossError(
            f"{format.name} cannot hold {counted(len(writing.losses), 'part')} of this record "
            f"(--allow-loss or allow_loss=True writes the rest{advice}):",
            losses=writing.losses,
            source=record.source,
        )
    for loss in writing.losses:
        writing.notices.note("loss", f"lost in {format.name}: {loss}")
    return part, writing.notices.drain()


def _pieces(description_set: DescriptionSet, format: Format, allow_loss: bool) -> Iterator[str]:
    if not isinstance(description_set, DescriptionSet):
        raise TypeError(f"expected a DescriptionSet, not {type(description_set).__name__}")
    part, notices = written(Record(description_set), format, allow_loss)
    warn(notices)
    return format.join([part])


def dumps(
    description_set: DescriptionSet, format: str = "turtle", *, allow_loss: bool = False
) -> str:
    """A description set as text. What the format cannot hold is a `LossError`, or with
    ``allow_loss`` a warning."""
    return "".join(_pieces(description_set, output_format(format), allow_loss))


def dump(
    description_set: DescriptionSet,
    target: str | os.PathLike[str] | IO[Any],
    format: str | None = None,
    *,
    allow_loss: bool = False,
) -> None:
    """Write to a path or a file object, as `dumps` does. Without ``format`` the name tells it.

    A failure leaves an existing file at the path as it was.
    """
    if isinstance(target, str | os.PathLike):
        pieces = _pieces(description_set, output_format(format, os.fspath(target)), allow_loss)
        with replacing(target) as stream:
            write_text(pieces, stream)
        return
    name = str(getattr(target, "name", ""))
    chosen = output_format(format, name if format_of_file(name) else None)
    pieces = _pieces(description_set, chosen, allow_loss)
    if isinstance(target, io.TextIOBase) or getattr(target, "encoding", None):
        target.writelines(pieces)
    else:
        write_text(pieces, target)
