"""Reading one source into records."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Unpack

from dcam_rdf.errors import DcamError, DcamWarning, EmptyError, FormatError
from dcam_rdf.formats.detection import Detection, detect
from dcam_rdf.formats.harvests import Harvest
from dcam_rdf.formats.packages import metadata_part
from dcam_rdf.formats.reading import Reading, ReadOptions, check_options
from dcam_rdf.formats.records import Cut, Item, Record, handed_over
from dcam_rdf.io.sources import Readable, Source
from dcam_rdf.model import DescriptionSet
from dcam_rdf.notices import warn


class Opened:
    """A source whose format is known. Iterating gives its items; a fault that ends it is raised."""

    def __init__(
        self,
        source: Source,
        options: ReadOptions,
        detection: Detection | None = None,
        *,
        lines: bool = False,
    ) -> None:
        try:
            reading = Reading(source, options, lines=lines)
            if reading.document.is_zip:
                source = metadata_part(source, reading.limits)
                reading = Reading(source, options, lines=lines)
            self.reading = reading
            self.detection = found = detection or detect(reading)
        except DcamError as error:
            raise error.at(source.name) from None
        reading.document.encoding = found.encoding
        reading.document.rewrites_line_ends = found.rewrites_line_ends
        reading.notices.restore(found.notices)

    @property
    def is_indexed(self) -> bool:
        return self.detection.format.is_rdf and bool(self.reading.options.get("split"))

    def __iter__(self) -> Iterator[Item]:
        return items_of(self.cuts(), self.reading)

    def cuts(self) -> Iterator[Item | Cut]:
        """The same, with the pieces still unread if the format is cut into any."""
        format, notices = self.detection.format, self.reading.notices
        if format.is_cut:
            yield from notices.drain()
        try:
            if self.is_indexed:
                from dcam_rdf.formats.split import Indexer, shares

                self.reading.indexer = Indexer
                for cut in format.read(self.reading):
                    yield from shares(cut, self.reading) if isinstance(cut, Record) else [cut]
            else:
                yield from format.read(self.reading)
        except DcamError as error:
            is_unknown = isinstance(error, EmptyError | FormatError)
            if is_unknown:  # what was left out may explain it
                error.message += "".join(f"; {notice.message}" for notice in notices.drain()[:1])
            error.ends_file = (format.has_records or self.is_indexed) and not is_unknown
            raise error.at(self.reading.source.name) from None


def items_of(cuts: Iterable[Item | Cut], reading: Reading) -> Iterator[Item]:
    """Read each piece, and put the warnings that belong to no record in their places."""
    name, notices, file_notices = reading.source.name, reading.notices, reading.file_notices
    for cut in cuts:
        is_piece = not isinstance(cut, Record | DcamWarning | DcamError)
        items: Iterable[Item] = cut.read(reading) if is_piece else [cut]  # type: ignore[union-attr, list-item]
        if reading.options.get("split"):
            from dcam_rdf.formats.split import Share, records_in

            if not isinstance(cut, Share):
                items = (one for item in items for one in records_in(item, reading))
        for item in items:
            if file_notices:
                yield from file_notices.drain()
            if isinstance(item, DcamError):
                yield from notices.drain()
                item.at(name)
            yield item
        if is_piece and notices:
            yield from notices.drain()
    yield from (*file_notices.drain(), *notices.drain())


def every_record(
    source: Source, options: ReadOptions, notices: list[DcamWarning], *, lines: bool = False
) -> Iterator[Record]:
    """The source's records, of which none may be bad. ``notices`` gains the warnings."""
    check_options(options)
    harvest = Harvest()
    for item in Opened(source, options, lines=lines):
        if isinstance(item, DcamError):
            raise item
        if isinstance(item, Record):
            notices += item.notices
            yield handed_over(item)
        elif not harvest.holds_back(item):
            notices.append(item)
    notices += harvest.warnings()


def only_record(source: Source, options: ReadOptions, *, lines: bool = False) -> Record:
    """The source's one record. Its warnings are issued."""
    notices: list[DcamWarning] = []
    records = every_record(source, options, notices, lines=lines)
    record = next(records, None)
    if next(records, None) is not None:
        message = "the file holds several records; read them with iter_records"
        raise FormatError(message, source=source.name)
    if record is None:
        reasons = "".join(f"; {notice.message}" for notice in notices)
        raise EmptyError(f"the file holds no record{reasons}", source=source.name)
    warn(notices)
    return record


def load(source: Readable, **options: Unpack[ReadOptions]) -> DescriptionSet:
    """Read the one description set in a file, given as a path or a file object.

    Without ``format`` the content tells it. Each repair is a `DcamWarning`, or with
    ``strict=True`` an error. ``base`` resolves relative URIs.
    """
    return only_record(Source.of(source), options).description_set


def loads(data: str | bytes, **options: Unpack[ReadOptions]) -> DescriptionSet:
    """Read the one description set in a string or in bytes. The options are those of `load`."""
    return only_record(Source.from_data(data), options).description_set
