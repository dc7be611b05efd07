"""A run's inputs are one harvest."""

import http.server
import io
import os
import subprocess
import sys
import threading
from urllib.parse import parse_qs, urlsplit

import pytest
from lxml import etree
from sickle.models import Header

import dcam_rdf as dcam
from dcam_rdf.collection import parallel
from tests import corpora
from tests.collection.catalogues import packed
from tests.commands import run, spawn
from tests.samples import EXAMPLES, caught, oai, oai_record, saved


def page(number, token=None, request="", base="http://example.org/oai", name="oai:x:{}"):
    record = oai_record(name.format(number), f"<dc:title>{number}</dc:title>")
    reply = oai(
        record, after="" if token is None else f"<resumptionToken>{token}</resumptionToken>"
    )
    return reply.replace("<ListRecords>", f"<request {request}>{base}</request><ListRecords>")


def warnings_of(pages, folder, rule):
    with caught() as warnings:
        assert len(list(dcam.iter_records(packed(folder / "in", pages)))) == len(pages)
    return [w for w in warnings if w.rule == rule]


@pytest.mark.parametrize(
    ("pages", "open_ends"),
    [
        (
            {
                "z": page(1, "a"),
                "y": page(2, "b", 'resumptionToken="a"'),
                "x": page(3, "", 'resumptionToken="b"'),
            },
            [],
        ),
        ({"1": page(1, "a"), "3": page(3, "", 'resumptionToken="b"')}, ["a"]),
        ({"1": page(1, "a"), "2": page(2, "a", 'resumptionToken="a"')}, ["a"]),
        ({"p9": page(1, "a"), "p10": page(2, "b"), "p11": page(3)}, []),
        ({"p9": page(1, "a"), "p10": page(2, "b")}, ["b"]),
        ({"1": page(1, "a"), "2": page(2, base="http://example.org/other")}, ["a"]),
        ({"1": page(1, "a", 'set="maps"'), "2": page(2, None, 'set="books"')}, ["a"]),
    ],
)
def test_a_token_warns_only_where_no_page_follows(pages, open_ends, tmp_path):
    warnings = warnings_of(
        {f"{name}.xml": text for name, text in pages.items()}, tmp_path, "resumption-token"
    )
    assert [w.message.split()[-1] for w in warnings] == open_ends


def test_a_repeated_identifier_names_both_places(tmp_path):
    pages = {"a.xml": page(1), "b.xml": page(2), "c.xml": "\n" + page(1)}
    (warning,) = warnings_of(pages, tmp_path, "repeated-identifier")
    assert (
        str(warning)
        == f"{tmp_path}/in/c.xml:2: the record oai:x:1 also stands at {tmp_path}/in/a.xml:1; both are kept"
    )


def test_identifiers_that_are_no_uris_give_one_warning_for_each_repository(tmp_path):
    pages = {f"{n}.xml": page(n, base=f"http://example.org/{n < 7}", name="{}") for n in range(9)}
    assert [w.count for w in warnings_of(pages, tmp_path, "no-subject")] == [7, 2]
    with caught():
        assert [f.rule for f in dcam.validate(tmp_path / "in").findings] == ["no-subject"] * 2


def test_a_large_damaged_reply_gives_the_same_bytes_for_any_number_of_workers(tmp_path):
    odd = {700: "R&D", 1500: "<b>", 2999: "&unknown;"}
    records = (
        oai_record(f"oai:x:{n % 2990}", f"<dc:title>{odd.get(n, 't' * 900)}</dc:title>")
        for n in range(3000)
    )
    path = saved(
        tmp_path / "r.xml", oai(*records, after="<resumptionToken>t</resumptionToken>")[:-5]
    )
    one, two = (spawn("convert", path, "-t", "nquads", "--jobs", jobs) for jobs in (1, 2))
    assert (one.stdout, one.stderr.splitlines()[:-1]) == (two.stdout, two.stderr.splitlines()[:-1])
    assert b"2,998 records converted, 2 skipped, the rest of 1 file could not be read" in two.stderr


class Repository(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        token = parse_qs(urlsplit(self.path).query).get("resumptionToken", ["0"])[0]
        echo = f'resumptionToken="{token}"' if token != "0" else 'metadataPrefix="oai_dc"'
        body = page(int(token), {"0": "1", "1": "2"}.get(token, ""), echo).replace(
            ">1</dc:", ">R&D é</dc:"
        )
        self.send_response(200)
        self.send_header("Content-Type", "text/xml")
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


def test_a_real_harvester_feeds_dcam_as_the_example_shows(tmp_path):
    with http.server.HTTPServer(("127.0.0.1", 0), Repository) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            command = [
                sys.executable,
                EXAMPLES / "harvest.py",
                f"http://127.0.0.1:{server.server_port}/oai",
                tmp_path / "pages",
            ]
            subprocess.run(command, check=True, timeout=60, env={"NO_PROXY": "127.0.0.1"})
        finally:
            server.shutdown()
    result = run("convert", tmp_path / "pages", "-t", "ntriples")
    assert [line.split('"')[1] for line in result.stdout.splitlines()] == ["0", "R&D é", "2"]
    assert (result.exit_code, result.stderr.count("warning"), "a bare &" in result.stderr) == (
        0,
        1,
        True,
    )


def deleted(identifier):
    header = f"<datestamp>2020-01-01</datestamp><identifier>{identifier}</identifier>"
    return f'<record><header status="deleted">{header}</header></record>\n'


def told(inputs, output, **options):
    warnings = []
    dcam.convert(inputs, output, to="nquads", on_warning=warnings.append, **options)
    return warnings


@pytest.mark.parametrize("kind", ["text", "json", "csv", "turtle", "html"])
def test_every_report_but_the_summary_names_every_deleted_record(kind):
    names = [f"oai:x:gone{number:02}" for number in range(40)]
    result = run("validate", "-", "--report", kind, input=oai(*map(deleted, names)))
    assert result.exit_code == 0
    assert [name for name in names if name not in result.stdout] == []


def test_a_deleted_record_is_named_as_xml_spells_it():
    reply = oai(deleted(" oai:x:a&amp;b "), deleted("<![CDATA[oai:x:c&amp;]]>"))
    findings = dcam.validate(io.BytesIO(reply.encode())).findings
    assert [finding.record for finding in findings] == ["oai:x:a&b", "oai:x:c&amp;"]


@pytest.mark.parametrize("parts", [False, True])
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_delivered_record_that_is_deleted_later_is_a_warning(parts, jobs, tmp_path):
    pages = {
        "1.xml": page(1),
        "2.xml": oai(deleted("oai:x:1"), deleted("oai:x:3"), deleted("oai:x:9")),
        "3.xml": page(3),
    }
    folder = packed(tmp_path / "in", pages)
    for resume in (False, True):
        warnings = told(folder, f"{tmp_path}/out/", parts=parts, jobs=jobs, resume=resume)
        assert [str(w) for w in warnings if w.rule == "delivered-and-deleted"] == [
            f"{folder}/2.xml:1: the record oai:x:1 is deleted, "
            f"but was delivered at {folder}/1.xml:1, and is kept"
        ]
    assert len(list((tmp_path / "out").iterdir())) == 2


@pytest.mark.parametrize("parts", [False, True])
@pytest.mark.parametrize(("last_token", "open_ends"), [("", []), ("b", ["b"])])
def test_resuming_judges_the_finished_pages_too(parts, last_token, open_ends, tmp_path):
    pages = {"1.xml": page(1, "a"), "2.xml": page(2, last_token, 'resumptionToken="a"')}
    folder = packed(tmp_path / "in", pages)
    told(folder, f"{tmp_path}/out/", parts=parts)
    (tmp_path / "out/1.nq").unlink()
    warnings = told(folder, f"{tmp_path}/out/", parts=parts, resume=True)
    assert [w.message.split()[-1] for w in warnings] == open_ends
    assert "oai:x:2" in (tmp_path / "out/2.nq").read_text()


@pytest.mark.parametrize(
    ("attributes", "rules"),
    [
        ('completeListSize="500" cursor="0"', ["deleted-records", "short-list"]),
        ('completeListSize="2" cursor="0"', ["deleted-records"]),
        ('completeListSize="500" cursor="498"', ["deleted-records"]),
    ],
)
def test_a_list_must_have_the_size_that_it_states(attributes, rules):
    record = oai_record("oai:x:1", "<dc:title>a</dc:title>")
    reply = oai(record, deleted("oai:x:2"), after=f"<resumptionToken {attributes}/>")
    assert [w.rule for w in told(io.BytesIO(reply.encode()), io.BytesIO())] == rules


def test_an_empty_list_is_named_unless_other_pages_have_records(tmp_path):
    empty = oai(after="<resumptionToken/>")
    assert [w.rule for w in told(saved(tmp_path / "0.xml", empty), io.BytesIO())] == ["no-records"]
    first = oai(oai_record("oai:x:1", "<dc:title>a</dc:title>"))
    assert told([saved(tmp_path / "1.xml", first), tmp_path / "0.xml"], io.BytesIO()) == []


@pytest.mark.parametrize(
    ("opener", "closer"), [("<?php", "Why?>"), ("<!--", "<i>--></i>"), ("<![CDATA[", "<i>]]></i>")]
)
def test_an_open_section_does_not_swallow_later_records(opener, closer):
    titles = [f"a {opener} x", "b", closer, "d"]
    reply = oai(
        *(oai_record(f"oai:x:{n}", f"<dc:title>{t}</dc:title>") for n, t in enumerate(titles))
    )
    with caught():
        summary = dcam.convert(io.BytesIO(reply.encode()), io.BytesIO(), to="nquads")
    assert (summary.records, summary.skipped) == (3, 1)


def fatal_row(record):
    if record.text("dc:title").startswith("1 700 "):
        os._exit(1)
    return record


def test_a_row_that_kills_its_worker_costs_only_itself(tmp_path):
    for sheet in range(3):
        rows = "".join(f"{sheet} {row} {'x' * 1200},1921\n" for row in range(900))
        saved(tmp_path / f"{sheet}.csv", f"Title,Date\n{rows}")
    errors = []
    with caught():
        summary = dcam.convert(
            tmp_path, io.BytesIO(), to="jsonl", transform=fatal_row, jobs=2, on_error=errors.append
        )
    assert (summary.records, summary.skipped, summary.unfinished) == (2699, 1, 0)
    assert [error.line for error in errors] == [702]


def test_the_summary_counts_the_deleted_records_and_names_none():
    reply = oai(*(deleted(f"oai:x:gone{number}") for number in range(40)))
    summary = run("validate", "-", "--report", "summary", input=reply).stdout
    assert "40 deleted records" in summary
    assert "oai:x:gone" not in summary


def stamped(number, sets=""):
    record = oai_record(f"oai:x:{number}", "<dc:title>T</dc:title>")
    return record.replace(
        "</header>", f"<datestamp> 2021-02-03T04:05:06Z </datestamp>{sets}</header>"
    )


def test_a_mirror_gets_records_and_deletions_in_the_order_of_the_input():
    sets = "<setSpec>maps</setSpec><setSpec>maps:old</setSpec>"
    reply = oai(
        deleted("oai:x:1"), stamped(2, sets), deleted("oai:x:3"), stamped(4), deleted("oai:x:5")
    )
    news = []
    for record in dcam.iter_records(io.StringIO(reply), on_deleted=news.append):
        news.append((record.identifier, record.datestamp, record.sets))
    assert news == [
        dcam.Deletion("oai:x:1", "2020-01-01", "<stream>", 1),
        ("oai:x:2", "2021-02-03T04:05:06Z", ("maps", "maps:old")),
        dcam.Deletion("oai:x:3", "2020-01-01", "<stream>", 3),
        ("oai:x:4", "2021-02-03T04:05:06Z", ()),
        dcam.Deletion("oai:x:5", "2020-01-01", "<stream>", 5),
    ]


@corpora.each(
    "corpus/oai/mit-*.xml", "corpus/oai/sickle-ListRecords.xml", "corpus/oai/scrapi-z*.xml"
)
def test_the_headers_are_those_that_sickle_reads(path):
    elements = etree.parse(path).iter("{*}header")
    headers = [Header(element) for element in elements]
    deletions = []
    records = list(dcam.iter_records(path, on_deleted=deletions.append, on_warning=id))
    assert [(one.identifier, one.datestamp, list(one.sets)) for one in records] == [
        (one.identifier, one.datestamp, one.setSpecs) for one in headers if not one.deleted
    ]
    assert [(one.identifier, one.datestamp) for one in deletions] == [
        (one.identifier, one.datestamp) for one in headers if one.deleted
    ]


@pytest.mark.parametrize(("jobs", "parts"), [(1, False), (2, False), (2, True)])
def test_deletions_keep_their_order_with_workers(jobs, parts, tmp_path, monkeypatch):
    monkeypatch.setattr(parallel, "_FILES_TO_A_BATCH", 1)
    names = [[f"oai:x:{page}-{number}" for number in range(400 * page)] for page in range(4)]
    for page, gone in enumerate(names):
        saved(tmp_path / f"pages/{page}.xml", oai(stamped(page), *map(deleted, gone)))
    deletions = []
    options = {"jobs": jobs, "parts": parts, "on_deleted": deletions.append}
    assert told(tmp_path / "pages", f"{tmp_path}/out/", **options) == []
    assert [one.identifier for one in deletions] == [name for gone in names for name in gone]
    assert [path.suffix for path in (tmp_path / "out").iterdir()] == [".nq"] * 4


@pytest.mark.parametrize("parts", [False, True])
def test_two_records_that_get_one_subject_are_a_warning(parts, tmp_path):
    address = "<dc:identifier>https://example.org/aid</dc:identifier>"
    first = saved(tmp_path / "pages/1.xml", oai(stamped(0), oai_record("oai:x:1", address)))
    second = saved(
        tmp_path / "pages/2.xml",
        oai(oai_record("oai:x:2", address), oai_record("oai:x:1", address)),
    )
    warnings = told(tmp_path / "pages", f"{tmp_path}/out/", parts=parts, subject="identifier")
    assert [
        str(one).partition(", so")[0] for one in warnings if one.rule == "repeated-subject"
    ] == [f"{second}:1: <https://example.org/aid> is also the subject of the record at {first}:2"]
    assert [one.line for one in warnings if one.rule == "repeated-identifier"] == [2]


def test_two_rows_that_get_one_subject_are_a_warning():
    sheet = io.StringIO("Title,Identifier\nA,https://example.org/a\nB,https://example.org/a\n")
    (warning,) = told(sheet, io.StringIO(), subject="identifier")
    assert (warning.rule, warning.line) == ("repeated-subject", 3)
