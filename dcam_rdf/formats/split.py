"""Reading a graph as many records, for ``--split``."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from dcam_rdf.errors import DcamError, DcamWarning
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.records import Cut, Item, Record
from dcam_rdf.io import scratch
from dcam_rdf.mapping.building import Mapped, Unbuilt
from dcam_rdf.mapping.mapper import Mapper
from dcam_rdf.mapping.splitting import Cutting, Splitter, classes_of, cut_up
from dcam_rdf.model.triples import Node, Triple
from dcam_rdf.notices import Notices

_AT_ONCE, _INTERNED = 20_000, 1000


class Share(NamedTuple):
    """One resource's record."""

    cutting: Cutting
    prefixes: Mapping[str, str]
    identifier: str | None
    line: int = 0

    @property
    def data(self) -> str:
        return self.cutting.text

    def read(self, reading: Reading) -> Iterator[Item]:
        try:
            found = self.cutting.mapped(Mapper(reading.notices, reading.lines), self.prefixes)
            yield reading.record(found, self.identifier)
        except DcamError as error:
            yield error


class _Indexed(Unbuilt):
    """Stands in for a set that lies in an index."""

    indexer: Indexer


class Indexer(Mapper):
    """Takes an RDF reader's triples in place of the mapper, and keeps them on disk."""

    def __init__(self, reading: Reading) -> None:
        super().__init__(reading.notices)
        self._reading = reading
        self.splitter = Splitter(scratch.database(self), _classes(reading))

    def add(self, triples: Iterable[Triple[int]]) -> Mapper:
        rest, known = iter(triples), self._reading.known_uris
        while batch := list(islice(rest, _AT_ONCE)):
            self.splitter.add(batch)
            if len(known) > _AT_ONCE:  # the first ones are the constants and the properties
                first = list(islice(known.items(), _INTERNED))
                known.clear()
                known.update(first)
        return self

    def __len__(self) -> int:
        return self.splitter.size

    def finish(self, prefixes: Mapping[str, str], primary: Node | None = None) -> Unbuilt:
        if not self.splitter.size:
            return super().finish(prefixes)  # which raises
        indexed = _Indexed(Mapped([], {}, {}), dict(prefixes), None)
        vars(indexed)["indexer"] = self
        return indexed


def _classes(reading: Reading) -> list[str]:
    by = reading.options.get("split")
    return [] if isinstance(by, bool) else list(classes_of(by))


def shares(record: Record, reading: Reading) -> Iterator[Cut]:
    """The pieces of a record, and its warnings, which belong to none of them."""
    whole, notices = record.description_set, Notices(reading.source.name)
    if isinstance(whole, _Indexed):
        cuttings = whole.indexer.splitter.cuttings(notices)
    else:
        cuttings = cut_up(whole, _classes(reading), notices, record.lines)
    yield from record.notices
    prefixes = dict(whole.prefixes)
    for cutting in cuttings:
        yield Share(cutting, prefixes, cutting.uri if cutting.root else record.identifier or None)
    yield from notices.drain()


def records_in(item: Item, reading: Reading) -> Iterator[Item]:
    """The same, read at once, for a record that is in memory. A flat one stays as it is."""
    if not isinstance(item, Record) or len(item.description_set) == 1:
        yield item
        return
    for cut in shares(item, reading):
        if isinstance(cut, DcamWarning | DcamError):
            yield cut
        else:
            for found in cut.read(reading):
                yield replace(found, file=item.file) if isinstance(found, Record) else found
