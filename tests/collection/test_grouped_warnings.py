"""Each different thing that is left out is named once, with its count."""

import json
import pickle

import pytest

import dcam_rdf as dcam
from dcam_rdf.notices import MOST_TOPICS, Notices, Repeats, topic_of
from tests.commands import run
from tests.samples import EXAMPLES, XMLNS, caught, saved

HEADER = "dc.title,dc.contributor.author,dc.subject,dc.identifier.uri[en_US]\n"
ROW = "Tides,Wren::0a-1b::600,Sea::local:7::600,http://example.org/1\n"
COLUMNS = ["dc.contributor.author", "dc.subject", "dc.identifier.uri[en_US]"]


@pytest.fixture
def export(tmp_path):
    folder = tmp_path / "export"
    folder.mkdir()
    saved(folder / "a.csv", HEADER + ROW * 150)
    saved(folder / "b.csv", HEADER + ROW * 7)
    return folder


def assert_one_for_each_column(lines):
    assert len(lines) == len(COLUMNS)
    for line, column in zip(lines, COLUMNS, strict=True):
        assert "a.csv:2: " in line
        assert column in line
        assert "other files have this too (157 times)" in line


@pytest.mark.parametrize("options", [(), ("--parts", "-j", "1"), ("--parts", "-j", "2")])
def test_a_conversion_warns_once_of_each_column(export, tmp_path, options):
    target = f"{tmp_path}/out/" if options else tmp_path / "out.nq"
    result = run("convert", export, "-t", "nquads", "-o", target, *options)
    assert_one_for_each_column([line for line in result.stderr.splitlines() if "warning" in line])


def test_the_text_report_names_each_column_once_and_json_lists_every_row(export):
    *lines, _ = run("validate", export).stdout.splitlines()
    assert_one_for_each_column(lines)
    report = json.loads(run("validate", export, "--report", "json").stdout)
    assert len(report["findings"]) == 3 * 157


@pytest.mark.parametrize("report", ["summary", "html"])
def test_a_digest_has_a_problem_for_each_column(export, report):
    text = run("validate", export, "--report", report).stdout
    assert text.count("left-out") >= len(COLUMNS)
    assert "dc.subject" in text


def test_the_summary_counts_no_records_for_what_is_about_a_whole_file():
    text = run("validate", EXAMPLES / "maps.csv", "--report", "summary").stdout
    (row,) = (line for line in text.splitlines() if line.startswith("warning"))
    assert row.split()[:4] == ["warning", "left-out", "-", "-"]


def test_the_warnings_module_gets_groups_and_a_handler_gets_all(export):
    with caught() as warnings:
        list(dcam.iter_records(export))
    assert_one_for_each_column([str(warning) for warning in warnings])
    every = []
    list(dcam.iter_records(export, on_warning=every.append))
    assert [warning.count for warning in every] == [1] * 3 * 157


def test_a_run_that_is_abandoned_tells_what_it_left_out(export):
    with caught() as warnings:
        records = dcam.iter_records(export)
        next(records)
        records.close()
    assert [warning.count for warning in warnings] == [1, 1, 1]


def test_the_language_of_a_language_s_code_is_no_warning():
    with caught() as warnings:
        record = dcam.loads("dc.title,dc.language.iso[en_US]\nTides,nob\n")
    assert (record.text("dc:language", scheme="dcterms:ISO639-2"), warnings) == ("nob", [])


def test_harmless_keys_do_not_hide_a_later_one():
    keys = [f"key{number}" for number in range(12)]
    node = {"http://purl.org/dc/terms/title": "Tides"} | dict.fromkeys(keys, "x")
    with caught() as warnings:
        dcam.loads(json.dumps(node), format="jsonld")
    assert [warning.message.split('"')[1] for warning in warnings] == keys


def test_messages_that_cite_different_values_are_one_thing(tmp_path):
    books = "".join(f"<book>stray {n}<dc:title>T</dc:title></book>" for n in range(9))
    with caught() as warnings:
        list(dcam.iter_records(saved(tmp_path / "a.xml", f"<shelf {XMLNS}>{books}</shelf>")))
    assert [warning.count for warning in warnings] == [9]


def test_what_a_format_loses_is_named_by_property():
    text = '[] <http://example.org/a> "1", "2", "3", "4", "5", "6" ; <http://example.org/b> "7" .'
    with caught() as warnings:
        dcam.dumps(dcam.loads(text, format="turtle"), "oai_dc", allow_loss=True)
    assert [warning.count for warning in warnings] == [6, 1]


def test_past_the_bound_things_are_only_counted():
    repeats = Repeats()
    for number in range(MOST_TOPICS + 3):
        repeats.admit(dcam.DcamWarning(f"thing {number}", rule="left-out", count=2))
    *named, rest = repeats.summaries()
    assert len(named) == MOST_TOPICS
    assert rest.message == "6 more of the kind 'left-out' not shown"


@pytest.mark.parametrize("add", [Notices.extend, Notices.put_first])
def test_notices_that_are_joined_keep_their_counts(add):
    notices = Notices("a.xml")
    notices.note("left-out", "a key")
    other = dcam.DcamWarning("a key", rule="left-out", source="a.xml", count=2)
    add(notices, [other])
    assert [notice.count for notice in notices] == [3]
    assert other.count == 2


def test_a_pickled_warning_keeps_its_topic_and_needs_none():
    notices = Notices()
    notices.note("left-out", "the text 1", topic="text")
    notices.note("left-out", "a key")
    assert [topic_of(each) for each in pickle.loads(pickle.dumps(notices.take()))] == [
        "text",
        "a key",
    ]
