import pytest
from rdflib import Dataset

import dcam_rdf as dcam
from tests import oracle
from tests.commands import run
from tests.samples import PREFIXES, rules, saved, turtle

TRIG = PREFIXES + "ex:g { ex:s ex:p _:x, ex:o } ex:h { _:x ex:q 1 . ex:o a ex:C } ex:s ex:p _:x ."
UNION = "ex:s ex:p [ ex:q 1 ], ex:o . ex:o a ex:C ."
SHAPES = "ex:S sh:targetNode ex:s ; sh:property [ sh:path ex:p ; sh:or ( [ sh:nodeKind sh:BlankNode ] ex:T ) ] . ex:T sh:class ex:C ."

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.fixture(params=["trig", "nquads", "json-ld", "dataset"])
def source(request, tmp_path):
    dataset = Dataset()
    dataset.parse(data=TRIG, format="trig")
    if request.param == "dataset":
        return dataset
    return saved(tmp_path / "graphs", dataset.serialize(format=request.param))


def test_all_graphs_are_one_record_in_which_blank_nodes_stay_linked(source):
    (record,) = dcam.iter_records(source, merge_graphs=True)
    assert oracle.canonical(record.description_set) == oracle.expected(UNION)
    assert oracle.canonical(dcam.load(source, merge_graphs=True)) == oracle.expected(UNION)


def test_a_class_in_another_graph_is_explained_and_then_found(source):
    shapes = turtle(SHAPES)
    apart = dcam.validate(source, shapes=shapes)
    assert any("merge_graphs=True" in finding.message for finding in apart.findings)
    assert not dcam.validate(source, shapes=shapes, merge_graphs=True).findings


def test_a_background_is_all_its_graphs(source):
    shapes = turtle("ex:S sh:targetNode ex:o ; sh:class ex:C, ex:D .")
    report = dcam.validate(turtle("ex:a ex:p 1 ."), shapes=shapes, background=source)
    assert rules(report) == ["shacl-class"]


def test_merging_in_place_would_lose_the_names_and_is_refused(tmp_path):
    text = "<urn:x:s> <urn:x:p> <urn:x:o> <urn:x:g> .\n"
    path = saved(tmp_path / "graphs.nq", text)
    result = run("convert", path, "--merge-graphs", "-o", path)
    assert (result.exit_code, path.read_text()) == (2, text)
    assert "urn:x:g" in result.stderr
