"""Reading JSON-LD, a graph to a record."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from operator import attrgetter

from dcam_rdf.errors import LimitError, ModelError, StrictError
from dcam_rdf.formats.rdf.datasets import report_cut_links
from dcam_rdf.formats.rdf.jsonld import tree
from dcam_rdf.formats.rdf.jsonld.graphs import Graph
from dcam_rdf.formats.rdf.jsonld.nodes import Walk
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.records import DEFAULT_GRAPH, Item


def read(reading: Reading) -> Iterator[Item]:
    walk = Walk(reading)
    try:
        walk.document(tree.parse(reading.document.text(), reading.limits))
    except RecursionError:
        raise LimitError("the nesting depth is more than this format's parser can take") from None
    graphs = sorted(walk.graphs.values(), key=attrgetter("run"))
    if len(graphs) > 1:
        uses = Counter(blank for graph in graphs for blank in graph.blanks())
        names = sum(graph.name in uses for graph in graphs if graph.statements)
        report_cut_links(reading, sum(count > 1 for count in uses.values()), names)
    is_empty = True
    for graph in graphs:
        reading.notices.restore([*reading.notices.drain(), *graph.notices.drain()])
        if item := graph.error or _record(graph, walk.contexts.prefixes, reading):
            is_empty = False
            yield item
    if is_empty:
        reading.mapper().finish({})  # raises the error for an empty graph


def _record(graph: Graph, prefixes: dict[str, str], reading: Reading) -> Item | None:
    reading.lines = None if reading.lines is None else {}
    try:
        mapper = reading.mapper().add(graph.triples(reading))
        graph.statements.clear()
        if not len(mapper):
            return None
        identifier = _identifier(graph, reading)
        return reading.record(mapper.finish(prefixes), identifier)
    except (ModelError, StrictError) as error:
        return error


def _identifier(graph: Graph, reading: Reading) -> str:
    if graph.name is None:
        return DEFAULT_GRAPH
    if graph.name[:2] == "_:":
        return f"_:g{graph.run + 1}"
    return str(reading.uri(graph.name, graph.line))
