"""A run's inputs are one harvest."""

import http.server
import subprocess
import sys
import threading
from urllib.parse import parse_qs, urlsplit

import pytest

import dcam_rdf as dcam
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
