"""Writing one description set."""

from __future__ import annotations

from collections.abc import Iterator

from dcam_rdf.errors import expect
from dcam_rdf.formats.records import Record
from dcam_rdf.formats.registry import Format
from dcam_rdf.formats.serializing import (
    FrameSource,
    laid_out,
    layout_of,
    output_format,
    serialize,
    target_format,
)
from dcam_rdf.formats.writing import Joiner, SerializedRecord
from dcam_rdf.io.targets import Writable, as_text, write_to
from dcam_rdf.model import DescriptionSet
from dcam_rdf.notices import WarningHandler, warn, warnings_to


def dumps(
    description_set: DescriptionSet,
    format: str = "turtle",
    *,
    allow_loss: bool = False,
    nested: bool = False,
    fragment: bool = False,
    frame: FrameSource | None = None,
    on_warning: WarningHandler | None = None,
) -> str:
    """Write a description set as text.

    Args:
        description_set: The `DescriptionSet` to write.
        format: The format's name, such as "turtle", "jsonld", "rdfxml", "dc-text" or "oai_dc".
            ``dcam formats`` lists them all. "xlsx" is not text, and so needs `dump`.
        allow_loss: If true, what the format cannot hold is left out, with a warning. By default
            such a record is refused.
        nested: For RDF/XML and JSON-LD. If true, the primary description comes first, and each
            other is written where it is first used, whether or not it has a URI. A container's
            members are then ``rdf:li``, and JSON-LD has no ``@graph`` if one object holds
            everything. The format "pretty-xml" is nested RDF/XML.
        fragment: For XML and HTML. If true, XML has no declaration, and so can go into an OAI-PMH
            reply. HTML is just its ``meta`` and ``link`` elements, to go into a template.
        frame: For JSON-LD. A frame or a context, as a dict, a path or a file object. A context
            gives the nested record in its terms. What a frame leaves out is a loss. No remote
            context is fetched. It needs the extra ``frame``.
        on_warning: A function that gets each `DcamWarning`, as in `load`.

    Returns:
        The document, as a `str`.

    Raises:
        LossError: The format cannot hold all of the record. The error's ``losses`` names each part.
        FormatError: The format is unknown, can only be read, is not text, or cannot honour
            ``nested``, ``fragment`` or ``frame``. Or the frame cannot be used.
        TypeError: ``description_set`` is no `DescriptionSet`. For a graph, call `from_graph` first.

    Example:
        >>> import dcam_rdf as dcam
        >>> record = dcam.DescriptionSet.from_dict({"dc:title": "Emma"}, uri="http://example.org/a")
        >>> print(dcam.dumps(record, "ntriples"))
        <http://example.org/a> <http://purl.org/dc/elements/1.1/title> "Emma" .
    """
    with warnings_to(on_warning):
        layout = layout_of(nested, fragment, frame)
        pieces = _document(description_set, laid_out(output_format(format), layout), allow_loss)
        return "".join(as_text(pieces))


def dump(
    description_set: DescriptionSet,
    target: Writable,
    format: str | None = None,
    *,
    allow_loss: bool = False,
    nested: bool = False,
    fragment: bool = False,
    frame: FrameSource | None = None,
    on_warning: WarningHandler | None = None,
) -> None:
    """Write a description set to a file.

    A file at the path is replaced, but only once the new one is whole, so a failure leaves it as it
    was. For several records, use `dump_records`.

    Args:
        description_set: The `DescriptionSet` to write.
        target: A path, or a file object that is open for text or bytes. Text is written as UTF-8.
            A path that ends in ``.gz``, ``.bz2`` or ``.xz`` is compressed.
        format: The format's name, as in `dumps`, or "xlsx". By default the extension of the
            target's name tells it. A file object without such a name gets Turtle.
        allow_loss: If true, what the format cannot hold is left out, with a warning. By default
            such a record is refused.
        nested: Whether to nest each description at its first use, as in `dumps`.
        fragment: Whether to write only what goes into another document, as in `dumps`.
        frame: A JSON-LD frame or context, as in `dumps`.
        on_warning: A function that gets each `DcamWarning`, as in `load`.

    Raises:
        LossError: The format cannot hold all of the record. The error's ``losses`` names each part.
        FormatError: The path tells no format, or a workbook is to go to a file object for text. Or
            the format or an option is refused, as in `dumps`.
        FileError: The file cannot be written.
        TypeError: ``description_set`` is no `DescriptionSet`, or ``target`` no path or file object.

    Example:
        >>> import dcam_rdf as dcam
        >>> record = dcam.DescriptionSet.from_dict({"dc:title": "Emma"}, uri="http://example.org/a")
        >>> dcam.dump(record, "emma.jsonld")
        >>> dcam.load("emma.jsonld") == record
        True
    """
    with warnings_to(on_warning):
        layout = layout_of(nested, fragment, frame)
        chosen = laid_out(target_format(target, format), layout)
        pieces = _document(description_set, chosen, allow_loss)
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
