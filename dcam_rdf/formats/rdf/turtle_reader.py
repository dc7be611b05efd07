"""Reading Turtle, N-Triples, TriG and N-Quads.

Clean text goes straight to the parser. If that fails, a second attempt repairs what can be
repaired, and finds the line of what cannot.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from pyoxigraph import RdfFormat

from dcam_rdf.errors import ModelError, ParseError
from dcam_rdf.formats.rdf.datasets import Survey, records, single_graph
from dcam_rdf.formats.rdf.quads import Parse
from dcam_rdf.formats.rdf.turtle_repairs import needs_guarding, repaired_chunks
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.records import Item
from dcam_rdf.notices import Notices


def read_turtle(reading: Reading) -> Iterator[Item]:
    yield _graph(reading, RdfFormat.TURTLE)


def read_ntriples(reading: Reading) -> Iterator[Item]:
    yield _graph(reading, RdfFormat.N_TRIPLES)


def read_trig(reading: Reading) -> Iterator[Item]:
    return _dataset(reading, RdfFormat.TRIG)


def read_nquads(reading: Reading) -> Iterator[Item]:
    return _dataset(reading, RdfFormat.N_QUADS)


def _plain(reading: Reading, syntax: RdfFormat, *, lines: bool) -> Parse:
    return Parse(reading, syntax, reading.document.chunks(), lines=lines)


def _repairing(reading: Reading, syntax: RdfFormat, notices: Notices) -> Parse:
    relative = syntax in (RdfFormat.TURTLE, RdfFormat.TRIG)
    chunks = repaired_chunks(reading.reporting_to(notices), allows_relative=relative)
    return Parse(reading, syntax, chunks, lines=True, repaired=True)


def _graph(reading: Reading, syntax: RdfFormat) -> Item:
    wants_lines = reading.lines is not None or reading.indexer is not None
    if not needs_guarding(reading):
        with suppress(ParseError, ModelError):
            record = single_graph(_trial(reading), _plain(reading, syntax, lines=wants_lines))
            if wants_lines or not record.notices:  # else read again, for the warnings' lines
                return replace(record, notices=(*reading.notices.drain(), *record.notices))
    return single_graph(reading, _repairing(reading, syntax, reading.notices))


def _trial(reading: Reading) -> Reading:
    """A reading for a pass that may be thrown away, warnings and all."""
    return reading.reporting_to(Notices(reading.source.name, strict=reading.notices.strict))


def _dataset(reading: Reading, syntax: RdfFormat) -> Iterator[Item]:
    survey = None
    if not needs_guarding(reading):
        with suppress(ParseError):
            survey = Survey(_plain(reading, syntax, lines=False))
    if survey:
        return records(reading, survey, _plain(reading, syntax, lines=True))
    survey = Survey(_repairing(reading, syntax, _trial(reading).notices))
    return records(reading, survey, _repairing(reading, syntax, reading.file_notices))
