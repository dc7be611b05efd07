"""Reading JSON-LD, a graph to a record."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from operator import attrgetter

from dcam_rdf.errors import LimitError, ModelError, StrictError
from dcam_rdf.formats.rdf.datasets import report_cut_links
from dcam_rdf.formats.rdf.jsonld import tree
from dcam_rdf.formats.rdf.jsonld.graphs import Graph
from dcam_rdf.formats.rdf.jsonld.nodes import Walk
from dcam_rdf.formats.rdf.sinks import new_sink
from dcam_rdf.formats.reading import ItemOrSegment, Reading
from dcam_rdf.formats.records import DEFAULT_GRAPH
from dcam_rdf.mapping.from_rdf import empty_graph_error


def read(reading: Reading) -> Iterator[ItemOrSegment]:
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
        reading.notices.extend(graph.notices)
        items = [graph.error] if graph.error else _items(graph, walk.contexts.prefixes, reading)
        if items is not None:
            is_empty = False
            yield from items
    if is_empty:
        raise empty_graph_error(reading.source.name)


def _items(
    graph: Graph, prefixes: dict[str, str], reading: Reading
) -> Iterable[ItemOrSegment] | None:
    """What one graph gives, or None if it has no triple."""
    try:
        sink = new_sink(reading)
        sink.add(graph.triples(reading))
        graph.statements.clear()
        if sink.is_empty():
            return None
        return sink.finish(prefixes, _identifier(graph, reading))
    except (ModelError, StrictError) as error:
        return [error]


def _identifier(graph: Graph, reading: Reading) -> str:
    if graph.name is None:
        return DEFAULT_GRAPH
    if graph.name[:2] == "_:":
        return f"_:g{graph.run + 1}"
    return str(reading.uri(graph.name, graph.line))
