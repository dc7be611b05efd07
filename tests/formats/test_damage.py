"""In a file of several records, damage costs only the record that it is in."""

import io
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dcam_rdf as dcam
from dcam_rdf.io import decoding, sources
from tests.commands import run
from tests.samples import XMLNS, caught, oai, oai_record, saved, values

SRU, CSW = "http://www.loc.gov/zing/srw/", "http://www.opengis.net/cat/csw/2.0.2"
O_DC = 'xmlns:o="http://www.openarchives.org/OAI/2.0/oai_dc/"'
# Each wrapper: what stands before the records, one record, and what stands after them.
WRAPPERS = {
    "oai": (
        f'<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" {XMLNS}>\n<ListRecords>\n',
        f"<record>\n<header><identifier>oai:x:{{n}}</identifier></header>\n<metadata><o:dc\n {O_DC}>{{dc}}</o:dc></metadata>\n</record>\n",
        "</ListRecords></OAI-PMH>",
    ),
    "sru": (
        f'<searchRetrieveResponse xmlns="{SRU}" {XMLNS}><records>\n',
        "<record><recordData><ex:dc>{dc}</ex:dc></recordData></record>\n",
        "</records></searchRetrieveResponse>",
    ),
    "csw": (
        f'<c:GetRecordsResponse xmlns:c="{CSW}" {XMLNS}><c:SearchResults>\n',
        "<c:Record>{dc}</c:Record>\n",
        "</c:SearchResults></c:GetRecordsResponse>",
    ),
    "container": (f"<export {XMLNS}>\n<all>\n", "<item>{dc}</item>\n", "</all></export>"),
}
DECOYS = [
    "",
    "<dc:description><![CDATA[ </record><record> </item> <c:Record> ]]></dc:description>",
    "<!-- </record> </c:Record> </item> -->",
    '<dc:relation><record xmlns="urn:own"><leader/></record><ex:record/></dc:relation>',
]
DAMAGE = [
    *(b"&", b"<", b"<b>", b"</b>", b"&nbsp;", b"&unknown;", b"\xe9", b"\x81", b"\x00", b"]]>", b'"', b">"),
    *(b'<?xml version="1.0"?>', b"<![CDATA[", b"<!--", b"<?php ", b"<x:y/>", b"<!DOCTYPE html>"),
    b"<br /><b>Notice</b>: undefined<br />",
]  # fmt: skip


def elements(n, decoy=""):
    return f"\n<dc:title>é {n}</dc:title>{decoy}\n<dc:Date>{n}</dc:Date>"


def read(data, **options):
    """Each record by its title, with the line of its misspelt element; and the errors."""
    errors = []
    with caught():
        records = list(dcam.iter_records(io.BytesIO(data), on_error=errors.append, **options))
        findings = dcam.validate(io.BytesIO(data), lint=True).findings
    lines = {f.value: f.line for f in findings if f.rule == "unknown-term"}
    sets = {values(r.description_set)[0].text: r.description_set for r in records}
    return {title: (one, lines.get(title[2:])) for title, one in sets.items()}, errors


@pytest.fixture(params=[150, sources.CHUNK])
def _chunks_of_any_size(request, monkeypatch):
    monkeypatch.setattr(sources, "CHUNK", request.param)
    monkeypatch.setattr(decoding, "CHUNK", request.param)


@pytest.mark.parametrize("wrapper", WRAPPERS)
@settings(max_examples=150)
@given(st.lists(st.sampled_from(DECOYS), min_size=5, max_size=5), st.integers(0, 4), st.data())
def test_damage_to_one_record_leaves_the_others_with_their_lines(wrapper, decoys, hit, data):
    head, record, tail = WRAPPERS[wrapper]
    decoys[hit] = ""
    texts = [record.format(n=n, dc=elements(n, decoy)).encode() for n, decoy in enumerate(decoys)]
    wanted, errors = read(b"".join([head.encode(), *texts, tail.encode()]))
    assert (len(wanted), errors) == (5, [])
    start = data.draw(st.integers(0, len(texts[hit]) - 1))
    end = start + data.draw(st.sampled_from([0, 0, 1, 9, 1000]))
    new = data.draw(st.sampled_from(DAMAGE)) if end == start else b""
    line_ends = b"\n" * texts[hit][start:end].count(b"\n")
    texts[hit] = texts[hit][:start] + new + line_ends + texts[hit][end:]
    found, errors = read(b"".join([head.encode(), *texts, tail.encode()]))
    del wanted[f"é {hit}"]
    assert {title: found.get(title) for title in wanted} == wanted
    assert len(found) <= 5
    assert not any(error.ends_file for error in errors)


@pytest.mark.usefixtures("_chunks_of_any_size")
@pytest.mark.parametrize("wrapper", WRAPPERS)
@pytest.mark.parametrize("decoy", DECOYS)
def test_no_decoy_is_taken_for_a_record_s_end(wrapper, decoy):
    head, record, tail = WRAPPERS[wrapper]
    text = head + "".join(record.format(n=n, dc=elements(n, decoy)) for n in range(3)) + tail
    found, errors = read(text.encode(), strict=True)
    lines = [n for n, line in enumerate(text.splitlines(), 1) if line.startswith("<dc:Date>")]
    assert ([line for _, line in found.values()], errors) == (lines, [])


def reply(*titles, after=""):
    return oai(
        *(oai_record(f"oai:x:{t[0]}", f"<dc:title>{t}</dc:title>") for t in titles), after=after
    )


@pytest.mark.parametrize(
    ("text", "meant", "told"),
    [
        ("b R&D", "b R&D", "a bare &"),
        ("b ?x=1&y=2&amp;z", "b ?x=1&y=2&z", "a bare &"),
        ("b p < 0.5", "b p < 0.5", "a bare <"),
        ("b&nbsp;&eacute;", "b\xa0é", "undeclared entity &nbsp;"),
        ('b <?xml version="1.0"?>c', "b c", "a declaration within"),
        ("b <![CDATA[&nbsp;]]> &", "b &nbsp; &", "a bare &"),
    ],
)
def test_what_is_plainly_meant_is_a_reported_repair(text, meant, told):
    with caught() as warnings:
        records = list(dcam.iter_records(io.StringIO(reply("a", text, "c"))))
    assert [values(r.description_set)[0].text for r in records] == ["a", meant, "c"]
    assert (told in warnings[0].message, warnings[0].line) == (True, 2)
    strict = run("convert", "-", "--strict", input=reply("a", text, "c"))
    assert (strict.exit_code, "2 records converted, 1 skipped" in strict.stderr) == (1, True)


def test_a_well_known_prefix_is_declared_and_another_is_named():
    records = [
        oai_record(f"oai:x:{n}", f"<{p}:title>t</{p}:title>") for n, p in enumerate(["dct", "own"])
    ]
    result = run("convert", "-", "-t", "nt", input=oai(*records))
    assert result.stdout == '<oai:x:0> <http://purl.org/dc/terms/title> "t" .\n'
    assert "<stdin>:1: warning: no xmlns declares the prefix dct" in result.stderr
    assert (
        "<stdin>:2: skipped: not well-formed XML: unbound prefix: no xmlns declares own (record oai:x:1)"
        in result.stderr
    )


NOTICE = "<br />\n<b>Notice</b>: undefined in <b>page.php</b><br>\n"
DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


@pytest.mark.parametrize(
    "text",
    [
        NOTICE + DECLARATION + reply("a", "b"),
        "HTTP/1.1 200 OK\r\nContent-Type: text/xml\r\n\r\n" + reply("a", "b"),
        "something went wrong\n" + reply("a", "b"),
        reply("a", "b") + NOTICE,
        reply("a", "b")
        + "<!DOCTYPE html><html><head><title>502</title></head><body>Bad</body></html>",
        reply("a", "b").replace("</record>", f"</record>{NOTICE}", 1),
        reply("a", "b").replace(
            "<ListRecords>", "<request>http://example.org/?a&b</request><ListRecords>"
        ),
    ],
)
def test_text_outside_the_records_costs_none(text):
    result = run("convert", "-", "-t", "jsonl", input=text)
    assert (result.exit_code, result.stdout.count("\n"), result.stderr.count("warning")) == (
        0,
        2,
        1,
    )
    assert (
        "does not allow" in (told := run("convert", "-", "--strict", input=text).stderr)
        or "strict reading" in told
    )


@pytest.mark.parametrize("between", ["", "\n" + DECLARATION, "\ufeff" + DECLARATION])
def test_replies_joined_end_to_end_are_one_harvest(between):
    first = reply("a", after="<resumptionToken>t</resumptionToken>")
    result = run("convert", "-", "-t", "jsonl", input=DECLARATION + first + between + reply("b"))
    assert (result.exit_code, result.stdout.count("\n"), result.stderr.count("warning")) == (
        0,
        2,
        0,
    )


@pytest.mark.parametrize("end", ["<dc:title>c", "</record>\n<record>"])
def test_a_reply_that_is_cut_off_is_never_one_skipped(end):
    text = reply("a", "b", "c")
    result = run("convert", "-", "-t", "jsonl", input=text[: text.rindex(end) + 10])
    assert (result.exit_code, "skipped" in result.stderr) == (1, False)
    assert "2 records converted, the rest of 1 file could not be read" in result.stderr
    assert "cut off" in result.stderr


def test_a_stray_byte_costs_its_record_in_any_encoding():
    for encoding, title in (("utf-8", "é"), ("shift_jis", "港")):
        text = DECLARATION.replace("UTF-8", encoding) + reply(f"a{title}", "b@", f"c{title}")
        found, errors = read(text.encode(encoding).replace(b"b@", b"b\xff"))
        assert list(found) == [f"a{title}", f"c{title}"]
        assert [(e.line, "0xFF" in e.message, "oai:x:b" in e.message) for e in errors] == [
            (3, True, True)
        ]


@pytest.mark.parametrize(
    ("wrapper", "between", "told"),
    [
        ("oai", b"<dc:tit\xe9le>x</dc:tit\xe9le>", "is in no record"),
        ("container", b"<r\xe9><dc:title>x</dc:title></r\xe9></r\xe9>", "never started"),
    ],
)
def test_a_stray_byte_in_a_name_between_the_records_costs_none_of_them(wrapper, between, told):
    before, record, after = WRAPPERS[wrapper]
    first, second = (record.format(n=n, dc=elements(n)).encode() for n in (1, 2))
    data = before.encode() + first + between + second + after.encode()
    assert list(read(data)[0]) == ["é 1", "é 2"]
    assert told in str(dcam.validate(io.BytesIO(data)))


def test_a_file_in_another_encoding_is_not_read_in_part():
    data = reply("a", "b 潮汐表与港口指南", "c 池塘里的青蛙和蝾螈").encode("gbk")
    with pytest.raises(dcam.ParseError, match=r"another encoding.*encoding="):
        list(dcam.iter_records(io.BytesIO(data)))


@pytest.mark.parametrize("hit", [0, 1])
@pytest.mark.parametrize(
    "damage",
    [
        lambda line: line[:40],
        lambda line: line[:40] + b"\n",
        lambda line: b"Notice: x\n",
        lambda line: line.replace(b"title", b"\xe9"),
    ],
)
def test_damage_to_a_json_line_costs_only_that_line(damage, hit, tmp_path):
    lines = run(
        "convert", "-", "-t", "jsonl", input=reply("aé", "bé", "cé")
    ).stdout_bytes.splitlines(True)
    others = [json.loads(line) for n, line in enumerate(lines) if n != hit]
    lines[hit] = damage(lines[hit])
    for result in (
        run("convert", "-", "-t", "jsonl", input=b"".join(lines)),
        run("convert", saved(tmp_path / "r.jsonl", b"".join(lines)), "-t", "jsonl"),
    ):
        assert list(map(json.loads, result.stdout.splitlines())) == others
        assert "2 records converted, 1 skipped" in result.stderr


def test_a_reply_with_a_slip_in_its_namespace_still_tells_that_it_goes_on():
    reply = """<OAI-PMH xmlns="https://www.openarchives.org/OAI/2.0/"><ListRecords><record>
        <header><identifier>oai:x:1</identifier></header><metadata>
        <dc xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>T</dc:title></dc></metadata>
        </record><resumptionToken>p2</resumptionToken></ListRecords></OAI-PMH>"""
    told = []
    assert dcam.loads(reply, on_warning=told.append).text("dc:title") == "T"
    assert sorted(warning.rule for warning in told) == ["guessed", "resumption-token"]


def test_the_head_of_a_page_is_read_though_its_body_is_too_deep():
    page = '<html><head><meta name="DC.title" content="T"></head><body>' + "<font>x" * 2100
    told = []
    assert dcam.loads(page, on_warning=told.append).text("dc:title") == "T"
    assert any("the rest of it is not read" in warning.message for warning in told)
