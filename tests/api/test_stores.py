"""Graphs in other stores than rdflib's own, and one record out of a graph of many."""

import http.server
import threading
from urllib.parse import parse_qs, urlparse

import pyoxigraph as ox
import pytest
from rdflib import BNode, Dataset, Graph
from rdflib.plugins.stores.sparqlstore import SPARQLStore

import dcam_rdf as dcam
from tests import oracle
from tests.samples import EX, PREFIXES, rules, turtle

RECORD = """
    ex:book dc:title "Tides" ; dc:creator ex:pell ; dc:subject ex:moon, [ dcam:memberOf ex:list ; rdf:value "Sea" ] ;
        dc:relation ( 1 2 3 4 5 6 7 8 9 [ dc:creator ex:orr ] ) ; dc:source [], _:shared ;
        dc:coverage [ ex:in [ ex:in [ ex:in [ ex:in [ ex:in [ rdfs:label "deep" ] ] ] ] ] ] .
    ex:pell foaf:name "Pell" ; foaf:knows ex:kay ; foaf:made ex:book ; foaf:based_near _:shared .
    _:shared rdfs:label "Port Orr" .
    ex:moon dcam:memberOf ex:list ; rdf:value "Moon" .
    ex:orr foaf:name "Orr" .
"""
THE_REST = """
    ex:kay foaf:name "Kay" . ex:list dc:title "A list" .
    ex:review dc:title "A review" ; dc:subject ex:book ; dc:creator [ foaf:name "Anon" ] .
"""


@pytest.fixture(autouse=True)
def _network_off():
    """These tests talk to an endpoint of their own, on the loopback interface."""


class Endpoint(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        arguments = parse_qs(urlparse(self.path).query)
        graphs = [ox.NamedNode(name) for name in arguments.get("default-graph-uri", [])]
        results = self.server.store.query(arguments["query"][0], default_graph=graphs or None)
        self.send_response(200)
        self.send_header("Content-Type", "application/sparql-results+xml")
        self.end_headers()
        self.wfile.write(results.serialize(format=ox.QueryResultsFormat.XML))

    def log_message(self, *arguments):
        pass


@pytest.fixture(params=["memory", "Oxigraph", "endpoint"])
def dataset_of(request):
    """A function that puts TriG into each kind of store."""
    if request.param != "endpoint":
        store = "default" if request.param == "memory" else request.param
        yield lambda trig: Dataset(store).parse(data=PREFIXES + trig, format="trig")
        return
    with http.server.HTTPServer(("127.0.0.1", 0), Endpoint) as server:
        server.store = ox.Store()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()

        def served(trig):
            server.store.load(PREFIXES + trig, ox.RdfFormat.TRIG)
            return Dataset(SPARQLStore(f"http://127.0.0.1:{server.server_port}/"))

        yield served
        server.shutdown()


def test_one_record_has_its_blank_values_and_its_values_descriptions_and_no_more(dataset_of):
    record = dcam.from_graph(dataset_of(RECORD + THE_REST), about=EX.book)
    assert oracle.canonical(record) == oracle.expected(RECORD)
    assert record.primary.uri == EX.book


def test_the_resource_is_primary_though_the_rule_would_find_another(dataset_of):
    record = dcam.from_graph(dataset_of(RECORD), about=str(EX.pell))
    assert record.text("foaf:name") == "Pell"
    assert record.text("foaf:made") == "Tides"


def test_a_record_comes_out_of_a_named_graph(dataset_of):
    store = dataset_of("ex:a ex:p 1 . ex:g { ex:a ex:p [ rdf:value 2 ] }").store
    assert dcam.from_graph(Graph(store, EX.g), about=EX.a).texts(EX.p) == ["2"]


def test_a_uri_that_is_the_subject_of_nothing_is_named(dataset_of):
    with pytest.raises(dcam.EmptyError, match=f"no triple about <{EX.kay}>"):
        dcam.from_graph(dataset_of(RECORD), about=EX.kay)


def test_what_other_graphs_say_of_the_resource_is_not_left_out_in_silence(dataset_of):
    dataset = dataset_of("ex:a ex:p 1 . ex:b ex:p 1 . ex:g { ex:a ex:p 2 . ex:c ex:p 3 }")
    assert dcam.from_graph(dataset, about=EX.b).texts(EX.p) == ["1"]
    with pytest.warns(dcam.DcamWarning, match=f"1 named graph about <{EX.a}>"):
        dcam.from_graph(dataset, about=EX.a)
    with pytest.raises(dcam.EmptyError, match="1 named graph"):
        dcam.from_graph(dataset, about=EX.c)


def test_the_store_is_asked_only_about_the_record_s_subjects():
    asked = []

    class Watched(Graph):
        def triples(self, pattern):
            asked.append(pattern[0])
            return super().triples(pattern)

    graph = Watched().parse(data=PREFIXES + RECORD + THE_REST, format="turtle")
    asked.clear()
    dcam.from_graph(graph, about=EX.book)
    uris = {subject for subject in asked if not isinstance(subject, BNode)}
    assert {uri for uri in uris if "22-rdf-syntax" not in uri} == {
        EX.book,
        EX.pell,
        EX.moon,
        EX.orr,
    }


def test_shapes_background_and_vocabularies_are_all_the_graphs_of_any_store(dataset_of):
    dataset = dataset_of("""
        ex:S sh:targetNode ex:a ; sh:nodeKind sh:IRI .
        ex:g { ex:T sh:targetNode ex:a ; sh:property [ sh:path ex:date ; sh:minCount 1 ], [ sh:path ex:p ; sh:class ex:C ] .
               ex:b a ex:C . ex:p rdfs:subPropertyOf dc:relation . }
    """)
    report = dcam.validate(turtle("ex:a ex:p ex:b ."), shapes=dataset, background=dataset)
    assert rules(report) == ["shacl-min-count"]
    assert EX.p in dcam.load_vocabulary(dataset)
    assert "minCount" in dataset.serialize(format="dc-text")


def test_each_graph_of_any_store_is_a_record(dataset_of):
    dataset = dataset_of(
        'ex:a dc:title "A" . ex:g { ex:b dc:title "B" ; dc:creator [ foaf:name "N" ] }'
    )
    first, second = dcam.iter_records(dataset)
    assert (first.identifier, first.description_set.text("dc:title")) == ("", "A")
    assert (second.identifier, second.description_set.text("dc:creator")) == (str(EX.g), "N")


@pytest.mark.parametrize("format", ["oai_dc", "qualifieddc", "dc-xml", "html", "csv"])
def test_a_flat_format_takes_the_strings_of_oxigraph_for_plain_text(format):
    record = dcam.DescriptionSet.from_dict({"dc:title": "Tides"})
    stored = dcam.from_graph(dcam.to_graph(record, Graph(store="Oxigraph")))
    assert stored.primary.value("dc:title").datatype.endswith("#string")
    assert dcam.dumps(stored, format) == dcam.dumps(record, format)
