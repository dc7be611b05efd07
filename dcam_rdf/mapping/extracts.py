"""The triples of one record, out of a graph that holds many.

They are those of one resource, and those of each of its values that has a URI. A blank node is a
part of whatever uses it, so the triples of a resource include those of its blank values, to any
depth. A value's scheme is no value, and nor is the value of a value followed.

The store is asked for these subjects alone, so the size of the graph makes no difference.
"""

from __future__ import annotations

from collections.abc import Sequence

from rdflib import BNode, Graph, URIRef
from rdflib.term import Node

from dcam_rdf.mapping import endpoints
from dcam_rdf.mapping.stores import GrowingIndex, Index, add_to_index
from dcam_rdf.model.namespaces import MEMBER_OF


def index_about(resource: Node, graph: Graph) -> Index:
    """The record's triples. The index is empty if the resource is the subject of none."""
    own = _with_blank_values([resource], graph)
    value_uris: dict[Node, None] = {}
    for properties in own.values():
        for predicate, terms in properties.items():
            if predicate != MEMBER_OF:
                value_uris.update((term, None) for term in terms if isinstance(term, URIRef))
    if not value_uris:
        return own
    return _with_blank_values([resource, *value_uris], graph)


def _with_blank_values(subjects: Sequence[Node], graph: Graph) -> GrowingIndex:
    if endpoints.is_endpoint(graph.store):
        graph = endpoints.copy_around(graph, subjects)
    index: GrowingIndex = {}
    waiting = list(dict.fromkeys(subjects))
    seen = set(waiting)
    # The list is a queue, which grows during the loop.
    for subject in waiting:
        for triple in graph.triples((subject, None, None)):
            add_to_index(triple, index)
            _, _, term = triple
            if isinstance(term, BNode) and term not in seen:
                seen.add(term)
                waiting.append(term)
    return index
