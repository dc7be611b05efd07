"""Writing one record: choosing the format, running its writer, and accounting for what is lost."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

from dcam_rdf.errors import FormatError, LossError, counted, expect
from dcam_rdf.formats.records import Record
from dcam_rdf.formats.registry import FORMATS, Format, format_named, format_of_file
from dcam_rdf.formats.writing import Layout, SerializedRecord, Writing
from dcam_rdf.io.sources import Readable
from dcam_rdf.io.targets import Writable, is_path
from dcam_rdf.mapping.to_rdf import note_second_schemes
from dcam_rdf.model import DescriptionSet
from dcam_rdf.notices import Notices
from dcam_rdf.option_names import option

# A JSON-LD frame or context, or a file that holds one.
FrameSource: TypeAlias = Mapping[str, Any] | Readable


def output_format(name: str | None, file: str | None = None) -> Format:
    """The format to write: the one named, else the file's, else Turtle."""
    expect(name, str | None, "the format", "a format's name")
    format: Format | None
    if name:
        format = format_named(name)
    elif file:
        format = format_of_file(file)
    else:
        format = FORMATS["turtle"]

    if format is None:
        message = f"unknown format for this file name; give {option('output_format')}"
        raise FormatError(message, source=file)
    if format.writer is None:
        advice = f"; {format.successor} is its writable successor" if format.successor else ""
        raise FormatError(f"{format.name} is read only{advice}")
    if name and name.lower().replace("_", "-") == "pretty-xml":
        return laid_out(format, Layout(nested=True))  # That is what the name means in rdflib.
    return format


def layout_of(
    nested: bool,
    fragment: bool,
    frame: FrameSource | None,
    contexts: Mapping[str, str | os.PathLike[str]] | None = None,
) -> Layout:
    """The layout that a caller's arguments ask for. A frame is read and checked now."""
    if frame is None:
        return Layout(bool(nested), bool(fragment))
    from dcam_rdf.formats.rdf.jsonld.framing import load_frame

    return Layout(bool(nested), bool(fragment), load_frame(frame, contexts or {}))


def laid_out(format: Format, layout: Layout) -> Format:
    """The format, set to write in this layout. What it cannot honour is refused."""
    wishes = {field: wish for field, wish in layout._asdict().items() if wish}
    for field in wishes:
        if field not in format.layouts:
            able = ", ".join(name for name, other in FORMATS.items() if field in other.layouts)
            raise FormatError(
                f"{option(field)} does not apply to {format.name}, but only to {able}"
            )
    return replace(format, layout=format.layout._replace(**wishes)) if wishes else format


def target_format(target: Writable, name: str | None, default: str | None = None) -> Format:
    """The format that is named, else the one that the target's name tells.

    A path must tell one. The name of a file object need not, and then ``default`` is taken.
    """
    if is_path(target):
        return output_format(name, os.fspath(target))
    own_name = str(getattr(target, "name", ""))
    if format_of_file(own_name):
        return output_format(name, own_name)
    return output_format(name or default)


def serialize(record: Record, format: Format, allow_loss: bool) -> tuple[SerializedRecord, Notices]:
    """A record in a format, with the writer's warnings. A loss that is not allowed is refused."""
    writing = Writing(record, format.layout)
    if format.is_rdf:
        note_second_schemes(record.description_set, writing.notices)
    serialized = format.write(writing)
    if writing.losses and not allow_loss:
        raise _loss_error(record, format, [str(loss) for loss in writing.losses])
    for loss in writing.losses:
        writing.notices.note("loss", f"lost in {format.name}: {loss}", topic=loss.topic)
    return serialized, writing.notices


def _loss_error(record: Record, format: Format, losses: list[str]) -> LossError:
    advice = f"{option('allow_loss')} writes the rest"
    if format.fits_after_dumb_down:
        advice += f"; {option('dumb_down')} makes a record that fits"
    holds_one_resource = format.is_flat or format.is_table
    if holds_one_resource and _count_titled(record.description_set) > 1:
        advice += f"; {option('split')} makes a record of each resource"
    problem = f"{format.name} cannot hold {counted(len(losses), 'part')} of this record"
    return LossError(f"{problem} ({advice}):", losses=losses, source=record.source)


def _count_titled(description_set: DescriptionSet) -> int:
    titled = 0
    for description in description_set:
        if any(statement.property.endswith("/title") for statement in description.statements):
            titled += 1
    return titled
