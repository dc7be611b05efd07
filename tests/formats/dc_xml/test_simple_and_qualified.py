"""Simple and qualified Dublin Core, by itself and in OAI-PMH replies."""

from collections import Counter
from xml.etree import ElementTree

import pytest
from rdflib import DC, DCTERMS

import dcam_rdf as dcam
from tests import corpora, oracle
from tests.commands import run
from tests.samples import EX, XMLNS, caught, oai, oai_record, rdfxml, saved, turtle, values


def qualified(elements):
    return f'<item {XMLNS} rdf:about="{EX.s}">{elements}</item>'


@pytest.mark.parametrize(
    ("element", "statement"),
    [
        ('<dc:title xml:lang="fr"> a; b\n</dc:title><dc:type> </dc:type>', 'dc:title "a; b"@fr'),
        ('<dc:date xsi:type="dcterms:W3CDTF">2001</dc:date>', 'dc:date "2001"^^dcterms:W3CDTF'),
        ('<dc:source xsi:type="dcterms:URI">a:o</dc:source>', 'dc:source "a:o"^^dcterms:URI'),
        (
            '<dc:subject xsi:type="dcterms:LCSH">a</dc:subject>',
            'dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "a" ]',
        ),
        (
            '<dcterms:isPartOf rdf:resource="a:o"/><ex:note>n</ex:note>',
            'dcterms:isPartOf <a:o> ; ex:note "n"',
        ),
    ],
)
def test_qualified_dublin_core_reads_and_writes(element, statement):
    record = dcam.loads(qualified(element))
    assert oracle.canonical(record) == oracle.expected(f"ex:s {statement} .")
    assert dcam.loads(dcam.dumps(record, "dc-xml")) == record


@pytest.mark.parametrize(
    ("element", "told"),
    [
        ('<dc:creator role="ill">a</dc:creator>', "attribute role of <dc:creator> is left out"),
        ("<dc:title>a</dc:title><local>b</local>", "<local> is left out"),
        ("<dc:title>a <ex:i>b</ex:i></dc:title>", "kept as an XML literal"),
        (
            '<dc:date xsi:type="dcterms:W3CDTF" xml:lang="en">2001</dc:date>',
            "xml:lang of <dc:date> is left out",
        ),
        ('<dc:type xsi:type="ex:Own">a</dc:type>', "read as a syntax encoding scheme"),
    ],
)
def test_what_is_guessed_or_left_out_is_told(element, told):
    with pytest.warns(dcam.DcamWarning, match=told):
        assert len(values(dcam.loads(qualified(element)))) == 1


@pytest.mark.parametrize(
    ("subject", "uri"),
    [("header", "oai:x:1"), ("identifier", "https://example.org/1"), ("none", None)],
)
def test_the_subject_of_an_oai_record(subject, uri, tmp_path):
    elements = (
        "<dc:identifier>isbn 1</dc:identifier><dc:identifier>https://example.org/1</dc:identifier>"
    )
    (record,) = dcam.iter_records(
        saved(tmp_path / "r.xml", oai(oai_record("oai:x:1", elements))), subject=subject
    )
    assert record.source == "oai:x:1"
    assert str(record.description_set.primary.uri) == str(uri)


def test_a_reply_accounts_for_every_record():
    def record(identifier, content, status=""):
        return f"<record><header {status}><identifier>{identifier}</identifier></header>{content}</record>\n"

    reply = oai(
        oai_record("oai:x:1", "<dc:title>a</dc:title>"),
        record("oai:x:2", "", 'status="deleted"'),
        record("oai:x:3", '<metadata><mods xmlns="http://www.loc.gov/mods/v3"/></metadata>'),
        record("oai:x:4", f"<metadata>{rdfxml('<dc:title>b</dc:title>')}</metadata>"),
        after="<resumptionToken>next</resumptionToken>",
    )
    result = run("convert", "-", "-t", "nt", input=reply)
    assert oracle.parsed(result.stdout) == oracle.expected(
        '<oai:x:1> dc:title "a" . ex:s dc:title "b" .'
    )
    assert result.exit_code == 1
    assert "<stdin>:3: skipped: the payload <mods>" in result.stderr
    for told in (
        "record oai:x:3",
        "1 deleted record",
        "resumption token next",
        "2 records converted, 1 skipped",
    ):
        assert told in result.stderr


@pytest.mark.parametrize(("code", "status"), [("noRecordsMatch", 0), ("badArgument", 2)])
def test_an_oai_error_is_named(code, status):
    reply = (
        f'<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><error code="{code}"/></OAI-PMH>'
    )
    result = run("convert", "-", input=reply)
    assert (result.exit_code, result.stdout) == (status, "")
    assert code in result.stderr


@pytest.mark.parametrize(
    ("payload", "told"),
    [
        ("<dc:dc><dc:title>t</dc:title></dc:dc>", []),
        ('<ex:item dc:title="t"><dc:type/></ex:item>', []),
        (
            "<ex:mods><ex:name>lost</ex:name><ex:extension><dc:title>t</dc:title></ex:extension></ex:mods>",
            ["<ex:name>"],
        ),
        ("<ex:item><dc:title>t</dc:title><subject>unprefixed</subject></ex:item>", ["<subject>"]),
        (
            '<ex:item><dc:title xml:lang="English (US)">t</dc:title></ex:item>',
            ["not a language tag"],
        ),
    ],
)
def test_odd_payloads(payload, told):
    record = f"<record><header><identifier>a:s</identifier></header><metadata>{payload}</metadata></record>"
    with caught() as warnings:
        assert oracle.canonical(dcam.loads(oai(record))) == oracle.expected('<a:s> dc:title "t" .')
    assert all(part in warning.message for part, warning in zip(told, warnings, strict=True))


def test_lines_are_true_in_a_long_reply_and_a_repair_blames_no_other_record(tmp_path):
    late = oai_record(
        "oai:x:2", "\n" * 70_000 + '<dc:Title\nrdf:resource="a:o"/><dc:type>\x0b.</dc:type>'
    )
    report = dcam.validate(
        saved(tmp_path / "r.xml", oai(oai_record("oai:x:1", "<dc:title>t</dc:title>"), late)),
        lint=True,
    )
    assert {(f.rule, f.line, f.record) for f in report.findings} == {
        ("unknown-term", 70_002, "oai:x:2"),
        ("forbidden-character", 70_003, "oai:x:2"),
    }


def test_an_entity_that_holds_elements_is_never_misread():
    document = f"<!DOCTYPE r [<!ENTITY e '<dc:title xmlns:dc=\"{DC}\">t</dc:title>'>]>" + qualified(
        "&e;&e;\n<dc:type>u</dc:type>"
    )
    with pytest.raises(dcam.ParseError, match="entity that holds elements"):
        dcam.loads(document)


def test_records_in_any_container(tmp_path):
    items = "".join(f"<item><dc:title>{n}</dc:title></item>" for n in range(3))
    records = dcam.iter_records(
        saved(tmp_path / "r.xml", f"<export {XMLNS}><all>{items}</all></export>")
    )
    assert [values(record.description_set)[0].text for record in records] == ["0", "1", "2"]


def test_oai_dc_names_each_loss_and_writes_only_the_fifteen_elements():
    record = turtle(
        """[] dc:title "t" ; dcterms:issued "2001" ; dc:date "2001"^^xsd:gYear ; dc:creator ex:a .
        ex:a foaf:name "n" ."""
    )
    with pytest.raises(dcam.LossError) as raised:
        dcam.dumps(record, "oai_dc")
    assert [loss.split()[0] for loss in raised.value.losses] == [
        "dcterms:issued",
        "dc:date",
        "dc:creator",
        "foaf:name",
    ]
    with caught() as warnings:
        root = ElementTree.fromstring(dcam.dumps(record, "oai_dc", allow_loss=True))
    assert len(warnings) == 4
    assert root.tag == "{http://www.openarchives.org/OAI/2.0/oai_dc/}dc"
    assert [child.tag for child in root] == [
        f"{{{DC}}}{name}" for name in ("title", "date", "creator")
    ]


def test_oai_dc_keeps_the_resource_s_uri_as_an_identifier():
    with pytest.warns(dcam.DcamWarning, match="dc:identifier"):
        text = dcam.dumps(turtle('ex:s dc:title "t" .'), "oai_dc")
    assert dcam.loads(text, subject="identifier").primary.uri == EX.s


REFUSED = {
    "scrapi-ncar-0.xml": "DIF.* is not Dublin Core",
    "sickle-badResumptionToken.xml": "badResumptionToken",
    "zenodo2026-idDoesNotExist.xml": "idDoesNotExist",
}


@corpora.each("corpus/oai/*")
def test_no_element_of_a_real_reply_goes_missing(path):
    if path.name in REFUSED:
        with pytest.raises(dcam.ParseError, match=REFUSED[path.name]):
            list(dcam.iter_records(path))
        return
    data = path.read_bytes().replace(b"\x0b", b" ")
    if path.name in ("dpla-il.xml", "dpla-scdl.xml"):  # they leave their prefixes undeclared
        data = (
            f'<all {XMLNS} xmlns:oai_qdc="a:" xmlns:qdc="a:" xmlns:edm="a:" xmlns:oaiProvenance="a:">'.encode()
            + data[data.index(b"<record") :]
            + b"</all>"
        )
    root = ElementTree.fromstring(data)
    wanted = Counter(
        (element.tag[1:].replace("}", ""), text)
        for element in root.iter()
        if element.tag.startswith((f"{{{DC}}}", f"{{{DCTERMS}}}"))
        and (text := (element.text or "").strip(" \t\r\n"))
    )
    with caught():
        statements = [
            s
            for r in dcam.iter_records(path, strict=False)
            for d in r.description_set
            for s in d.statements
        ]
    found = Counter(
        (str(s.property), string.text)
        for s in statements
        for string in getattr(s.value, "strings", [s.value])
    )
    assert not wanted - found
