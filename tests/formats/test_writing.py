import gzip
import json
import os
import stat
from importlib.resources import files

import jsonschema
import pytest
from hypothesis import given
from rdflib import DCTERMS

import dcam_rdf as dcam
from dcam_rdf.io.targets import replacing
from tests import oracle, strategies
from tests.samples import EXAMPLES, caught, saved, turtle

BOOK = dcam.load(EXAMPLES / "book.ttl")


def test_turtle_is_written_as_a_person_wrote_it():
    assert dcam.dumps(BOOK) == (EXAMPLES / "book.ttl").read_text()


def test_rdf_xml_nests_a_blank_value_and_declares_only_what_it_uses():
    text = dcam.dumps(turtle('ex:s a ex:T ; dcterms:subject [ rdf:value "v" ] .'), "rdfxml")
    assert '<ex:T rdf:about="http://example.org/s">' in text
    assert '<dcterms:subject rdf:parseType="Resource">\n      <rdf:value>v</rdf:value>' in text
    assert text.count("xmlns:") == 3


def test_the_input_s_prefix_wins_over_the_well_known_one():
    text = dcam.dumps(dcam.loads(f'@prefix d: <{DCTERMS}> . @prefix : <a:b/> . :s d:title "t" .'))
    assert text == f'@prefix : <a:b/> .\n@prefix d: <{DCTERMS}> .\n\n:s\n    d:title "t" .\n'


@pytest.mark.parametrize("format", ["turtle", "jsonld", "rdfxml"])
@pytest.mark.parametrize(
    "graph",
    [
        "_:a ex:p _:b . _:b ex:p _:a .",
        'ex:s ex:p ( 1 ( "a" [] ) ex:o ), () .',
        "ex:s ex:p _:l ; ex:q _:m . _:l rdf:first 1 ; rdf:rest _:m . _:m rdf:first 2 ; rdf:rest rdf:nil .",
        "_:l rdf:first 1 ; rdf:rest _:m . _:m rdf:first 2 ; rdf:rest _:l .",
        r'ex:s ex:p "a\rb" .',
    ],
)
def test_cycles_lists_and_carriage_returns_are_kept(format, graph):
    text = dcam.dumps(turtle(graph), format)
    assert oracle.parsed(text, format) == oracle.expected(graph)
    assert "\r" not in text


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        (r'ex:p "a\u0001"', "U\\+0001"),
        ('<http://example.org/123> "a"', "123"),
        ('rdf:li "a"', "rdf:li"),
    ],
)
def test_what_xml_cannot_spell_is_refused_by_name(statement, named):
    record = turtle(f'ex:s ex:kept "k" ; {statement} .')
    with pytest.raises(dcam.LossError, match=named):
        dcam.dumps(record, "rdfxml")
    with pytest.warns(dcam.DcamWarning, match=named):
        text = dcam.dumps(record, "rdfxml", allow_loss=True)
    assert oracle.expected('ex:s ex:kept "k" .') <= oracle.parsed(text, "rdfxml")


def test_json_is_version_1():
    subject = {"scheme": str(DCTERMS.LCSH), "strings": [{"text": "Fiction"}]}
    statements = [
        {"property": str(DCTERMS.title), "literal": {"text": "Middlemarch", "language": "en"}},
        {"property": str(DCTERMS.subject), "value": subject},
    ]
    description = {"uri": "http://example.org/book", "statements": statements}
    assert json.loads(dcam.dumps(BOOK, "json")) == {"dcam": 1, "descriptions": [description]}


SCHEMA = jsonschema.Draft202012Validator(
    json.loads(files("dcam_rdf.formats").joinpath("dcam.schema.json").read_text())
)


@given(strategies.description_sets())
def test_json_follows_the_schema_that_ships_with_it(record):
    document = json.loads(dcam.dumps(record, "jsonl"))
    SCHEMA.validate(document)
    document["descriptions"][0]["statements"][0] |= {"literal": {"text": ""}, "value": {}}
    assert not SCHEMA.is_valid(document)


def test_the_name_of_a_file_tells_its_format_and_compression(tmp_path):
    dcam.dump(BOOK, tmp_path / "a.xml")
    dcam.dump(BOOK, tmp_path / "a.nt.gz")
    assert oracle.parsed((tmp_path / "a.xml").read_bytes(), "rdfxml") == oracle.canonical(BOOK)
    assert oracle.parsed(
        gzip.decompress((tmp_path / "a.nt.gz").read_bytes()), "ntriples"
    ) == oracle.canonical(BOOK)
    with pytest.raises(dcam.FormatError, match="unknown format for this file name"):
        dcam.dump(BOOK, tmp_path / "a.doc")
    with pytest.raises(dcam.FormatError, match="read only"):
        dcam.dumps(BOOK, "epdcx")


def test_replacing_a_file_keeps_its_mode_and_the_link_to_it(tmp_path):
    real = saved(tmp_path / "real.ttl", "old")
    real.chmod(0o640)
    (tmp_path / "link.ttl").symlink_to(real)
    dcam.dump(BOOK, tmp_path / "link.ttl")
    assert dcam.load(real) == BOOK
    assert stat.S_IMODE(real.stat().st_mode) == 0o640


def test_an_interruption_or_a_refusal_leaves_the_old_file_whole(tmp_path):
    path = saved(tmp_path / "a.xml", "old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as stream:  # noqa: PT012
        stream.write(b"new")
        raise KeyboardInterrupt
    with caught(), pytest.raises(dcam.LossError):
        dcam.dump(BOOK, path, "oai_dc")
    assert (os.listdir(tmp_path), path.read_text()) == (["a.xml"], "old")
