from unittest import mock

import pytest

import dcam_rdf as dcam
from dcam_rdf.formats import opening
from tests import oracle
from tests.commands import run
from tests.samples import EX, XMLNS, rdfxml, saved, values

LONG = "x" * 200_000


@pytest.mark.parametrize(
    ("name", "content", "graph"),
    [
        ("r", '<urn:isbn:1> <http://xmlns.com/foaf/0.1/name> "n" .', '<urn:isbn:1> foaf:name "n"'),
        ("r", "{ [] <a:p> [] . }", "[] <a:p> []"),
        (
            "r",
            f"<record>\n<header><identifier>a:s</identifier></header><d {XMLNS}><dc:title>t</dc:title></d></record>",
            '<a:s> dc:title "t"',
        ),
        (
            "r.rdf",
            f"<foaf:Document {XMLNS}><dc:title>t</dc:title></foaf:Document>",
            '[] a foaf:Document ; dc:title "t"',
        ),
        (
            "r.xml",
            f"<foaf:Document {XMLNS}><dc:title>t</dc:title></foaf:Document>",
            '[] dc:title "t"',
        ),
        (
            "r.xhtml",
            f'<html xmlns="http://www.w3.org/1999/xhtml"><head>{rdfxml("<ex:p>a</ex:p>")}</head></html>',
            'ex:s ex:p "a"',
        ),
        (
            "r",
            f'<ex:T {XMLNS} rdf:about="{EX.s}"><ex:p rdf:parseType="Literal"><rdf:RDF/></ex:p></ex:T>',
            """ex:s a ex:T ; ex:p '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"></rdf:RDF>'^^rdf:XMLLiteral""",
        ),
    ],
)
def test_content_that_looks_like_another_format(name, content, graph, tmp_path):
    assert oracle.canonical(dcam.load(saved(tmp_path / name, content))) == oracle.expected(
        f"{graph} ."
    )


def test_what_tells_the_format_may_come_late(tmp_path):
    statement = f'{{"property": "a:p", "literal": {{"text": "{LONG}"}}}}'
    assert (
        values(dcam.loads(f'{{"dcam": 1, "descriptions": [{{"statements": [{statement}\n]}}]}}'))[
            0
        ].text
        == LONG
    )
    quads = saved(tmp_path / "r", f'<a:s> <a:p> "{LONG}" .\n<a:s> <a:p> "b" <a:g> .\n')
    assert len(list(dcam.iter_records(quads))) == 2


def test_a_container_may_mix_formats(tmp_path):
    content = f"<all {XMLNS}><a>{rdfxml('<ex:p>1</ex:p>')}</a><b><dc:title>2</dc:title></b></all>"
    records = dcam.iter_records(saved(tmp_path / "r.xml", content))
    assert [values(record.description_set)[0].text for record in records] == ["1", "2"]


@pytest.mark.parametrize(
    "content",
    [b"Some notes.", b"\x89PNG\r\n\x1a\n\0\0", b'{"name": "package"}', b"<config><a/></config>"],
)
def test_what_is_no_metadata_is_an_unknown_format(content, tmp_path):
    with pytest.raises(dcam.FormatError, match="unknown format"):
        dcam.load(saved(tmp_path / "file", content))


@pytest.mark.parametrize("padding", [0, 3_000_000])
def test_a_source_s_format_is_detected_once(padding, tmp_path):
    path = saved(tmp_path / "record", "<a:s> <a:p> <a:o> ." + " " * padding)
    with mock.patch.object(opening, "detect", wraps=opening.detect) as detect:
        assert "DescriptionSet" in run("convert", path, "--jobs", 2).stdout
    assert detect.call_count == 1


@pytest.mark.parametrize("subject", ["_:a ", "_:b.a ", "_:b1"])
def test_a_blank_node_s_label_does_not_make_n_quads_look_like_turtle(subject, tmp_path):
    path = saved(tmp_path / "data", f'{subject}<a:p> "text" <a:g> .\n')
    assert [record.identifier for record in dcam.iter_records(path)] == ["a:g"]


@pytest.mark.parametrize(
    ("format", "media_type"),
    [
        ("oai_dc", "text/xml"),
        ("rdfxml", "application/xml; charset=utf-8"),
        ("dc-xml", "application/vnd.example+xml"),
        ("jsonld", "application/json"),
        ("json", "application/json"),
        ("ntriples", "Text/Plain"),
    ],
)
def test_a_general_media_type_leaves_the_format_to_the_content(format, media_type):
    record = dcam.DescriptionSet.from_dict({"dc:title": "Tides"})
    assert dcam.loads(dcam.dumps(record, format), format=media_type).text("dc:title") == "Tides"


def test_the_charset_of_a_media_type_is_the_encoding():
    sheet = "Title,Creator\nМоре,Пелл\n".encode("koi8-r")
    assert dcam.loads(sheet, format='text/csv; Charset="koi8-r"').text("dc:title") == "Море"
    overruled = dcam.loads(sheet, format="text/csv; charset=latin-1", encoding="koi8-r")
    assert overruled.text("dc:title") == "Море"
