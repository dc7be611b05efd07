"""Reading Turtle, N-Triples, TriG and N-Quads.

Clean text goes straight to the parser. If that fails, a second attempt repairs what can be
repaired, and finds the line of what cannot.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress

from pyoxigraph import RdfFormat

from dcam_rdf.errors import ModelError, ParseError
from dcam_rdf.formats.rdf.datasets import DatasetSurvey, records
from dcam_rdf.formats.rdf.quads import ParserPass
from dcam_rdf.formats.rdf.sinks import new_sink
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


def _graph(reading: Reading, syntax: RdfFormat) -> Iterable[ItemOrSegment]:
    if not needs_guarding(reading):
        with suppress(ParseError, ModelError):
            return _clean_graph(reading, syntax)
    return _parse_graph(reading, _repairing_pass(reading, syntax, reading.notices))


def _clean_graph(reading: Reading, syntax: RdfFormat) -> Iterable[ItemOrSegment]:
    """The first attempt. One that fails has noted no warning, as the parser makes no repairs."""
    if reading.lines is not None or reading.options.get("split"):
        return _parse_graph(reading, _plain_pass(reading, syntax, lines=True))
    # It is quicker not to count lines. But a warning needs its line, so one ends this attempt.
    with reading.notices.refusing_repairs():
        return _parse_graph(reading, _plain_pass(reading, syntax, lines=False))


def _parse_graph(reading: Reading, parser: ParserPass) -> Iterable[ItemOrSegment]:
    sink = new_sink(reading)
    with parser.errors():
        sink.add(parser.triples(parser.quads))
    return sink.finish(parser.prefixes)


def _dataset(reading: Reading, syntax: RdfFormat) -> Iterator[ItemOrSegment]:
    """A dataset takes two passes. The first shows whether the text needs repairs."""
    survey = None
    if not needs_guarding(reading):
        with suppress(ParseError):
            survey = DatasetSurvey(_plain_pass(reading, syntax, lines=False))
    if survey:
        return records(reading, survey, _plain_pass(reading, syntax, lines=True))
    # Both passes make the same repairs, so the warnings of the first are dropped.
    survey = DatasetSurvey(_repairing_pass(reading, syntax, reading.notices.fresh()))
    return records(reading, survey, _repairing_pass(reading, syntax, reading.file_notices))


def _plain_pass(reading: Reading, syntax: RdfFormat, *, lines: bool) -> ParserPass:
    return ParserPass(reading, syntax, reading.document.chunks(), lines=lines)


def _repairing_pass(reading: Reading, syntax: RdfFormat, notices: Notices) -> ParserPass:
    allows_relative = syntax in (RdfFormat.TURTLE, RdfFormat.TRIG)
    chunks = repaired_chunks(reading.reporting_to(notices), allows_relative=allows_relative)
    return ParserPass(reading, syntax, chunks, lines=True, repaired=True)
