"""Reading one source: checking the options, finding the format, and running its reader."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping

from dcam_rdf.errors import DcamError, EmptyError, FormatError, expect
from dcam_rdf.formats.detection.content import Detection, detect
from dcam_rdf.formats.detection.packages import metadata_part
from dcam_rdf.formats.reading import ItemOrSegment, Reading, ReadOptions
from dcam_rdf.formats.records import Item
from dcam_rdf.formats.registry import Format, is_general_media_type
from dcam_rdf.io.limits import Limits
from dcam_rdf.io.sources import Source
from dcam_rdf.model import uris

_OPTION_TYPES: dict[str, tuple[type, str]] = {
    "format": (str, "a format's name"),
    "encoding": (str, "an encoding's name"),
    "contexts": (Mapping, "a dict of URL to path"),
    "limits": (Limits, "a Limits"),
}
_CHARSET = re.compile(r';\s*charset\s*=\s*"?(?P<name>[^";\s]+)', re.IGNORECASE)


def check_keywords(options: Mapping[str, object], typed_dict: type) -> None:
    """Refuse a keyword that the `TypedDict` does not have, as Python would for a plain function."""
    unknown = sorted(options.keys() - typed_dict.__annotations__.keys())
    if unknown:
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")


def check_options(options: ReadOptions) -> None:
    """Refuse wrong options before anything is read.

    ``format``, ``split`` and ``columns`` are replaced by parsed forms, which can travel to workers.
    """
    check_keywords(options, ReadOptions)
    for name, (kind, wanted) in _OPTION_TYPES.items():
        expect(options.get(name) or None, kind | None, name, wanted)
    if format_name := options.get("format"):
        _take_media_type_apart(format_name, options)
    if options.get("subject", "header") not in ("header", "identifier", "none"):
        raise ValueError("subject must be 'header', 'identifier' or 'none'")

    split = options.get("split")
    if split and split is not True:
        from dcam_rdf.operations.splitting import classes_of

        options["split"] = classes_of(split)

    columns = options.get("columns")
    if columns is not None:
        from dcam_rdf.formats.tables import column_files

        if not isinstance(columns, column_files.ColumnFile):
            options["columns"] = column_files.read(columns)

    if base := options.get("base"):
        uris.checked(base, "the base")


def _take_media_type_apart(format_name: str, options: ReadOptions) -> None:
    """Its charset is the encoding, and one that several formats share leaves the format open."""
    charset = _CHARSET.search(format_name)
    if charset and not options.get("encoding"):
        options["encoding"] = charset["name"]
    if is_general_media_type(format_name):
        options["format"] = None


def gives_several_records(format: Format, options: ReadOptions) -> bool:
    """Whether a file in this format may be more than one record."""
    if format.is_rdf and options.get("split"):
        return True
    return format.has_records and not (format.is_rdf and options.get("merge_graphs"))


class OpenSource:
    """A source whose format and encoding are known, ready to be read once.

    ``detection`` is that of an earlier `OpenSource` of the same source, and spares making it again.
    """

    def __init__(
        self,
        source: Source,
        options: ReadOptions,
        detection: Detection | None = None,
        *,
        lines: bool = False,
    ) -> None:
        try:
            self.reading = Reading(source, options, lines=lines)
            if self.reading.document.is_zip:
                source = metadata_part(source, self.reading.limits)
                self.reading = Reading(source, options, lines=lines)
            if detection is None:
                detection = detect(self.reading)
            else:
                detection.apply_to(self.reading)
        except DcamError as error:
            raise error.at(source.name) from None
        self.detection = detection
        self.format = detection.format

    def items(self) -> Iterator[Item]:
        """Its records, warnings and bad records, in order. A fault that ends the file is raised."""
        return read_segments(self.segments(), self.reading)

    def segments(self) -> Iterator[ItemOrSegment]:
        """What the format's reader yields, with any segments still unread."""
        if self.format.yields_segments:
            # A segment may be read by another process, which would not have these warnings.
            yield from self.reading.notices.take()
        try:
            yield from self.format.read(self.reading)
        except DcamError as error:
            self._explain(error)
            raise error.at(self.reading.source.name) from None

    def _explain(self, error: DcamError) -> None:
        """Add to an error that ends the reading what only this place knows."""
        if isinstance(error, EmptyError | FormatError):
            # Nothing was found, and a warning of what was left out may tell the user why.
            first_notice = next(iter(self.reading.notices), None)
            if first_notice:
                error.message += f"; {first_notice.message}"
            error.ends_file = False
        else:
            error.ends_file = gives_several_records(self.format, self.reading.options)


def read_segments(found: Iterable[ItemOrSegment], reading: Reading) -> Iterator[Item]:
    """Read each segment. A record takes its own warnings, and all others are yielded as items."""
    for item_or_segment in found:
        for item in _items_in(item_or_segment, reading):
            # Warnings about the file stand before the record at which they were noticed.
            if reading.file_notices:
                yield from reading.file_notices.take()
            if isinstance(item, DcamError):
                # A bad record gives no `Record` that its warnings could go with.
                yield from reading.notices.take()
                item.at(reading.source.name)
            yield item
        # A segment may give no record, as a deleted one does. Its warnings are not the next one's.
        if reading.notices and not isinstance(item_or_segment, Item):
            yield from reading.notices.take()
    # What is left was noticed after the last record.
    yield from reading.file_notices
    yield from reading.notices


def _items_in(item_or_segment: ItemOrSegment, reading: Reading) -> Iterable[Item]:
    items: Iterable[Item]
    if isinstance(item_or_segment, Item):
        items = [item_or_segment]
    else:
        items = item_or_segment.read(reading)
    if not reading.options.get("split"):
        return items

    from dcam_rdf.formats.rdf.sinks import SplitSegment, split_records

    # An RDF reader has done the splitting itself. Records of any other format are split here.
    if isinstance(item_or_segment, SplitSegment):
        return items
    return split_records(items, reading)
