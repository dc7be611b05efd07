"""rdflib's graphs, datasets and query results as input."""

import io
import os
import subprocess
import sys

import pytest
from rdflib import DCTERMS, BNode, ConjunctiveGraph, Dataset, Graph, Literal, URIRef
from rdflib.graph import ReadOnlyGraphAggregate
from rdflib.plugins.stores.auditable import AuditableStore
from rdflib.plugins.stores.memory import Memory

import dcam_rdf as dcam

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

HEAD = """@prefix d: <http://purl.org/dc/terms/> . @prefix m: <http://purl.org/dc/dcam/> .
@prefix sh: <http://www.w3.org/ns/shacl#> . @prefix : <urn:x:> .
"""
TRIG = """:list d:title "List" .
:g1 { :a d:title "A" ; d:creator "One", "Two", "Three" . :b d:title "B" }
:g2 { :c d:title "C" ; d:subject [ d:title "Rivers" ] }
_:g { :d d:title "D" }
"""
BOOK = URIRef("urn:x:a")


class OtherStore(Memory):
    """It can be read only through the public interface of a store."""


def dataset(text=TRIG, **options):
    return Dataset(**options).parse(data=HEAD + text, format="trig")


def graph_of(text, store="default"):
    return Graph(store).parse(data=HEAD + text, format="turtle")


def converted(inputs, **options):
    output = io.StringIO()
    dcam.convert(inputs, output, to="nquads", **options)
    return output.getvalue()


@pytest.mark.parametrize("options", [{}, {"split": True}, {"jobs": 2}])
@pytest.mark.parametrize(
    "make",
    [Dataset, ConjunctiveGraph, lambda: Dataset(default_union=True), lambda: Dataset(OtherStore())],
)
def test_a_dataset_gives_what_its_trig_file_gives(make, options):
    given = make()
    given.parse(data=HEAD + TRIG, format="trig")
    from_file = converted(io.StringIO(HEAD + TRIG), format="trig", **options)
    assert converted(given, **options) == from_file


def test_graphs_come_by_name_and_empty_ones_give_no_record():
    given = dataset(
        '_:x { :a d:title "X" } :z { :a d:title "Z" } :k { :a d:title "K" } :a d:date 1 .'
    )
    given.graph(URIRef("urn:x:empty"))
    identifiers = [record.identifier for record in dcam.iter_records(given)]
    assert identifiers == ["", "urn:x:k", "urn:x:z", "_:g4"]
    with pytest.raises(dcam.DcamError, match="no triple"):
        list(dcam.iter_records(Dataset()))


def test_the_files_of_a_dataset_are_named_after_its_graphs(tmp_path):
    dcam.convert(dataset(':g1 { :a d:title "A" } :g2 { :a d:title "B" }'), tmp_path, to="turtle")
    assert sorted(os.listdir(tmp_path)) == ["dataset+urn_x_g1.ttl", "dataset+urn_x_g2.ttl"]


def test_a_fault_in_a_named_graph_is_found_and_its_graph_is_named():
    report = dcam.validate(dataset(TRIG + ":bad { :e d:subject [ m:memberOf d:LCSH, d:DDC ] }"))
    assert not report.conforms
    (finding,) = report.findings
    assert "urn:x:bad" in str(finding)


def test_a_bad_graph_costs_no_other():
    given = dataset()
    bad = given.graph(URIRef("urn:x:bad"))
    bad.add((Literal("text"), DCTERMS.title, Literal("T")))
    errors = []
    assert len(list(dcam.iter_records(given, on_error=errors.append))) == 4
    good = graph_of(':a d:title "A" .')
    assert len(list(dcam.iter_records([good, bad, good], on_error=errors.append))) == 2
    assert [error.source for error in errors] == ["urn:x:bad", None]
    assert all("literal subject" in error.message for error in errors)


def test_blank_nodes_that_tie_graphs_together_are_reported():
    given = dataset(":g1 { :a d:creator _:p ; d:source _:g } _:g { :b d:creator _:p }")
    with pytest.warns(dcam.DcamWarning) as caught:
        assert len(list(dcam.iter_records(given))) == 2
    shared, named = (str(warning.message) for warning in caught)
    assert "share 1 blank node" in shared
    assert "1 graph named by a blank node" in named
    with pytest.raises(dcam.DcamError, match="share 1 blank node"):
        list(dcam.iter_records(given, strict=True))


def test_from_graph_tells_of_the_graphs_that_it_leaves():
    with pytest.warns(dcam.DcamWarning, match="3 named graphs.*iter_records"):
        assert [description.uri for description in dcam.from_graph(dataset())] == [
            URIRef("urn:x:list")
        ]
    with pytest.raises(dcam.DcamError, match="iter_records"):
        dcam.from_graph(dataset(), strict=True)
    with pytest.raises(dcam.ModelError, match="iter_records"):
        dcam.from_graph(dataset(':g { :a d:title "A" }'))
    assert len(dcam.from_graph(dataset(default_union=True), strict=True)) == 6


def test_shapes_vocabularies_and_serializers_take_all_graphs():
    shapes = dataset(
        ":g1 { :S sh:targetNode :a ; sh:property :P } :g2 { :P sh:path d:date ; sh:minCount 1 }"
    )
    assert not dcam.validate(graph_of(':a d:title "A" .'), shapes=shapes).conforms
    terms = dataset(":g { :shelf a <http://www.w3.org/1999/02/22-rdf-syntax-ns#Property> }")
    assert dcam.load_vocabulary(terms)
    record = dcam.loads(dataset().serialize(format="dc-text"))
    assert len(record) == 6
    assert list(record.texts("dcterms:creator", about=BOOK)) == ["One", "Two", "Three"]


@pytest.mark.parametrize("query", ["CONSTRUCT WHERE { ?s ?p ?o }", "DESCRIBE <urn:x:a>"])
def test_a_query_result_is_a_graph(query):
    graph = graph_of(':a d:title "A" ; d:date "2020" .')
    (record,) = dcam.iter_records(graph.query(query))
    assert record.description_set == dcam.from_graph(graph.query(query)) == dcam.from_graph(graph)


@pytest.mark.parametrize("function", [dcam.from_graph, dcam.validate, dcam.load_vocabulary])
@pytest.mark.parametrize("query", ["SELECT * { ?s ?p ?o }", "ASK { ?s ?p ?o }"])
def test_other_query_results_are_refused(function, query):
    with pytest.raises(TypeError, match="use CONSTRUCT"):
        function(graph_of(':a d:title "A" .').query(query))


@pytest.mark.parametrize("data", [b"<a> <b> <c> .", bytearray(b"<a> <b> <c> ."), b""])
@pytest.mark.parametrize(
    "name",
    "load iter_records validate stats load_vocabulary load_profile describe_columns".split(),
)
def test_bytes_are_pointed_to_loads(name, data):
    with pytest.raises(TypeError, match="with loads"):
        getattr(dcam, name)(data)


def test_dump_records_gives_the_warnings_of_a_graph():
    graph = Graph().add((BOOK, DCTERMS.source, URIRef("urn:x:a[1]")))
    with pytest.warns(dcam.DcamWarning, match="not a valid URI"):
        dcam.dump_records([graph], io.StringIO(), "jsonl")


@pytest.mark.parametrize("store", [Memory, OtherStore, lambda: AuditableStore(Memory())])
def test_values_keep_the_order_of_the_graph(store):
    graph = graph_of(':a d:creator "One", "Two", "Three", "Four", "Five" .', store())
    for given in (graph, ReadOnlyGraphAggregate([graph])):
        (record,) = dcam.iter_records(given)
        authors = record.description_set.texts("dcterms:creator")
        assert list(authors) == ["One", "Two", "Three", "Four", "Five"]


def test_removed_triples_and_those_of_other_graphs_in_the_store_are_not_seen():
    graph = graph_of(':a d:title "A" .')
    expected = dcam.from_graph(graph)
    for triple in [(Literal("gone"), DCTERMS.title, BOOK), (BOOK, BNode(), BOOK)]:
        graph.add(triple).remove(triple)
    assert dcam.from_graph(graph) == expected
    Graph(graph.store).add((BOOK, DCTERMS.date, Literal("2020")))
    assert dcam.from_graph(graph) == expected


PROGRAM = """
import sys, warnings, rdflib, dcam_rdf as dcam
warnings.showwarning = lambda message, *_: print(message)
warnings.simplefilter("ignore", DeprecationWarning)
text = sys.stdin.read()
union = rdflib.Dataset(default_union=True).parse(data=text, format="trig")
graph = rdflib.Graph().parse(data=text.partition("# Graphs")[0], format="turtle")
for given in (graph, union):
    record = dcam.from_graph(given)
    print(record.primary, list(record))
    dcam.convert(given, sys.stdout, to="trig")
print(dcam.from_graph(graph + rdflib.Graph()).primary.uri)
print(union.serialize(format="dc-text"))
"""
TANGLE = """:b d:title "B" ; d:creator "Z", "Y", [ d:title "X" ], _:shared ; d:source <urn:x:[1]> .
:a d:title "A" ; d:creator "One", "Two", [ d:title "Three" ], _:shared ; d:source <urn:x:[2]> .
[] d:hasPart [ d:hasPart [ d:date "2" ] ] . [] d:hasPart [ d:hasPart [ d:date "1" ] ] .
[] d:creator _:shared . [] d:creator [] . [] d:date "1", "2" . [] d:date "2", "1" .
[] d:source _:p . [] d:source _:q . [] d:relation _:p . [] d:relation _:q . _:q d:date "3" .
[] d:isPartOf _:e . [] d:isPartOf _:f . :c d:hasPart _:e, _:f .
_:x d:relation _:y . _:y d:relation _:z . _:z d:relation _:x ; d:date "4" .
# Graphs
_:g { :d d:title "D" } _:h { :d d:title "E" } _:i { [] d:title "F" } :g { :e d:title "G" }
"""


def test_the_result_is_the_same_under_any_hash_seed():
    outputs = set()
    for seed in range(4):
        environment = {**os.environ, "PYTHONHASHSEED": str(seed)}
        command = [sys.executable, "-c", PROGRAM]
        outputs.add(
            subprocess.check_output(command, input=HEAD + TANGLE, env=environment, text=True)
        )
    assert len(outputs) == 1
