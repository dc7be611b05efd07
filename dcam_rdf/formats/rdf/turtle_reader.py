"""Reading Turtle, N-Triples, TriG and N-Quads.

Clean text goes straight to the parser. If that fails, a second attempt repairs what can be
repaired, and finds the line of what cannot. In N-Triples and N-Quads, a third attempt leaves out
the lines that are still bad.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from pyoxigraph import RdfFormat

from dcam_rdf.errors import DcamError, LimitError, ModelError, ParseError
from dcam_rdf.formats.rdf.bad_lines import BadLines
from dcam_rdf.formats.rdf.datasets import DatasetSurvey, records
from dcam_rdf.formats.rdf.quads import ParserPass
from dcam_rdf.formats.rdf.sinks import new_sink
from dcam_rdf.formats.rdf.turtle_repairs import needs_guarding, repaired_chunks
from dcam_rdf.formats.reading import ItemOrSegment, Reading
from dcam_rdf.formats.records import Item
from dcam_rdf.notices import Notices


def read_turtle(reading: Reading) -> Iterator[ItemOrSegment]:
    yield from _graph(reading, RdfFormat.TURTLE)


def read_ntriples(reading: Reading) -> Iterator[ItemOrSegment]:
    return _graph_of_lines(reading, RdfFormat.N_TRIPLES)


def _graph_of_lines(reading: Reading, syntax: RdfFormat) -> Iterator[ItemOrSegment]:
    earlier_notices = list(reading.notices)
    try:
        items = _graph(reading, syntax)
    except ParseError as error:
        # The failed attempt has noted some repairs, which the next one notes again.
        reading.notices.take()
        reading.notices.extend(earlier_notices)
        if read_relative := _reader_of_relative(error, reading, syntax):
            yield from read_relative(reading)
            return
        bad_lines = _bad_lines_behind(error, reading, syntax)
        if bad_lines.cut_off:  # The file is one record, and nobody knows how much of it is missing.
            raise bad_lines.cut_off from None
        for bad_line in bad_lines.by_number.values():
            yield bad_line.as_warning(reading.source.name)
        items = _parse_graph(reading, _repairing_pass(reading, syntax, reading.notices, bad_lines))
    yield from items


def read_trig(reading: Reading) -> Iterator[ItemOrSegment]:
    if reading.options.get("merge_graphs"):
        return iter(_graph(reading, RdfFormat.TRIG))
    return _dataset(reading, RdfFormat.TRIG)


def read_nquads(reading: Reading) -> Iterator[ItemOrSegment]:
    syntax = RdfFormat.N_QUADS
    if reading.options.get("merge_graphs"):
        return _graph_of_lines(reading, syntax)
    try:
        return _dataset(reading, syntax)
    except ParseError as error:
        if read_relative := _reader_of_relative(error, reading, syntax):
            return read_relative(reading)
        return _dataset_without(_bad_lines_behind(error, reading, syntax), reading, syntax)


def _reader_of_relative(
    error: ParseError, reading: Reading, syntax: RdfFormat
) -> Callable[[Reading], Iterator[ItemOrSegment]] | None:
    """The reader of another format that takes the whole text, so that no line need be given up."""
    is_demanded = reading.notices.strict and reading.options.get("format")
    if is_demanded or isinstance(error, LimitError):
        return None
    readers = (
        (RdfFormat.TURTLE, read_turtle),
        (RdfFormat.N_QUADS, read_nquads),
        (RdfFormat.TRIG, read_trig),
    )
    for relative, read in readers:
        if relative != syntax and _reads_whole(reading.trial(), relative):
            return read
    return None


def _reads_whole(trial: Reading, syntax: RdfFormat) -> bool:
    """In a list of lines a relative URI is damage, so none is resolved against the file's own."""
    chunks = repaired_chunks(trial, trial.document.chunks(), allows_relative=False)
    parser = ParserPass(trial, syntax, chunks, lines=False, repaired=True)
    try:
        with parser.errors():
            deque(parser.quads, maxlen=0)
    except DcamError:
        return False
    return True


def _bad_lines_behind(error: ParseError, reading: Reading, syntax: RdfFormat) -> BadLines:
    """The lines that made an attempt fail. Its error is raised if leaving them out is no remedy."""
    if reading.notices.strict or isinstance(error, LimitError):
        raise error
    bad_lines = BadLines(reading, syntax)
    if not (bad_lines.by_number and bad_lines.has_good_line):
        raise error
    return bad_lines


def _dataset_without(
    bad_lines: BadLines, reading: Reading, syntax: RdfFormat
) -> Iterator[ItemOrSegment]:
    survey = DatasetSurvey(_repairing_pass(reading, syntax, reading.notices.fresh(), bad_lines))
    yield from _losses(bad_lines, survey, reading)
    parser = _repairing_pass(reading, syntax, reading.file_notices, bad_lines)
    yield from records(reading, survey, parser)
    if bad_lines.cut_off:
        raise bad_lines.cut_off


def _losses(bad_lines: BadLines, survey: DatasetSurvey, reading: Reading) -> Iterator[Item]:
    """A warning for each bad line. But a graph that has no good line is a skipped record."""
    skipped_graphs = set()
    for bad_line in bad_lines.by_number.values():
        error, graph = bad_line
        if error is bad_lines.cut_off:
            continue
        if graph is None or graph in skipped_graphs or survey.has_graph(graph):
            yield bad_line.as_warning(reading.source.name)
        else:
            skipped_graphs.add(graph)
            error.message += f" (record {graph.strip('<>')})"
            yield error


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


def _repairing_pass(
    reading: Reading, syntax: RdfFormat, notices: Notices, bad_lines: BadLines | None = None
) -> ParserPass:
    text = bad_lines.other_lines() if bad_lines else reading.document.chunks()
    allows_relative = syntax in (RdfFormat.TURTLE, RdfFormat.TRIG)
    chunks = repaired_chunks(reading.reporting_to(notices), text, allows_relative=allows_relative)
    return ParserPass(reading, syntax, chunks, lines=True, repaired=True)
