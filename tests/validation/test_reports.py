import csv
import io
import json

from rdflib import RDF, SH, Graph, Literal

import dcam_rdf as dcam
from tests.commands import run
from tests.samples import EX, EXAMPLES, PREFIXES, saved

FAULTY = EXAMPLES / "faulty.ttl"


def test_the_json_report():
    result = run("validate", FAULTY, "--report", "json")
    report = json.loads(result.stdout)
    assert (result.exit_code, report) == (1, dcam.validate(FAULTY).as_dict())
    assert report["conforms"] is False
    (finding,) = report["findings"]
    assert "more than one vocabulary encoding scheme" in finding.pop("message")
    assert finding == {
        "rule": "multiple-schemes",
        "severity": "violation",
        "source": str(FAULTY),
        "line": 8,
        "resource": str(EX.book),
        "property": "http://purl.org/dc/terms/subject",
        "value": "http://purl.org/dc/terms/DDC",
    }


def test_the_turtle_report_is_a_standard_shacl_report():
    for path, conforms, count in ((FAULTY, False, 3), (EXAMPLES / "book.ttl", True, 0)):
        graph = Graph().parse(data=run("validate", path, "--lint", "--report", "turtle").stdout)
        report = graph.value(None, RDF.type, SH.ValidationReport)
        assert graph.value(report, SH.conforms) == Literal(conforms)
        results = list(graph.objects(report, SH.result))
        assert len(results) == count
        for mandatory in (SH.focusNode, SH.resultSeverity, SH.sourceConstraintComponent):
            assert all(len(list(graph.objects(result, mandatory))) == 1 for result in results)


def test_the_csv_report_is_safe_in_a_spreadsheet(tmp_path):
    texts = ["=1+1", "+1", "-1 a", "@SUM(A1)", " =1", "\t=1", 'a",=1']
    data = ", ".join(f"{json.dumps(text)}^^xsd:date" for text in texts)
    result = run(
        "validate",
        saved(tmp_path / "r.ttl", f"{PREFIXES} ex:s ex:p {data} ."),
        "--lint",
        "--report",
        "csv",
    )
    rows = list(csv.DictReader(io.StringIO(result.stdout_bytes.decode("utf-8-sig"))))
    assert [row["value"] for row in rows] == [
        "'=1+1",
        "'+1",
        "'-1 a",
        "'@SUM(A1)",
        "' =1",
        "\\t=1",
        'a",=1',
    ]


def test_an_unreadable_record_keeps_a_collection_from_conforming(tmp_path):
    result = run(
        "validate",
        EXAMPLES / "book.ttl",
        saved(tmp_path / "bad.ttl", "<a:s> <a:p>\n?"),
        "--report",
        "json",
    )
    report = json.loads(result.stdout)
    assert (result.exit_code, report["conforms"]) == (1, False)
    assert [(f["rule"], f["line"]) for f in report["findings"]] == [("unreadable", 2)]


def test_an_upload_in_which_all_is_passed_over_says_that_nothing_was_checked(tmp_path):
    (tmp_path / "notes.txt").write_text("hello")
    (finding,) = dcam.validate(tmp_path).findings
    assert finding.rule == "no-records"
    assert "notes.txt" in finding.message
