"""Datasets: a graph to a record, in flat memory even when a graph's quads lie scattered.

A *stretch* is a series of quads of one graph. Quads of the graphs ``A A B A C`` form the stretches
0 (A), 1 (B), 2 (A) and 3 (C). A first pass finds the last stretch of each graph: 1, 2 and 3. The
second pass sets stretch 0 aside, and makes each record as soon as its graph ends: B, A and C.
"""

from __future__ import annotations

import pickle
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from operator import attrgetter
from typing import TypeAlias

from pyoxigraph import BlankNode, NamedNode, Quad

from dcam_rdf.errors import DcamError, ModelError, StrictError, counted
from dcam_rdf.formats.rdf.quads import NO_URI, ParserPass
from dcam_rdf.formats.rdf.sinks import new_sink
from dcam_rdf.formats.reading import ItemOrSegment, Reading
from dcam_rdf.formats.records import DEFAULT_GRAPH
from dcam_rdf.io import scratch
from dcam_rdf.mapping.from_rdf import empty_graph_error
from dcam_rdf.mapping.triples import LightTriple, new_uri_table

_MOST_HELD_TRIPLES = 20_000
_LABELS_AT_ONCE = 10_000

# The triples of a stretch, or the error that its graph is to give.
_HeldStretch: TypeAlias = list[LightTriple[int]] | DcamError


class DatasetSurvey:
    """The first pass, which finds where each graph ends and which blank nodes it has."""

    def __init__(self, parser: ParserPass) -> None:
        database = scratch.database(self)
        self._database = database
        database.execute("CREATE TABLE ends (graph PRIMARY KEY, stretch) WITHOUT ROWID")
        database.execute("CREATE TABLE blanks (node, graph)")
        with parser.errors():
            for stretch, (name, quads) in _stretches(parser):
                graph = str(name)
                database.execute("REPLACE INTO ends VALUES (?, ?)", (graph, stretch))
                labels = _blank_labels(quads)
                while batch := set(islice(labels, _LABELS_AT_ONCE)):
                    rows = [(label, graph) for label in batch]
                    database.executemany("INSERT INTO blanks VALUES (?, ?)", rows)

    def last_stretches(self) -> Iterator[int]:
        rows = self._database.execute("SELECT stretch FROM ends ORDER BY stretch")
        return (stretch for (stretch,) in rows)

    def has_graph(self, name: str) -> bool:
        """Whether any quad is in this graph. Its name is spelt as in N-Quads."""
        query = "SELECT 1 FROM ends WHERE graph = ?"
        return self._database.execute(query, (name,)).fetchone() is not None

    def graph_count(self) -> int:
        return self._count("SELECT count(*) FROM ends")

    def shared_blanks(self) -> int:
        """How many blank nodes stand in more than one graph."""
        shared = "SELECT 1 FROM blanks GROUP BY node HAVING min(graph) != max(graph)"
        return self._count(f"SELECT count(*) FROM ({shared})")

    def blank_names_in_use(self) -> int:
        """How many blank nodes name a graph, and stand in a statement too."""
        return self._count(
            "SELECT count(DISTINCT node) FROM blanks JOIN ends ON ends.graph = '_:' || node"
        )

    def _count(self, query: str) -> int:
        (count,) = self._database.execute(query).fetchone()
        return int(count)


def _stretches(parser: ParserPass) -> Iterator[tuple[int, tuple[object, Iterator[Quad]]]]:
    """The number of each stretch, with its graph's name and its quads."""
    return enumerate(groupby(parser.quads, attrgetter("graph_name")))


def _blank_labels(quads: Iterable[Quad]) -> Iterator[str]:
    for quad in quads:
        for term in (quad.subject, quad.object):
            if type(term) is BlankNode:
                yield term.value


class _UnfinishedGraphs:
    """The stretches of the graphs that go on later. When they grow many, they wait on disk."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._in_memory: dict[str, list[_HeldStretch]] = {}
        self._held_count = 0
        self._database: scratch.Database | None = None

    def add(self, graph: str, triples: Iterator[LightTriple[int]]) -> None:
        stretches = self._in_memory.setdefault(graph, [])
        try:
            stretch = list(triples)
        except ModelError as error:
            stretches.append(error)
            self._held_count += 1
        else:
            stretches.append(stretch)
            self._held_count += len(stretch)
        if self._held_count > _MOST_HELD_TRIPLES:
            self._move_to_disk()

    def _move_to_disk(self) -> None:
        if self._database is None:
            self._database = scratch.database(self)
            self._database.execute("CREATE TABLE held (graph, stretches)")
            self._database.execute("CREATE INDEX by_graph ON held (graph)")
        rows = ((graph, pickle.dumps(stretches)) for graph, stretches in self._in_memory.items())
        self._database.executemany("INSERT INTO held VALUES (?, ?)", rows)
        self._in_memory = {}
        self._held_count = 0
        self._reading.known_uris = new_uri_table()

    def take(self, graph: str) -> Iterator[LightTriple[int]]:
        """The triples that were set aside for a graph, in their order."""
        stretches: list[_HeldStretch] = []
        if self._database:
            query = "SELECT stretches FROM held WHERE graph = ? ORDER BY rowid"
            for (pickled,) in self._database.execute(query, (graph,)):
                stretches += pickle.loads(pickled)
        stretches += self._in_memory.pop(graph, [])
        for stretch in stretches:
            if isinstance(stretch, DcamError):
                raise stretch
            yield from stretch


def records(reading: Reading, survey: DatasetSurvey, parser: ParserPass) -> Iterator[ItemOrSegment]:
    """The second pass, which gives what each graph comes to."""
    report_cut_links(reading, survey.shared_blanks(), survey.blank_names_in_use())
    reading.has_several_graphs = survey.graph_count() > 1
    last_stretches = survey.last_stretches()
    next_to_end = next(last_stretches, None)
    unfinished = _UnfinishedGraphs(reading)
    is_empty = True
    items: Iterable[ItemOrSegment]
    with parser.errors():
        for stretch, (name, quads) in _stretches(parser):
            if stretch != next_to_end:
                unfinished.add(str(name), parser.triples(quads))
                continue
            next_to_end = next(last_stretches, None)
            line = parser.line
            try:
                sink = new_sink(reading)
                sink.add(unfinished.take(str(name)))
                sink.add(parser.triples(quads))
                if sink.is_empty():  # Its every statement was left out.
                    continue
                identifier = _identifier(name, stretch, reading, line)
                items = sink.finish(parser.prefixes, identifier)
            except (ModelError, StrictError) as error:
                items = [error]
            is_empty = False
            yield from items
    if is_empty:
        # The first of the warnings is added to the error, as its likely cause.
        reading.notices.put_first(reading.file_notices)
        raise empty_graph_error(reading.source.name)


def _identifier(name: object, last_stretch: int, reading: Reading, line: int | None) -> str:
    if isinstance(name, BlankNode):
        return f"_:g{last_stretch + 1}"
    if not isinstance(name, NamedNode):
        return DEFAULT_GRAPH
    if name.value.startswith(NO_URI):
        raise ModelError("the name of this graph is not a valid URI", line=line)
    return str(reading.uri(name.value, line))


def report_cut_links(reading: Reading, shared_blanks: int, blank_names_in_use: int) -> None:
    """Tell of the blank nodes that tie one graph to another, since records cannot be so tied."""
    if shared_blanks:
        problem = f"several graphs share {counted(shared_blanks, 'blank node')}"
        remedy = "each record gets a node of its own"
        reading.file_notices.repair("shared-blank-node", problem, remedy)
    if blank_names_in_use:
        graphs = counted(blank_names_in_use, "graph")
        problem = f"statements refer to {graphs} named by a blank node"
        remedy = "each graph is a record of its own, and that link is cut"
        reading.file_notices.repair("shared-blank-node", problem, remedy)
