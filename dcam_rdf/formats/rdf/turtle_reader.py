"""Reading Turtle, N-Triples, TriG and N-Quads.

Clean text goes straight to the parser. If that fails, a second attempt repairs what can be
repaired, and finds the line of what cannot.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress

from pyoxigraph import RdfFormat

from dcam_rdf.errors import ModelError, ParseError
from dcam_rdf.formats.rdf.datasets import Survey, records, single_graph
from dcam_rdf.formats.rdf.quads import Parse
from dcam_rdf.formats.rdf.turtle_repairs import needs_guarding, repaired_chunks
from dcam_rdf.formats.reading import ItemOrSegment, Reading
from dcam_rdf.notices import Notices


def read_turtle(reading: Reading) -> Iterator[ItemOrSegment]:
    yield from _graph(reading, RdfFormat.TURTLE)


def read_ntriples(reading: Reading) -> Iterator[ItemOrSegment]:
    yield from _graph(reading, RdfFormat.N_TRIPLES)


def read_trig(reading: Reading) -> Iterator[ItemOrSegment]:
    return _dataset(reading, RdfFormat.TRIG)


def read_nquads(reading: Reading) -> Iterator[ItemOrSegment]:
    return _dataset(reading, RdfFormat.N_QUADS)


def _plain(reading: Reading, syntax: RdfFormat, *, lines: bool) -> Parse:
    return Parse(reading, syntax, reading.document.chunks(), lines=lines)


def _repairing(reading: Reading, syntax: RdfFormat, notices: Notices) -> Parse:
    relative = syntax in (RdfFormat.TURTLE, RdfFormat.TRIG)
    chunks = repaired_chunks(reading.reporting_to(notices), allows_relative=relative)
    return Parse(reading, syntax, chunks, lines=True, repaired=True)


def _graph(reading: Reading, syntax: RdfFormat) -> Iterable[ItemOrSegment]:
    if not needs_guarding(reading):
        with suppress(ParseError, ModelError):
            return _clean_graph(reading, syntax)
    return single_graph(reading, _repairing(reading, syntax, reading.notices))


def _clean_graph(reading: Reading, syntax: RdfFormat) -> Iterable[ItemOrSegment]:
    """The first attempt. One that fails has noted no warning, as the parser makes no repairs."""
    if reading.lines is not None or reading.options.get("split"):
        return single_graph(reading, _plain(reading, syntax, lines=True))
    # It is quicker not to count lines. But a warning needs its line, so one ends this attempt.
    with reading.notices.refusing_repairs():
        return single_graph(reading, _plain(reading, syntax, lines=False))


def _dataset(reading: Reading, syntax: RdfFormat) -> Iterator[ItemOrSegment]:
    survey = None
    if not needs_guarding(reading):
        with suppress(ParseError):
            survey = Survey(_plain(reading, syntax, lines=False))
    if survey:
        return records(reading, survey, _plain(reading, syntax, lines=True))
    survey = Survey(_repairing(reading, syntax, reading.notices.fresh()))
    return records(reading, survey, _repairing(reading, syntax, reading.file_notices))
