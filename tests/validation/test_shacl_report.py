"""`Report.graph` and the report in Turtle, held against each other and against plain pyshacl."""

import io
import pickle
from collections import Counter, deque
from math import inf
from pathlib import Path

import pyshacl
import pytest
from rdflib import RDF, SH, XSD, BNode, Literal
from rdflib.collection import Collection

import dcam_rdf as dcam
from tests import oracle
from tests.samples import EX, EXAMPLES, PREFIXES, saved
from tests.validation.shapes.test_engines import generated

ENGINES = ["pyshacl", "fast"]
COMPARED = [SH.focusNode, SH.value, SH.resultSeverity, SH.sourceConstraintComponent]
DESCRIBED = [SH.resultPath, SH.sourceShape, SH.sourceConstraint]
# pyshacl cuts off the description of a deeply nested shape.
COMPARED_DEPTH = 4
DATA = """
ex:a a ex:Book ; ex:by [ ex:home ex:town ], [ ex:name 1 ; ex:home ex:town ] .
ex:town ex:code "x" .
"""
SHAPES = """
ex:S sh:targetClass ex:Book ; sh:property [ sh:path ex:by ; sh:node ex:Named, ex:Housed ] .
ex:Named sh:property [ sh:path ex:name ; sh:minCount 1 ; sh:severity sh:Warning ;
    sh:or ( [ sh:datatype xsd:string ] [ sh:in ( "a"@en 2 ) ] ) ] .
ex:Housed sh:property [ sh:path ex:home ; sh:class ex:Town, ex:Place ; sh:node [
    sh:property [ sh:path ( ex:code [ sh:zeroOrOnePath ex:next ] ) ; sh:minLength 2 ] ] ] .
"""


def files(folder, data, shapes):
    return saved(folder / "d.ttl", PREFIXES + data), saved(folder / "s.ttl", PREFIXES + shapes)


def written(data, **options):
    output = io.StringIO()
    dcam.write_report(data, output, report="turtle", **options)
    return output.getvalue()


def unfolded(graph, node, depth=COMPARED_DEPTH):
    """A blank node as all that is said of it, so that it can be compared between graphs."""
    if not isinstance(node, BNode):
        return node
    if depth == 0:
        return "blank"
    return frozenset((p, unfolded(graph, o, depth - 1)) for p, o in graph.predicate_objects(node))


def results(graph, holder=None, link=SH.result):
    found = Counter()
    for result in graph.objects(holder, link):
        terms = [graph.value(result, name) for name in COMPARED]
        terms = ["blank" if isinstance(term, BNode) else term for term in terms]
        terms += [unfolded(graph, graph.value(result, name)) for name in DESCRIBED]
        found[*terms, frozenset(results(graph, result, SH.detail).items())] += 1
    return found


def from_pyshacl(data, shapes):
    data, shapes = (oracle.rdflib_graph(path) for path in (data, shapes))
    _, report, _ = pyshacl.validate(data, shacl_graph=shapes)
    return report


@pytest.mark.parametrize("engine", ENGINES)
def test_details_and_blank_shapes_are_as_pyshacl_gives_them(engine, tmp_path):
    data, shapes = files(tmp_path, DATA, SHAPES)
    graph = dcam.validate(data, shapes=shapes, engine=engine).graph
    assert any(graph.objects(None, SH.detail / SH.detail))
    assert results(graph) == results(from_pyshacl(data, shapes))
    assert oracle.canonical(graph) == oracle.parsed(written(data, shapes=shapes, engine=engine))


@pytest.mark.parametrize("seed", range(6))
def test_generated_shapes_give_the_report_of_pyshacl_on_both_engines(seed, tmp_path):
    data, shapes = files(tmp_path, *generated(seed, is_odd=False))
    reference, fast = (written(data, shapes=shapes, engine=engine) for engine in ENGINES)
    assert reference == fast
    expected = results(from_pyshacl(data, shapes))
    assert results(oracle.rdflib_graph(data=fast, format="turtle")) == expected
    graph = dcam.validate(data, shapes=shapes).graph
    assert results(graph) == expected
    source = oracle.rdflib_graph(shapes)
    whole = {unfolded(source, node, inf) for node in source.subjects(unique=True)}
    assert {unfolded(graph, node, inf) for node in graph.objects(None, SH.sourceShape)} <= whole


def test_a_blank_sparql_constraint_is_described(tmp_path):
    query = 'ex:S sh:targetNode ex:a ; sh:sparql [ sh:select "SELECT $this WHERE { }" ] .'
    data, shapes = files(tmp_path, DATA, query)
    graph = dcam.validate(data, shapes=shapes).graph
    queries = graph.objects(None, SH.sourceConstraint / SH.select)
    assert list(queries) == [Literal("SELECT $this WHERE { }")]


def test_workers_give_the_same_report_and_each_shape_is_described_once(tmp_path):
    _, shapes = files(tmp_path, DATA, SHAPES)
    # The padding makes the work large enough to be shared out.
    text = f"{PREFIXES}{DATA}#{' ' * 100_000}\n"
    paths = [saved(tmp_path / f"{number}.ttl", text) for number in range(40)]
    alone = written(paths, shapes=shapes)
    assert written(paths, shapes=shapes, jobs=2) == alone
    assert alone.count("sh:minLength") == 1
    graph = dcam.validate(paths, shapes=shapes, jobs=2).graph
    assert results(graph) == results(oracle.rdflib_graph(data=alone, format="turtle"))
    assert len(set(graph.objects(None, SH.result / SH.value))) == 2 * len(paths)


def test_shared_and_cyclic_blank_nodes_of_a_shape_keep_their_form(tmp_path):
    shape = """_:s sh:targetNode ex:a ; sh:in _:list ; ex:same _:list ; ex:self _:s ;
        ex:ring _:ring ; ex:nested ( ( 1 ) () [] ) .
        _:list rdf:first 1 ; rdf:rest ( 2 ) . _:ring rdf:first 1 ; rdf:rest _:ring ."""
    data, shapes = files(tmp_path, DATA, shape)
    graph = dcam.validate(data, shapes=shapes).graph
    (node,) = graph.objects(None, SH.sourceShape)
    assert oracle.canonical(graph.cbd(node)) == oracle.expected(shape)
    assert oracle.canonical(graph) == oracle.parsed(written(data, shapes=shapes))


@pytest.mark.parametrize("choice", ["", "sh:or ( [ sh:nodeKind sh:IRI ] ex:S ) ;"])
def test_the_details_of_a_recursive_shape_come_to_an_end(choice, tmp_path):
    shape = f"""ex:S sh:targetNode ex:a ; sh:class ex:C ;
        sh:property [ {choice} sh:path ex:next ; sh:node ex:S ] ."""
    data, shapes = files(tmp_path, "ex:a ex:next ex:b . ex:b ex:next ex:a .", shape)
    graph = dcam.validate(data, shapes=shapes).graph
    assert EX.b in graph.objects(None, SH.result / SH.detail / SH.focusNode)


def test_literals_are_kept_exactly(tmp_path):
    literals = [
        dcam.ValueString("01", datatype=XSD.integer),
        dcam.ValueString("a  b", datatype=XSD.token),
        dcam.ValueString("yes", datatype=XSD.boolean),
        dcam.ValueString("a\r\n\x07", datatype=XSD.string),
        dcam.ValueString("b", language="EN-gb"),
    ]
    record = dcam.DescriptionSet(
        [dcam.Description([dcam.Statement(EX.p, one) for one in literals])]
    )
    _, shapes = files(tmp_path, "", "[] sh:targetSubjectsOf ex:p ; sh:path ex:p ; sh:in ( 1E0 ) .")
    report = dcam.validate(record, shapes=shapes)
    assert report.graph is report.graph
    for graph in (report.graph, pickle.loads(pickle.dumps(report)).graph):
        values = {(str(v), v.language, v.datatype) for v in graph.objects(None, SH.value)}
        assert values == {(one.text, one.language, one.datatype) for one in literals}
        (allowed,) = set(graph.objects(None, SH["in"]))
        assert [str(member) for member in Collection(graph, allowed)] == ["1E0"]


@pytest.mark.parametrize(
    ("name", "options", "conforms"),
    [
        ("book.ttl", {}, True),
        ("faulty.ttl", {"lint": True}, False),
        ("harvest.xml", {"profile": EXAMPLES / "profile.csv"}, False),
    ],
)
def test_every_kind_of_finding_is_a_result(name, options, conforms):
    report = dcam.validate(EXAMPLES / name, **options)
    (node,) = report.graph.subjects(RDF.type, SH.ValidationReport)
    assert report.graph.value(node, SH.conforms).toPython() is conforms
    assert results(report.graph).total() == len(report.findings)
    assert oracle.canonical(report.graph) == oracle.parsed(written(EXAMPLES / name, **options))


def test_the_reports_of_an_earlier_release_have_a_graph():
    stored = Path(__file__).parents[1] / "stored/reports-1.pickle"
    reports = pickle.loads(stored.read_bytes())
    assert [results(report.graph).total() for report in reports] == [3, 2, 2]


def test_two_reports_share_no_blank_node(tmp_path):
    data, shapes = files(tmp_path, DATA, SHAPES)
    one, other = (dcam.validate(data, shapes=shapes).graph for _ in range(2))
    assert set(one.subjects()).isdisjoint(other.subjects())


@pytest.mark.parametrize("sequence", [list, tuple, deque])
def test_shapes_and_background_may_be_any_sequence(sequence, tmp_path):
    shape = "ex:S sh:targetNode ex:a, ex:town ; sh:class ex:Town ."
    data, shapes = files(tmp_path, DATA, shape)
    known = saved(tmp_path / "known.ttl", PREFIXES + "ex:town a ex:Town .")
    report = dcam.validate(data, shapes=sequence([shapes]), background=sequence([known]))
    assert list(report.graph.objects(None, SH.focusNode)) == [EX.a]
