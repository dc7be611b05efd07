"""Datasets: a graph to a record, in flat memory even when a graph's quads lie scattered."""

from __future__ import annotations

import pickle
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import groupby, islice
from operator import attrgetter

from pyoxigraph import BlankNode, NamedNode

from dcam_rdf.errors import DcamError, ModelError, StrictError, counted
from dcam_rdf.formats.rdf.quads import NO_URI, Parse
from dcam_rdf.formats.rdf.sinks import new_sink
from dcam_rdf.formats.reading import ItemOrSegment, Reading
from dcam_rdf.formats.records import DEFAULT_GRAPH
from dcam_rdf.io import scratch
from dcam_rdf.mapping.from_rdf import empty_graph_error
from dcam_rdf.mapping.triples import LightTriple, new_uri_table

_GRAPH = attrgetter("graph_name")
_HELD_TRIPLES = 20_000


class Survey:
    """A first pass, which finds where each graph ends. A run is a stretch of one graph's quads."""

    def __init__(self, parse: Parse) -> None:
        self._tables = tables = scratch.database(self)
        tables.execute("CREATE TABLE ends (graph PRIMARY KEY, run) WITHOUT ROWID")
        tables.execute("CREATE TABLE blanks (node, graph)")
        with parse.errors():
            for run, (name, quads) in enumerate(groupby(parse.quads, _GRAPH)):
                graph = str(name)
                tables.execute("REPLACE INTO ends VALUES (?, ?)", (graph, run))
                terms = (term for quad in quads for term in (quad.subject, quad.object))
                blanks = (term.value for term in terms if type(term) is BlankNode)
                while some := set(islice(blanks, 10_000)):
                    tables.executemany(
                        "INSERT INTO blanks VALUES (?, ?)", [(b, graph) for b in some]
                    )

    def last_runs(self) -> Iterator[int]:
        return (run for (run,) in self._tables.execute("SELECT run FROM ends ORDER BY run"))

    def shared_blanks(self) -> int:
        shared = "SELECT 1 FROM blanks GROUP BY node HAVING min(graph) != max(graph)"
        return int(self._tables.execute(f"SELECT count(*) FROM ({shared})").fetchone()[0])

    def blank_names_in_use(self) -> int:
        """How many blank nodes name a graph, and stand in a statement too."""
        used = "SELECT count(DISTINCT node) FROM blanks JOIN ends ON ends.graph = '_:' || node"
        return int(self._tables.execute(used).fetchone()[0])


class _Unfinished:
    """The runs of the graphs that go on later. When they grow many, they wait on disk."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._runs: dict[str, list[list[LightTriple[int]] | DcamError]] = {}
        self._size = 0
        self._tables: scratch.Database | None = None

    def add(self, graph: str, triples: Iterator[LightTriple[int]]) -> None:
        runs = self._runs.setdefault(graph, [])
        try:
            runs.append(run := list(triples))
            self._size += len(run)
        except ModelError as error:
            runs.append(error)
            self._size += 1
        if self._size > _HELD_TRIPLES:
            self._store()

    def _store(self) -> None:
        if self._tables is None:
            self._tables = scratch.database(self)
            self._tables.execute("CREATE TABLE held (graph, runs)")
            self._tables.execute("CREATE INDEX by_graph ON held (graph)")
        rows = ((graph, pickle.dumps(runs)) for graph, runs in self._runs.items())
        self._tables.executemany("INSERT INTO held VALUES (?, ?)", rows)
        self._runs, self._size = {}, 0
        self._reading.known_uris = new_uri_table()

    def take(self, graph: str) -> Iterator[LightTriple[int]]:
        runs = self._runs.pop(graph, [])
        if self._tables:
            stored = "SELECT runs FROM held WHERE graph = ? ORDER BY rowid"
            rows = self._tables.execute(stored, (graph,))
            runs[:0] = [run for (data,) in rows for run in pickle.loads(data)]
        for run in runs:
            if isinstance(run, DcamError):
                raise run
            yield from run


def report_cut_links(reading: Reading, shared: int, names: int) -> None:
    """Tell of the blank nodes that tie one graph to another, as no record can."""
    repair = partial(reading.file_notices.repair, "shared-blank-node")
    if shared:
        problem = f"several graphs share {counted(shared, 'blank node')}"
        repair(problem, "each record gets a node of its own")
    if names:
        problem = f"statements refer to {counted(names, 'graph')} named by a blank node"
        repair(problem, "each graph is a record of its own, and that link is cut")


def records(reading: Reading, survey: Survey, parse: Parse) -> Iterator[ItemOrSegment]:
    report_cut_links(reading, survey.shared_blanks(), survey.blank_names_in_use())
    last_runs = survey.last_runs()
    last_run = next(last_runs, None)
    is_empty = True
    unfinished = _Unfinished(reading)
    with parse.errors():
        for run, (name, quads) in enumerate(groupby(parse.quads, _GRAPH)):
            if run != last_run:
                unfinished.add(str(name), parse.triples(quads))
                continue
            last_run, line = next(last_runs, None), parse.line
            items: Iterable[ItemOrSegment]
            try:
                sink = new_sink(reading)
                sink.add(unfinished.take(str(name)))
                sink.add(parse.triples(quads))
                if sink.is_empty():  # Its every statement was left out.
                    continue
                identifier = _identifier(name, run, reading, line)
                items = sink.finish(parse.prefixes, identifier)
            except (ModelError, StrictError) as error:
                items = [error]
            is_empty = False
            yield from items
    if is_empty:
        # The first of the warnings is added to the error, as its likely cause.
        reading.notices.put_first(reading.file_notices)
        raise empty_graph_error(reading.source.name)


def _identifier(graph: object, run: int, reading: Reading, line: int | None) -> str:
    if isinstance(graph, NamedNode):
        if graph.value.startswith(NO_URI):
            raise ModelError("the name of this graph is not a valid URI", line=line)
        return str(reading.uri(graph.value, line))
    return f"_:g{run + 1}" if isinstance(graph, BlankNode) else DEFAULT_GRAPH


def single_graph(reading: Reading, parse: Parse) -> Iterable[ItemOrSegment]:
    sink = new_sink(reading)
    with parse.errors():
        sink.add(parse.triples(parse.quads))
    return sink.finish(parse.prefixes)
