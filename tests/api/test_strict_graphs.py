import pytest
from rdflib import DC, Graph, Literal, URIRef

import dcam_rdf as dcam


@pytest.mark.parametrize("merge_graphs", [False, True])
def test_load_under_strict_refuses_a_graph_that_needs_a_repair(merge_graphs):
    graph = Graph().add((URIRef("http://example.org/a b"), DC.title, Literal("Emma")))
    with pytest.raises(dcam.StrictError):
        dcam.load(graph, strict=True, merge_graphs=merge_graphs)
