"""Where an RDF reader puts the triples of one graph, and how they become records.

Normally a graph is held in memory, and is one record. Under ``split`` it is a record for each
resource, and may be far larger than memory. Its triples then go to an index on disk, from which
each record comes as a segment. A caller may also take the triples itself, as a crosswalk's lookup
does. A reader calls `new_sink`, and need not know which it has.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple, Protocol

from dcam_rdf.errors import DcamError, DcamWarning
from dcam_rdf.formats.reading import ItemOrSegment, Reading
from dcam_rdf.formats.records import Item, Record
from dcam_rdf.io import scratch
from dcam_rdf.mapping.from_rdf import LightGraph, empty_graph_error
from dcam_rdf.mapping.triples import LightTriple
from dcam_rdf.notices import Notices

if TYPE_CHECKING:
    from dcam_rdf.operations.triple_index import StoredRecord

_TRIPLES_AT_ONCE = 20_000
_MOST_KNOWN_URIS = 20_000
_URIS_KEPT = 1000


class Sink(Protocol):
    def add(self, triples: Iterable[LightTriple[int]]) -> None: ...

    def is_empty(self) -> bool: ...

    def finish(
        self, prefixes: Mapping[str, str], identifier: str | None = None
    ) -> Iterable[ItemOrSegment]:
        """What the reader is to yield for the graph. Its faults are raised by this call itself."""


def new_sink(reading: Reading) -> Sink:
    if reading.take_triples:
        return _PassingSink(reading, reading.take_triples)
    if reading.options.get("split"):
        return _SplittingSink(reading)
    return _RecordSink(reading)


class _RecordSink:
    """Holds a graph in memory, and gives it as one record."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._graph = LightGraph()

    def add(self, triples: Iterable[LightTriple[int]]) -> None:
        self._graph.add(triples)

    def is_empty(self) -> bool:
        return not self._graph.about

    def finish(self, prefixes: Mapping[str, str], identifier: str | None = None) -> list[Record]:
        description_set = self._reading.description_set(self._graph, prefixes)
        return [self._reading.record(description_set, identifier)]


class _PassingSink:
    """Passes the triples on, and gives no record. If a reader tries again, some come twice."""

    def __init__(
        self, reading: Reading, take: Callable[[Iterable[LightTriple[int]]], None]
    ) -> None:
        self._reading = reading
        self._take = take
        self._is_empty = True

    def add(self, triples: Iterable[LightTriple[int]]) -> None:
        for batch in _in_flat_memory(triples, self._reading):
            self._is_empty = False
            self._take(batch)

    def is_empty(self) -> bool:
        return self._is_empty

    def finish(self, prefixes: Mapping[str, str], identifier: str | None = None) -> list[Record]:
        return []


def _in_flat_memory(
    triples: Iterable[LightTriple[int]], reading: Reading
) -> Iterator[list[LightTriple[int]]]:
    """The triples in batches, between which the reading forgets most of the URIs that it has met.

    A graph's first URIs are kept, as its properties are among them.
    """
    rest = iter(triples)
    while batch := list(islice(rest, _TRIPLES_AT_ONCE)):
        yield batch
        known_uris = reading.known_uris
        if len(known_uris) > _MOST_KNOWN_URIS:
            kept = list(islice(known_uris.items(), _URIS_KEPT))
            known_uris.clear()
            known_uris.update(kept)


class _SplittingSink:
    """Keeps a graph on disk, and gives a segment for each resource."""

    def __init__(self, reading: Reading) -> None:
        from dcam_rdf.operations.splitting import Splitter

        self._reading = reading
        self._splitter = Splitter(scratch.database(self), _classes_to_split_by(reading))

    def add(self, triples: Iterable[LightTriple[int]]) -> None:
        for batch in _in_flat_memory(triples, self._reading):
            self._splitter.add(batch)

    def is_empty(self) -> bool:
        return self._splitter.size == 0

    def finish(
        self, prefixes: Mapping[str, str], identifier: str | None = None
    ) -> Iterator[SplitSegment | DcamWarning]:
        if self.is_empty():
            raise empty_graph_error(self._reading.source.name)
        return self._segments(dict(prefixes), identifier)

    def _segments(
        self, prefixes: Mapping[str, str], identifier: str | None
    ) -> Iterator[SplitSegment | DcamWarning]:
        # The warnings so far are about the whole graph, and so belong to none of its records.
        yield from self._reading.notices.take()
        notices = Notices(self._reading.source.name)
        for stored in self._splitter.records(notices):
            yield SplitSegment(stored, prefixes, identifier)
        yield from notices


class SplitSegment(NamedTuple):
    """The triples of one resource's record."""

    stored: StoredRecord
    prefixes: Mapping[str, str]
    graph_identifier: str | None
    """It names the last record, of the triples that belong to no resource."""
    line: int = 0

    @property
    def data(self) -> str:
        return self.stored.text

    def read(self, reading: Reading) -> Iterator[Item]:
        identifier = self.stored.uri if self.stored.root else self.graph_identifier or None
        try:
            found = self.stored.description_set(reading.notices, self.prefixes, reading.lines)
            yield reading.record(found, identifier)
        except DcamError as error:
            yield error


def split_records(items: Iterable[Item], reading: Reading) -> Iterator[Item]:
    """Split the records that are in memory already. One of a single description stays whole."""
    for item in items:
        if isinstance(item, Record) and len(item.description_set) > 1:
            yield from _split_record(item, reading)
        else:
            yield item


def _split_record(whole: Record, reading: Reading) -> Iterator[Item]:
    from dcam_rdf.operations.splitting import split_in_memory

    yield from whole.notices
    notices = Notices(reading.source.name)
    prefixes = dict(whole.description_set.prefixes)
    classes = _classes_to_split_by(reading)
    for stored in split_in_memory(whole.description_set, classes, notices, whole.lines):
        for item in SplitSegment(stored, prefixes, whole.identifier).read(reading):
            if isinstance(item, Record):
                item = replace(
                    item,
                    file=whole.file,
                    datestamp=whole.datestamp,
                    sets=whole.sets,
                    _start_line=None,
                )
            yield item
    yield from notices


def _classes_to_split_by(reading: Reading) -> list[str]:
    from dcam_rdf.operations.splitting import classes_of

    split = reading.options.get("split")
    if isinstance(split, bool):
        return []
    return list(classes_of(split))
