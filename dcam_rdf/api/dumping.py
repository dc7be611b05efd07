"""Writing one description set."""

from __future__ import annotations

from collections.abc import Iterator

from dcam_rdf.errors import expect
from dcam_rdf.formats.records import Record
from dcam_rdf.formats.registry import Format
from dcam_rdf.formats.serializing import output_format, serialize, target_format
from dcam_rdf.formats.writing import Joiner, SerializedRecord
from dcam_rdf.io.targets import Writable, as_text, write_to
from dcam_rdf.model import DescriptionSet
from dcam_rdf.notices import WarningHandler, warn, warnings_to


def dumps(
    description_set: DescriptionSet,
    format: str = "turtle",
    *,
    allow_loss: bool = False,
    on_warning: WarningHandler | None = None,
) -> str:
    """A description set as text. What the format cannot hold is a `LossError`, or with
    ``allow_loss`` a warning, which goes to ``on_warning`` as in `load`."""
    with warnings_to(on_warning):
        pieces = _document(description_set, output_format(format), allow_loss)
        return "".join(as_text(pieces))


def dump(
    description_set: DescriptionSet,
    target: Writable,
    format: str | None = None,
    *,
    allow_loss: bool = False,
    on_warning: WarningHandler | None = None,
) -> None:
    """Write to a path or a file object, as `dumps` does. Without ``format`` the name tells it.

    A failure leaves an existing file at the path as it was.
    """
    with warnings_to(on_warning):
        pieces = _document(description_set, target_format(target, format), allow_loss)
        write_to(target, pieces)


def _document(
    description_set: DescriptionSet, format: Format, allow_loss: bool
) -> Iterator[str | bytes]:
    """The document in pieces. What the record would lose is refused before any is asked for."""
    expect(description_set, DescriptionSet, "description_set", "a DescriptionSet")
    serialized, notices = serialize(Record(description_set), format, allow_loss)
    warn(notices)
    return _joined(serialized, format.new_joiner(allow_loss=allow_loss))


def _joined(serialized: SerializedRecord, joiner: Joiner) -> Iterator[str | bytes]:
    yield from joiner.document_of(serialized)
    warn(joiner.notices)
