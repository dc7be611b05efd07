"""The reports speak the profile's words, and name records as people know them."""

import csv
import io
import json
import pickle
import re
from pathlib import Path

import pytest

import dcam_rdf as dcam
from dcam_rdf.render import terminal
from tests.samples import saved

PROFILE = """propertyID,propertyLabel,mandatory,note
dcterms:bibliographicCitation,How to <b>cite</b>,TRUE,"Give the volume
and the page."
dc:rights,Rights,TRUE,
dc:date,,TRUE,
"""
SHEET = """dc:title,dc:identifier
<i>Tides</i>,https://example.org/1?a=1&b='2'
Moons,javascript:alert(1)
"""


@pytest.fixture
def report(tmp_path):
    def written(kind):
        sheet = saved(tmp_path / "a.csv", SHEET)
        profile = saved(tmp_path / "rules.csv", PROFILE)
        dcam.write_report(sheet, tmp_path / "out", report=kind, profile=profile)
        return (tmp_path / "out").read_text("utf-8-sig")

    return written


@pytest.mark.parametrize("kind", ["text", "summary"])
def test_the_words_are_on_one_line(report, kind):
    text = report(kind)
    assert "How to <b>cite</b>: Give the volume and the page." in text
    assert "Rights" in text


def test_json_and_csv_gain_fields_and_keep_their_messages(report):
    citation, rights, date = json.loads(report("json"))["findings"][:3]
    assert citation["note"] == "Give the volume\nand the page."
    assert rights["label"] == "Rights"
    assert "Rights" not in rights["message"]
    assert not {"label", "note"} & date.keys()
    headings, _, row, *_ = csv.reader(io.StringIO(report("csv")))
    assert headings[-3:] == ["advice", "label", "note"]
    assert row[-2:] == ["Rights", ""]


def test_the_page_has_the_words_the_titles_and_only_web_links(report):
    page = report("html")
    for text in ("How to &lt;b&gt;cite", "Give the volume and", "&lt;i&gt;Tides", "Moons"):
        assert text in page
    assert re.search("the profile .*rules.csv", page)
    assert f"dcam {dcam.__version__}" in page
    links = set(re.findall('href="(.*?)"', page))
    assert links == {"https://example.org/1?a=1&amp;b=&#x27;2&#x27;"}


@pytest.mark.parametrize("width", [40, 60, 80, 100])
def test_no_name_breaks_within_a_word(width):
    names = ["violation", "value-string-not-literal", "dcterms:bibliographicCitation"]
    headings = ["severity", "rule", "property", "records", "commonest values"]
    out = terminal.console(io.StringIO())
    out.width = width
    terminal.print_table(headings, [[*names, 1200, "oak (3); " * 9]], out, cut_last_column=True)
    text = out.file.getvalue()
    assert {*names, "1,200"} <= set(text.split())
    assert max(map(len, text.splitlines())) <= width


def test_reports_from_an_earlier_release_still_print():
    stored = Path(__file__).parent.parent / "stored" / "reports-1.pickle"
    for stored_report in pickle.loads(stored.read_bytes()):
        for finding in stored_report.findings:
            assert f"{finding.message} [{finding.rule}]" in str(stored_report)
            assert finding.rule in stored_report._repr_html_()
