"""Getting triples from a SPARQL endpoint.

Each search is a request, and the label of a blank node holds only within one reply. So whatever
belongs together is asked for in one query.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from rdflib import RDF, BNode, ConjunctiveGraph, Graph
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.store import Store
from rdflib.term import Node

from dcam_rdf.errors import ModelError
from dcam_rdf.model.uris import fault_of

Triple: TypeAlias = tuple[Node, Node, Node]

_EVERY_QUAD = "SELECT ?s ?p ?o ?g WHERE { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }"
# Few records nest their blank nodes deeper than this, so one request is usually enough.
_USUAL_DEPTH = 2


def is_endpoint(store: Store) -> bool:
    return hasattr(store, "query_endpoint")


def quads_at(store: Any) -> Iterator[tuple[Triple, Node | None]]:
    """Each triple with the name of its graph, which is None for the default graph."""
    for row in store.query(_EVERY_QUAD):
        yield (row.s, row.p, row.o), row.g


def copy_around(graph: Graph, subjects: Sequence[Node]) -> Graph:
    """A local graph with the triples of some URIs, and of the blank nodes that they lead to."""
    if any(isinstance(subject, BNode) for subject in subjects):
        raise ModelError("a SPARQL endpoint cannot be asked about a blank node")
    depth = _USUAL_DEPTH
    triples = _triples_within(depth, graph, subjects)
    while _has_undescribed_blank(triples):
        depth *= 2
        deeper_triples = _triples_within(depth, graph, subjects)
        if len(deeper_triples) == len(triples):
            break  # Nothing is said of those nodes.
        triples = deeper_triples
    copy = Graph()
    copy += triples
    return copy


def _has_undescribed_blank(triples: list[Triple]) -> bool:
    subjects = {subject for subject, _, _ in triples}
    return any(isinstance(term, BNode) and term not in subjects for _, _, term in triples)


def _triples_within(depth: int, graph: Graph, subjects: Sequence[Node]) -> list[Triple]:
    """The triples up to so many blank nodes away. A whole RDF list counts as one step."""
    # A URI that is not valid could break out of its brackets, and is the subject of nothing.
    uris = " ".join(f"<{uri}>" for uri in map(str, subjects) if not fault_of(uri))
    # Each alternative starts from the URIs itself, as an engine may work it out by itself.
    path = f"VALUES ?n0 {{ {uris} }}"
    alternatives = []
    for step in range(depth + 1):
        alternatives.append(f"{{ {path} ?n{step} ?p ?o BIND(?n{step} AS ?s) }}")
        path += f" ?n{step} ?p{step} ?b{step} FILTER isBlank(?b{step})"
        path += f" ?b{step} <{RDF.rest}>* ?n{step + 1} ."
    query = f"SELECT DISTINCT ?s ?p ?o {{ {' UNION '.join(alternatives)} }}"
    store: Any = graph.store
    # `Graph.query` would ask for a graph with rdflib's own name for the default one.
    is_default = isinstance(graph, ConjunctiveGraph) or graph.identifier == DATASET_DEFAULT_GRAPH_ID
    rows = store.query(query, queryGraph=None if is_default else graph.identifier)
    return [(row.s, row.p, row.o) for row in rows]
