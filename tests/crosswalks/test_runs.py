"""The command, its lists, and the RDF that it gives."""

import csv
import io
import os
from functools import partial
from pathlib import Path

import pytest

import dcam_rdf as dcam
from dcam_rdf.collection import parallel
from dcam_rdf.formats.rdf import graph_names
from tests import oracle
from tests.commands import run
from tests.crosswalks.tables import table_in
from tests.samples import EX, EXAMPLES, oai, oai_record, saved, turtle

VOCABULARY = """ex:text skos:prefLabel "text"@en ; skos:inScheme ex:list .
    ex:bank skos:prefLabel "bank"@en . ex:shore skos:prefLabel "bank"@en ."""
TYPES = ["Text", "Photo", "photo.", "Photo", "=1+1", "007", "bank; Photo"]
COMMAND = "crosswalk pages --table table.csv"


@pytest.fixture(autouse=True)
def _harvest(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(parallel, "_FILES_TO_A_BATCH", 2)
    rows = "dc:type,dcterms:type,;,,,,own.csv|v.ttl\ndc:source,-\ndc:coverage,dcterms:spatial"
    table_in(tmp_path, rows, v_ttl=VOCABULARY, own_csv="text,uri\n")
    for number, text in enumerate(TYPES):
        elements = f"<dc:title>T</dc:title><dc:type>text</dc:type><dc:type>{text}</dc:type><dc:source>S</dc:source>"
        saved(tmp_path / f"pages/{number}.xml", oai(oai_record(f"oai:x:{number}", elements)))


def rows_of(name):
    return list(csv.reader(Path(name).read_text(encoding="utf-8-sig").splitlines()))


def test_the_summary_accounts_for_each_row_and_for_what_had_none():
    assert run(*COMMAND.split()).stderr.splitlines()[1:] == [
        "row 2, dc:type to dcterms:type: 15 taken, 8 matched, 7 left",
        "row 3, dc:source: 7 taken, 7 dropped",
        "rows that took nothing: row 4, dc:coverage to dcterms:spatial",
        "properties that had no row, and stay as they are: dc:title (7)",
    ]


def test_the_unmatched_texts_are_listed_once_and_filled_in_they_are_a_lookup():
    run(*f"{COMMAND} --unmatched todo.csv".split())
    rows = rows_of("todo.csv")
    assert rows == [
        ["text", "uri", "label", "property", "count", "note"],
        ["Photo", "", "", "dc:type", "4", ""],
        ["'007", "", "", "dc:type", "1", ""],
        ["'=1+1", "", "", "dc:type", "1", ""],
        ["bank", "", "", "dc:type", "1", f'ambiguous: <{EX.bank}> "bank" or <{EX.shore}> "bank"'],
    ]
    for row in rows[1:4]:
        row[1] = EX.other
    with open("own.csv", "w", newline="") as lookup:
        csv.writer(lookup).writerows(rows)
    assert "14 matched, 1 left" in run(*COMMAND.split()).stderr


@pytest.mark.parametrize(
    "filled", ["text,uri,label\na,,\nb,urn:x:1,\n", '"text";"uri";"label"\na;;-\n']
)
def test_a_list_that_has_been_filled_in_is_not_replaced(filled):
    for _ in range(2):
        assert run(*f"{COMMAND} --unmatched todo.csv".split()).exit_code == 0
    Path("todo.csv").write_text(filled)
    result = run(*f"{COMMAND} --unmatched todo.csv".split())
    assert result.exit_code == 2
    assert "has been filled in" in result.stderr
    assert Path("todo.csv").read_text() == filled


def test_each_change_is_listed_with_its_record_and_line():
    run(*"crosswalk pages/6.xml --table table.csv --changes changes.csv".split())
    assert [row[:6] for row in rows_of("changes.csv")[1:]] == [
        ["oai:x:6", "1", *change]
        for change in [
            ("dc:type", "property", "dc:type", "dcterms:type"),
            ("dc:type", "lookup", "text", str(EX.text)),
            ("dc:type", "property", "dc:type", "dcterms:type"),
            ("dc:type", "list", "bank; Photo", "bank"),
            ("dc:type", "list", "bank; Photo", "Photo"),
            ("dc:source", "drop", "S", ""),
        ]
    ]


@pytest.mark.parametrize(
    "options",
    ["-t turtle -o out", "-t ntriples -o out", "-t jsonld -o out", "-t trig -o out/ --parts"],
)
def test_workers_give_the_same_bytes_and_lists(options):
    def results(jobs):
        result = run(
            *f"{COMMAND} {options} -j {jobs} --unmatched todo.csv --changes changes.csv".split()
        )
        files = [path for path in Path().rglob("*") if path.is_file()]
        return result.stderr.splitlines()[1:], {path: path.read_bytes() for path in files}

    assert results(1) == results(2)


@pytest.mark.parametrize("parts", ["", "--parts"])
def test_resuming_lists_all_and_starts_again_when_a_lookup_has_changed(parts):
    command = f"{COMMAND} -t trig -o out/ --resume --unmatched todo.csv {parts}".split()
    run(*command)
    first_list = rows_of("todo.csv")
    assert "7 already finished" in run(*command).stderr
    assert rows_of("todo.csv") == first_list
    for path in Path("out").iterdir():
        os.utime(path, (path.stat().st_mtime + 5,) * 2)
    later = max(path.stat().st_mtime for path in Path("out").iterdir()) + 5
    os.utime("v.ttl", (later, later))
    assert "already finished" not in run(*command).stderr


@pytest.mark.parametrize(
    "options",
    ["--unmatched own.csv", "--changes table.csv", "-o v.ttl", "--unmatched a.csv --changes a.csv"],
)
def test_no_output_takes_the_place_of_the_table_a_lookup_or_a_list(options):
    before = {path: path.read_bytes() for path in Path().glob("*.*")}
    result = run(*f"{COMMAND} {options}".split())
    assert (result.exit_code, "would take the place of" in result.stderr) == (2, True)
    assert {path: path.read_bytes() for path in Path().glob("*.*")} == before


def test_a_list_that_could_not_be_filled_is_refused():
    table = dcam.load_crosswalk("table.csv")
    with pytest.raises(ValueError, match="passes its tally on"):
        dcam.convert(
            "pages",
            "out.ttl",
            transform=lambda one: dcam.crosswalk(one, table),
            unmatched="todo.csv",
        )
    dcam.convert(
        "pages", "out.ttl", transform=partial(dcam.crosswalk, table=table), unmatched="todo.csv"
    )
    assert len(rows_of("todo.csv")) == 5


@pytest.mark.parametrize("format", ["turtle", "ntriples"])
def test_merged_rdf_says_a_shared_value_s_scheme_and_string_once(format, monkeypatch):
    text = run(*f"{COMMAND} -t {format}".split()).stdout
    assert (text.count("memberOf"), text.count('"text"@en')) == (1, 1)
    apart = run(*f"{COMMAND} -t trig".split()).stdout
    assert apart.count("memberOf") == len(TYPES)
    assert oracle.parsed(text, format) == oracle.parsed(apart, "trig")
    monkeypatch.setattr(graph_names, "_MOST_REMEMBERED", 0)
    assert run(*f"{COMMAND} -t {format}".split()).stdout.count("memberOf") == len(TYPES)


def test_values_that_only_look_alike_in_turtle_are_both_said():
    records = [
        dcam.loads(
            f'@prefix : <urn:{name}:> . :s :p :v, :w . :v <http://www.w3.org/1999/02/22-rdf-syntax-ns#value> "v" .'
        )
        for name in "ab"
    ]
    records += [turtle('ex:s ex:p ex:v . ex:v rdf:value "v" ; ex:q [] .')] * 2
    output = io.StringIO()
    dcam.dump_records(records, output, "turtle")
    assert oracle.parsed(output.getvalue()) == oracle.canonical(dcam.merge(*records))


def test_the_table_to_start_from_gives_every_element_its_term():
    table = dcam.load_crosswalk(EXAMPLES / "dc-to-dcterms.csv")
    elements = """title creator subject description publisher contributor date type format identifier
        source language relation coverage rights""".split()
    record = dcam.DescriptionSet.from_dict({f"dc:{name}": "x" for name in elements})
    assert list(dcam.crosswalk(record, table).as_dict()) == [f"dcterms:{name}" for name in elements]
