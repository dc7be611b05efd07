"""The inputs that an rdflib graph or dataset comes to.

A graph is one record. A dataset gives what a TriG file would: a record for each graph that is not
empty, under that graph's name. rdflib keeps no order among graphs, so the default graph comes
first, then those named by a URI, alphabetically, and last those named by a blank node.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress

from rdflib import BNode, ConjunctiveGraph, Graph
from rdflib.term import Node

from dcam_rdf.collection.inputs import BYTES_OF_A_STATEMENT, InputItem, InputRecord, InputSegments
from dcam_rdf.errors import ModelError, StrictError
from dcam_rdf.formats.reading import ItemOrSegment, Reading, ReadOptions
from dcam_rdf.formats.records import DEFAULT_GRAPH, Record
from dcam_rdf.io.sources import Source
from dcam_rdf.mapping.from_rdf import empty_graph_error
from dcam_rdf.mapping.graph_order import content_of
from dcam_rdf.mapping.graphs import light_triples, map_graph, map_union, own_prefixes
from dcam_rdf.mapping.stores import Index, indexes_by_name, is_dataset
from dcam_rdf.model import uris
from dcam_rdf.notices import Notices

# What stands for the name of a dataset's file in messages, and in an output folder.
_DATASET = "<dataset>"
_PLACE = "dataset"


def inputs_in_graph(graph: Graph, options: ReadOptions) -> Iterator[InputItem]:
    """A graph that cannot be a record gives its error, and so costs no other graph."""
    try:
        is_merged = options.get("merge_graphs")
        if is_dataset(graph) and not is_merged:
            yield from _in_dataset(graph, options)
        else:
            notices = Notices(strict=options.get("strict", False))
            map_triples = map_union if is_merged else map_graph
            description_set = map_triples(graph, notices)
            record = Record(description_set, notices=tuple(notices))
            yield InputRecord(record=record, place="", has_new_notices=True)
    except (ModelError, StrictError) as error:
        yield error


def _in_dataset(dataset: ConjunctiveGraph, options: ReadOptions) -> Iterator[InputSegments]:
    graphs = indexes_by_name(dataset)
    if not graphs:
        raise empty_graph_error(_DATASET)
    prefixes = own_prefixes(dataset)
    reading = Reading(Source(_DATASET, b"", 0), options)
    _report_cut_links(graphs, reading)
    reading.has_several_graphs = len(graphs) > 1

    for position, name in enumerate(_in_order(graphs), start=1):
        index = graphs[name]
        identifier = f"_:g{position}" if isinstance(name, BNode) else str(name or DEFAULT_GRAPH)
        segments: list[ItemOrSegment] = [*reading.file_notices.take()]
        segments += _read_graph(index, identifier, prefixes, reading)
        size = BYTES_OF_A_STATEMENT * sum(map(len, index.values()))
        yield InputSegments(
            source=Source(_DATASET, b"", size),
            segments=segments,
            is_whole_file=len(graphs) == 1,
            place=_PLACE,
        )


def _read_graph(
    index: Index, identifier: str, prefixes: Mapping[str, str], whole: Reading
) -> list[ItemOrSegment]:
    from dcam_rdf.formats.rdf.sinks import new_sink

    # There is no line to show which graph a message is about, so the graph is its source.
    notices = Notices(identifier or _DATASET, strict=whole.notices.strict)
    try:
        if identifier != DEFAULT_GRAPH and not identifier.startswith("_:"):
            identifier = str(uris.repaired(identifier, notices))
        sink = new_sink(whole.reporting_to(notices))
        sink.add(light_triples(index, notices))
        return list(sink.finish(prefixes, identifier))
    except (ModelError, StrictError) as error:
        return [*notices, error.at(notices.source)]


def _in_order(graphs: Mapping[Node | None, Index]) -> list[Node | None]:
    def content(name: Node | None) -> list[tuple[str, ...]]:
        # A bad graph gives its error when its turn comes.
        with suppress(ModelError):
            return content_of(light_triples(graphs[name], Notices()))
        return []

    blank_names = [name for name in graphs if isinstance(name, BNode)]
    others = [name for name in graphs if not isinstance(name, BNode)]
    others.sort(key=lambda name: str(name or DEFAULT_GRAPH))
    return [*others, *sorted(blank_names, key=content)]


def _report_cut_links(graphs: Mapping[Node | None, Index], reading: Reading) -> None:
    from dcam_rdf.formats.rdf.datasets import report_cut_links

    graph_counts: Counter[Node] = Counter()
    for index in graphs.values():
        graph_counts.update(set(_blank_nodes(index)))
    shared = [node for node, count in graph_counts.items() if count > 1]
    names_in_use = [name for name in graphs if name in graph_counts]
    try:
        report_cut_links(reading, len(shared), len(names_in_use))
    except StrictError as error:
        error.ends_file = True
        raise


def _blank_nodes(index: Index) -> Iterator[BNode]:
    for subject, about in index.items():
        if isinstance(subject, BNode):
            yield subject
        for terms in about.values():
            yield from (term for term in terms if isinstance(term, BNode))
