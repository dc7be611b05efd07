"""Writing one description set."""

from __future__ import annotations

import os
from collections.abc import Iterator

from dcam_rdf.errors import DcamWarning, LossError, counted, expect
from dcam_rdf.formats.records import Record
from dcam_rdf.formats.registry import Format, format_of_file, output_format
from dcam_rdf.formats.writing import Part, Writing
from dcam_rdf.io.targets import Writable, as_text, is_path, write_to
from dcam_rdf.mapping.graphs import second_schemes
from dcam_rdf.model import DescriptionSet
from dcam_rdf.notices import warn


def written(record: Record, format: Format, allow_loss: bool) -> tuple[Part, list[DcamWarning]]:
    """A record in a format, with the writer's warnings. A loss that is not allowed is refused."""
    writing = Writing(record)
    if format.is_rdf:
        second_schemes(record.description_set, writing.notices)
    part = format.write(writing)
    part.may_lose = allow_loss
    if writing.losses and not allow_loss:
        advice = (
            "; dumb-down --primary makes a record that fits"
            if format.name in ("oai_dc", "qualifieddc") or format.is_table
            else ""
        )
        if (format.is_flat or format.is_table) and _titles(record.description_set) > 1:
            advice += "; --split makes a record of each resource"
        raise LossError(
            f"{format.name} cannot hold {counted(len(writing.losses), 'part')} of this record "
            f"(--allow-loss or allow_loss=True writes the rest{advice}):",
            losses=writing.losses,
            source=record.source,
        )
    for loss in writing.losses:
        writing.notices.note("loss", f"lost in {format.name}: {loss}")
    return part, writing.notices.drain()


def _titles(description_set: DescriptionSet) -> int:
    return sum(any(s.property.endswith("/title") for s in d.statements) for d in description_set)


def _pieces(
    description_set: DescriptionSet, format: Format, allow_loss: bool
) -> Iterator[str | bytes]:
    expect(description_set, DescriptionSet, "description_set", "a DescriptionSet")
    part, notices = written(Record(description_set), format, allow_loss)
    warn(notices)
    return format.join([part])


def dumps(
    description_set: DescriptionSet, format: str = "turtle", *, allow_loss: bool = False
) -> str:
    """A description set as text. What the format cannot hold is a `LossError`, or with
    ``allow_loss`` a warning."""
    return "".join(as_text(_pieces(description_set, output_format(format), allow_loss)))


def dump(
    description_set: DescriptionSet,
    target: Writable,
    format: str | None = None,
    *,
    allow_loss: bool = False,
) -> None:
    """Write to a path or a file object, as `dumps` does. Without ``format`` the name tells it.

    A failure leaves an existing file at the path as it was.
    """
    write_to(target, _pieces(description_set, target_format(target, format), allow_loss))


def target_format(target: Writable, name: str | None, default: str | None = None) -> Format:
    """The format that is named, else the one that the target's name tells. A file object's name
    need tell none."""
    if is_path(target):
        return output_format(name, os.fspath(target))
    own = str(getattr(target, "name", ""))
    return output_format(name, own) if format_of_file(own) else output_format(name or default)
