import io
import subprocess
import sys
from collections import Counter

import pyshacl
import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import DCTERMS, SH, Graph
from rdflib.compare import isomorphic

import dcam_rdf as dcam
from dcam_rdf.validation import engine
from tests import oracle, strategies
from tests.commands import run
from tests.samples import EX, PREFIXES, PROJECT, caught, oai, oai_record, rules, saved, turtle

SHAPES = PROJECT / "shapes" / "dcam.ttl"
_OBJECTS = strategies.nodes | st.sampled_from([rdflib.Literal("a"), rdflib.Literal("b")])
# Each rule with an example, and a near miss.
CASES = {
    "empty-description-set": ("", "ex:s ex:p 1 ."),
    "multiple-schemes": (
        "ex:s ex:p ex:v . ex:v dcam:memberOf ex:A, ex:B .",
        "ex:v dcam:memberOf ex:A, ex:B .",
    ),
    "scheme-not-uri": ('ex:s dcam:memberOf "LCSH" .', "ex:s dcam:memberOf dcterms:LCSH ."),
    "value-string-not-literal": ("ex:s ex:p [ rdf:value ex:o ] .", "ex:s rdf:value ex:o ."),
    "empty-value": ("ex:s ex:p [ dcam:memberOf ex:A ] .", "ex:s ex:p [ ex:q 1 ] ."),
}


def stock_findings(graph):
    _, report, _ = pyshacl.validate(graph, shacl_graph=Graph().parse(SHAPES))
    return Counter(shape.rpartition(":")[2] for _, shape in report.subject_objects(SH.sourceShape))


@pytest.mark.parametrize("rule", CASES)
def test_stock_pyshacl_and_dcam_report_the_example_and_accept_the_near_miss(rule, tmp_path):
    example, near_miss = (
        saved(tmp_path / f"{n}.ttl", PREFIXES + text) for n, text in enumerate(CASES[rule])
    )
    stock = subprocess.run(
        [sys.executable, "-m", "pyshacl", "-s", SHAPES, "-w", example],
        capture_output=True,
        text=True,
    )
    ours = run("validate", example)
    assert rule in stock.stdout
    assert f"[{rule}]" in ours.stdout
    assert ours.exit_code == stock.returncode == (rule != "empty-value")
    assert run("validate", example, "--strict").exit_code == 1
    assert not stock_findings(Graph().parse(near_miss))
    assert run("validate", near_miss, "--strict").stdout == "conforms: no findings\n"


@settings(max_examples=80)
@given(strategies.graphs(strategies.structural))
def test_the_screen_the_mapper_and_pyshacl_on_the_whole_graph_agree(graph):
    screened = dcam.validate(graph)
    assert Counter(rules(screened)) == stock_findings(graph)
    assert screened == dcam.validate(graph, exhaustive=True)
    with caught() as warnings:
        dcam.from_graph(graph)
    assert {w.rule for w in warnings} == set(rules(screened)) - {"empty-value"}


@settings(max_examples=150)
@given(strategies.graphs(strategies.structural))
def test_the_screen_finds_in_a_file_s_rows_what_pyshacl_finds_in_the_whole(graph):
    with caught():
        text = dcam.dumps(dcam.from_graph(graph), "ntriples")
    assert dcam.validate(io.StringIO(text)) == dcam.validate(io.StringIO(text), exhaustive=True)


@settings(max_examples=60)
@given(st.lists(st.tuples(strategies.nodes, strategies.structural, _OBJECTS), min_size=1))
def test_so_does_one_with_scattered_and_repeated_triples(triples):
    text = "".join(" ".join(term.n3() for term in triple) + " .\n" for triple in triples)
    assert dcam.validate(io.StringIO(text)) == dcam.validate(io.StringIO(text), exhaustive=True)


def test_simple_values_beside_a_fault_are_cited_whole():
    text = f"""{PREFIXES} ex:a ex:p [ rdf:value "a" ] .
        ex:s ex:p [ rdf:value [ dcam:memberOf ex:A ; rdf:value "inner" ] ], [ rdf:value "b" ] ."""
    report = dcam.validate(io.StringIO(text))
    assert report == dcam.validate(io.StringIO(text), exhaustive=True)
    assert '["inner" in ex:A]' in report.findings[0].message


def test_a_library_that_cannot_be_imported_is_not_blamed_on_the_shapes(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyshacl.graph_abstraction", None)
    engine._internals.cache_clear()
    with pytest.raises(
        dcam.DcamError, match=r"^pyshacl is missing or of the wrong version"
    ) as raised:
        dcam.validate([turtle("ex:s ex:p 1 .")] * 2, shapes=SHAPES, engine="pyshacl")
    assert not isinstance(raised.value, dcam.ProfileError)


@pytest.mark.parametrize("length", [10, 5000, 300_000])
def test_a_line_of_any_length_counts_once(length):
    text = f'{PREFIXES}\nex:s ex:p "{"x" * length}" .\nex:s ex:p [ rdf:value ex:o ] .'
    assert [finding.line for finding in dcam.validate(io.StringIO(text)).findings] == [3]


def test_a_finding_about_a_blank_node_names_its_record_property_and_line(tmp_path):
    text = "ex:s ex:p [\ndcterms:subject [\ndcam:memberOf ex:A ;\ndcam:memberOf ex:B ] ] ."
    path = saved(tmp_path / "r.ttl", PREFIXES + text)
    (finding,) = dcam.validate(path).findings
    assert (finding.source, finding.line, finding.resource, finding.property) == (
        str(path),
        4,
        EX.s,
        DCTERMS.subject,
    )
    assert str(finding).startswith(f"{path}:4: violation: <{EX.s}> dcterms:subject: ")
    assert "more than one vocabulary encoding scheme: ex:A, ex:B" in finding.message


def test_a_constructed_set_is_judged_as_its_graph():
    statements = [
        dcam.Statement(EX.p, dcam.NonLiteralValue(EX.v, scheme=scheme)) for scheme in (EX.A, EX.B)
    ]
    report = dcam.validate(dcam.DescriptionSet([dcam.Description(statements)]))
    assert (bool(report), rules(report)) == (False, ["multiple-schemes"])
    assert rules(dcam.validate(Graph())) == ["empty-description-set"]


def test_pyshacl_is_called_once_for_a_fault_that_every_record_has(tmp_path, monkeypatch):
    calls = []
    running_on = engine.CompiledShapes.running_on

    def counted_run(shapes, data):
        calls.append(data)
        return running_on(shapes, data)

    monkeypatch.setattr(engine.CompiledShapes, "running_on", counted_run)
    assert dcam.validate(turtle('ex:s ex:p [ rdf:value "fine" ] .')).conforms
    assert not calls
    reply = oai(
        *(
            oai_record(f"oai:x:{n}", "<dc:title>t</dc:title><dcam:memberOf>x</dcam:memberOf>")
            for n in range(50)
        )
    )
    report = dcam.validate(saved(tmp_path / "r.xml", reply))
    assert [(f.record, f.line) for f in report.findings] == [
        (f"oai:x:{n}", n + 1) for n in range(50)
    ]
    assert len(calls) <= 1


def test_rdflib_s_settings_are_left_as_they_were(monkeypatch):
    monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", False)
    assert not dcam.validate(turtle(CASES["scheme-not-uri"][0]), exhaustive=True).conforms
    assert rdflib.NORMALIZE_LITERALS is False


def test_the_shapes_can_be_had_as_a_graph_and_as_text():
    file = PROJECT / "shapes/dcam.ttl"
    dcam.well_formedness_shapes().remove((None, None, None))
    assert isomorphic(dcam.well_formedness_shapes(), oracle.rdflib_graph(file))
    assert run("shapes").stdout == file.read_text()
