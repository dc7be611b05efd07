"""Getting the triples out of rdflib's graphs, datasets and query results, whatever their store.

They come as an *index*: by subject, then by predicate, with the objects in the order in which
``graph.objects(subject, predicate)`` gives them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any, TypeAlias, TypeGuard

from rdflib import BNode, ConjunctiveGraph, Dataset, Graph
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID, ReadOnlyGraphAggregate
from rdflib.query import Result
from rdflib.store import Store
from rdflib.term import Node

from dcam_rdf.errors import expect
from dcam_rdf.mapping.endpoints import Triple, is_endpoint, quads_at
from dcam_rdf.rdflib_internals import memory_index

GraphOrResult: TypeAlias = Graph | Result
Index: TypeAlias = Mapping[Node, Mapping[Node, Iterable[Node]]]
GrowingIndex: TypeAlias = dict[Node, dict[Node, list[Node]]]
# A function like `Graph.triples`, which gives the triples that match a pattern.
_Search: TypeAlias = Callable[[Any], Iterable[Triple]]

_ANY_TRIPLE = (None, None, None)


def graph_in(given: GraphOrResult) -> Graph:
    """A graph itself, or the graph that a CONSTRUCT or DESCRIBE query gave."""
    if not isinstance(given, Result):
        expect(given, Graph, "graph", "an rdflib Graph")
        return given
    if given.graph is None:
        raise TypeError(
            f"the result of this {given.type} query is no graph; use CONSTRUCT or DESCRIBE"
        )
    return given.graph


def is_dataset(graph: Graph) -> TypeGuard[ConjunctiveGraph]:
    """A `Dataset` is a `ConjunctiveGraph`. So is an aggregate, but it stands for one graph."""
    return isinstance(graph, ConjunctiveGraph) and not isinstance(graph, ReadOnlyGraphAggregate)


def index_of_graph(graph: Graph) -> Index:
    """The triples that ``graph.triples`` gives. Of a dataset, that is its default graph."""
    # Taking the store's own index, where it holds just this graph, halves the time of from_graph.
    index = memory_index(graph.store)
    is_ordinary = type(graph).triples is Graph.triples
    if index is not None and is_ordinary and len(graph) == len(graph.store) == _size(index):
        return index
    return _index_by_search(graph.triples, graph.store)


def index_of_union(graph: Graph) -> Index:
    """The triples of all the graphs of a dataset, or those of a plain graph."""
    if not is_dataset(graph):
        return index_of_graph(graph)
    if not is_endpoint(graph.store):
        return _index_by_search(partial(_in_any_graph, graph.store), graph.store)
    # An endpoint that is asked about no graph in particular answers for its default graph.
    index: GrowingIndex = {}
    for triple, _ in quads_at(graph.store):
        add_to_index(triple, index)
    return index


def indexes_by_name(dataset: ConjunctiveGraph) -> Mapping[Node | None, Index]:
    """Each graph of a dataset that is not empty. The default graph's name is None."""
    default_names = _default_names(dataset)
    indexes: dict[Node | None, GrowingIndex] = {}
    for triple, name in _quads(dataset.store):
        index = indexes.setdefault(None if name in default_names else name, {})
        add_to_index(triple, index)
    return indexes


def count_unseen_graphs(graph: Graph, subject: Node | None = None) -> int:
    """How many graphs of a dataset hold triples, and are no part of its default graph.

    With a ``subject``, only the triples about that count.
    """
    if not is_dataset(graph) or graph.default_union:
        return 0
    store = graph.store
    pattern: Any = (subject, None, None)
    if subject is None:
        names = {name for name in _names_in(store) if len(Graph(store, name))}
    elif is_endpoint(store):
        names = set(map(_name_of, store.contexts(pattern)))
    else:
        names = {_name_of(one) for _, contexts in store.triples(pattern, None) for one in contexts}
    return len(names - {_default_name(graph)})


def _default_name(dataset: ConjunctiveGraph) -> Node:
    graph: Graph = (
        dataset.default_graph if isinstance(dataset, Dataset) else dataset.default_context
    )
    return graph.identifier


def _default_names(dataset: ConjunctiveGraph) -> set[Node]:
    """A `ConjunctiveGraph` may lie over a store that a `Dataset` has filled."""
    return {_default_name(dataset), DATASET_DEFAULT_GRAPH_ID}


def _names_in(store: Store) -> list[Any]:
    return [_name_of(context) for context in store.contexts()]


def _name_of(context: Any) -> Node:
    """Some stores give a graph, and some give its name."""
    name: Node = context.identifier if isinstance(context, Graph) else context
    return name


def _quads(store: Store) -> Iterator[tuple[Triple, Node]]:
    """Each triple with the name of its graph."""
    if is_endpoint(store):
        for triple, name in quads_at(store):
            yield triple, name or DATASET_DEFAULT_GRAPH_ID
        return
    subjects = memory_index(store)
    if subjects is None:
        for name in dict.fromkeys([DATASET_DEFAULT_GRAPH_ID, *_names_in(store)]):
            for triple in _by_subject(Graph(store, name).triples, store):
                yield triple, name
        return
    # This store searches all graphs to answer for one. Asking graph by graph would take quadratic
    # time where every graph says something of the same subject.
    for subject in list(subjects):
        pattern: Any = (subject, None, None)
        for triple, contexts in store.triples(pattern, None):
            for context in contexts:
                yield triple, _name_of(context)


def _in_any_graph(store: Store, pattern: Any) -> Iterator[Triple]:
    for triple, _ in store.triples(pattern, None):
        yield triple


def _by_subject(search: _Search, store: Store) -> Iterator[Triple]:
    """All triples. A store keeps their order only when it is asked about one subject."""
    if is_endpoint(store):
        yield from search(_ANY_TRIPLE)
        return
    for subject in _subjects_of(search(_ANY_TRIPLE), store):
        yield from search((subject, None, None))


def _subjects_of(triples: Iterable[Triple], store: Store) -> Iterable[Node]:
    """The subjects, in the order in which they were added if that is known and may matter.

    It matters between blank nodes that look alike and that nothing points to. Finding it takes a
    pass over the subjects of all the store's graphs, which other graphs are spared.
    """
    subjects: dict[Node, None] = {}
    blank_values = set()
    for subject, _, term in triples:
        subjects[subject] = None
        if type(term) is BNode:
            blank_values.add(term)
    unused = [node for node in subjects if type(node) is BNode and node not in blank_values]
    stored = memory_index(store)
    if stored is None or len(unused) < 2:
        return subjects
    return [subject for subject in list(stored) if subject in subjects]


def _index_by_search(search: _Search, store: Store) -> Index:
    index: GrowingIndex = {}
    for triple in _by_subject(search, store):
        add_to_index(triple, index)
    return index


def add_to_index(triple: Triple, index: GrowingIndex) -> None:
    subject, predicate, term = triple
    index.setdefault(subject, {}).setdefault(predicate, []).append(term)


def _size(index: Mapping[Node, Mapping[Node, Mapping[Node, object]]]) -> int:
    return sum([len(terms) for about in index.values() for terms in about.values()])
