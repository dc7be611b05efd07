"""Datasets: a graph to a record, in flat memory even when a graph's quads lie scattered."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby, islice
from operator import attrgetter

from pyoxigraph import BlankNode, NamedNode

from dcam_rdf.errors import DcamError, ModelError, StrictError, counted
from dcam_rdf.formats.rdf.quads import Parse
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.records import DEFAULT_GRAPH, Item, Record
from dcam_rdf.io import scratch
from dcam_rdf.mapping.mapper import Mapper

_GRAPH = attrgetter("graph_name")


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


def records(reading: Reading, survey: Survey, parse: Parse) -> Iterator[Item]:
    if shared := survey.shared_blanks():
        problem = f"several graphs share {counted(shared, 'blank node')}"
        reading.file_notices.repair(
            "shared-blank-node", problem, "each record gets a node of its own"
        )
    last_runs = survey.last_runs()
    last_run = next(last_runs, None)
    is_empty = True
    unfinished: dict[object, tuple[Mapper | DcamError, dict[int, int] | None]] = {}
    with parse.errors():
        for run, (name, quads) in enumerate(groupby(parse.quads, _GRAPH)):
            if name not in unfinished:
                reading.lines = None if reading.lines is None else {}
                unfinished[name] = reading.mapper(), reading.lines
            mapper, reading.lines = unfinished.pop(name)
            try:
                if isinstance(mapper, Mapper):
                    mapper.add(parse.triples(quads))
            except (ModelError, StrictError) as error:
                mapper = error
            if run != last_run:
                unfinished[name] = mapper, reading.lines
                continue
            last_run = next(last_runs, None)
            if isinstance(mapper, Mapper) and not len(mapper):  # its every key was left out
                continue
            is_empty = False
            try:
                if isinstance(mapper, DcamError):
                    raise mapper
                identifier = _identifier(name, run, reading, parse)
                item: Item = reading.record(mapper.finish(parse.quads.prefixes), identifier)
            except (ModelError, StrictError) as error:
                item = error
            yield item
    if is_empty:
        reading.mapper().finish({})  # raises the error for an empty graph


def _identifier(graph: object, run: int, reading: Reading, parse: Parse) -> str:
    if isinstance(graph, NamedNode):
        return str(reading.uri(graph.value, parse.line))
    return f"_:g{run + 1}" if isinstance(graph, BlankNode) else DEFAULT_GRAPH


def single_graph(reading: Reading, parse: Parse) -> Record:
    with parse.errors():
        mapper = reading.mapper().add(parse.triples(parse.quads))
    return reading.record(mapper.finish(parse.quads.prefixes))
