"""The options nested, fragment and frame."""

import io
import json

import pytest
from hypothesis import given, settings
from lxml import etree

import dcam_rdf as dcam
from tests import oracle, strategies
from tests.commands import run
from tests.samples import EX, EXAMPLES, NAMESPACES, oai, saved, turtle

BOOK = turtle("""
    ex:pell a foaf:Person ; foaf:name "Pell" ; foaf:made ex:book .
    ex:book a ex:Book ; dcterms:title "Tides"@en-GB ; dcterms:creator ex:pell ; dcterms:publisher ex:pell ;
        dcterms:subject _:sea ; dcterms:coverage _:sea ;
        dcterms:hasPart [ a rdf:Seq ; rdf:_2 "two" ; rdf:_1 "one" ; rdf:_4 "four" ] .
    _:sea dcam:memberOf dcterms:LCSH ; rdf:value "Sea" .
""")
CONTEXT = {
    "title": NAMESPACES["dcterms"] + "title",
    "creator": NAMESPACES["dcterms"] + "creator",
    "name": NAMESPACES["foaf"] + "name",
}


def test_nested_rdfxml_has_each_description_at_its_first_use():
    text = dcam.dumps(BOOK, "rdfxml", nested=True)
    (book,) = etree.fromstring(text.encode())

    def found(path):
        return book.xpath(path, namespaces=NAMESPACES)

    assert found("dcterms:creator/foaf:Person[@rdf:about]/foaf:name/text()") == ["Pell"]
    assert found("dcterms:publisher/@rdf:resource") == [str(EX.pell)]
    assert found("dcterms:subject/rdf:Description/rdf:value/text()") == ["Sea"]
    assert found("dcterms:subject/*/@rdf:nodeID") == found("dcterms:coverage/@rdf:nodeID")
    assert found("dcterms:hasPart/rdf:Seq/rdf:li/text()") == ["one", "two"]
    assert found("dcterms:hasPart/rdf:Seq/rdf:_4/text()") == ["four"]
    assert dcam.dumps(BOOK, "pretty-xml") == text


def test_nested_jsonld_is_one_object_about_the_primary_resource():
    book = json.loads(dcam.dumps(BOOK, "jsonld", nested=True))
    assert book["@id"] == str(EX.book)
    assert book["dcterms:creator"]["foaf:name"] == "Pell"
    assert book["dcterms:publisher"] == {"@id": str(EX.pell)}
    pell = json.loads(dcam.dumps(BOOK.with_primary("ex:pell"), "jsonld", nested=True))
    assert pell["foaf:made"]["dcterms:subject"]["rdf:value"] == "Sea"


def test_what_the_primary_resource_does_not_lead_to_follows_it():
    record = turtle('ex:c ex:p 1 . ex:b ex:p ex:c . ex:a dc:title "T" .')
    graph = json.loads(dcam.dumps(record, "jsonld", nested=True))["@graph"]
    assert [node["@id"] for node in graph] == [str(EX.a), str(EX.b)]


@pytest.mark.parametrize("format", ["rdfxml", "jsonld"])
def test_a_long_chain_is_nested_only_as_deep_as_parsers_go(format):
    record = turtle("".join(f"ex:n{number} ex:next ex:n{number + 1} ." for number in range(500)))
    text = dcam.dumps(record, format, nested=True)
    assert oracle.parsed(text, format) == oracle.canonical(record)


@pytest.mark.parametrize("format", ["rdfxml", "jsonld"])
@settings(max_examples=60)
@given(record=strategies.description_sets())
def test_nesting_never_changes_the_graph(format, record):
    quietly = {"allow_loss": True, "on_warning": lambda warning: None}
    flat = dcam.dumps(record, format, **quietly)
    nested = dcam.dumps(record, format, nested=True, **quietly)
    assert oracle.parsed(nested, format) == oracle.parsed(flat, format)


@pytest.mark.parametrize("format", ["rdfxml", "dc-ds-xml", "oai_dc", "dc-xml", "qualifieddc"])
def test_a_fragment_of_xml_means_the_same_within_an_oai_pmh_reply(format):
    record = dcam.DescriptionSet.from_dict({"dc:title": "Tides"})
    fragment = dcam.dumps(record, format, fragment=True)
    reply = etree.fromstring(oai(f"<record><metadata>{fragment}</metadata></record>"))
    whole = etree.fromstring(dcam.dumps(record, format).encode())
    (embedded,) = reply.find(".//{*}metadata")
    assert [element.tag for element in embedded.iter()] == [element.tag for element in whole.iter()]


def test_a_fragment_of_html_is_its_meta_and_link_elements():
    record = dcam.DescriptionSet.from_dict({"dc:title": 'A "<b>"'}, uri=EX.a)
    fragment = dcam.dumps(record, "html", fragment=True)
    assert [element.tag for element in etree.fromstring(f"<head>{fragment}</head>")] == [
        "link",
        "link",
        "meta",
    ]
    assert dcam.loads(f"<html><head><title>T</title>{fragment}</head></html>") == record


@pytest.mark.parametrize("frame", [CONTEXT, {"@context": CONTEXT}])
def test_a_context_gives_the_whole_nested_record_in_its_terms(frame):
    text = dcam.dumps(BOOK, "jsonld", frame=frame)
    assert json.loads(text)["creator"]["name"] == "Pell"
    assert oracle.parsed(text, "jsonld") == oracle.canonical(BOOK)


def test_a_frame_chooses_the_top_and_may_come_from_a_file(tmp_path):
    frame = {"@context": CONTEXT, "@type": NAMESPACES["foaf"] + "Person"}
    path = saved(tmp_path / "frame.json", json.dumps(frame))
    text = dcam.dumps(BOOK, "jsonld", frame=frame)
    assert json.loads(text)["name"] == "Pell"
    assert oracle.parsed(text, "jsonld") == oracle.canonical(BOOK)
    assert dcam.dumps(BOOK, "jsonld", frame=path) == text


def test_what_a_frame_leaves_out_is_a_loss():
    record = turtle('ex:b a ex:Book ; dcterms:title "T" ; ex:shelf 7 . ex:note ex:on ex:b .')
    frame = {"@context": CONTEXT, "@type": str(EX.Book), "@explicit": True, "title": {}}
    with pytest.raises(dcam.LossError) as raised:
        dcam.dumps(record, "jsonld", frame=frame)
    assert [loss.split()[0] for loss in raised.value.losses] == ["ex:shelf", "ex:on"]
    warnings = []
    text = dcam.dumps(record, "jsonld", frame=frame, allow_loss=True, on_warning=warnings.append)
    assert oracle.parsed(text, "jsonld") == oracle.expected('ex:b a ex:Book ; dcterms:title "T" .')
    assert [warning.rule for warning in warnings] == ["loss", "loss"]
    with pytest.raises(dcam.LossError, match="the frame matches nothing"):
        dcam.dumps(record, "jsonld", frame={"@type": str(EX.Film)})


def test_a_default_that_a_frame_adds_is_told():
    frame = {"@context": CONTEXT, "@id": str(EX.b), "name": {"@default": "none"}}
    with pytest.warns(dcam.DcamWarning, match="the frame adds a value of foaf:name"):
        dcam.dumps(turtle('ex:b dcterms:title "T" .'), "jsonld", frame=frame)


def test_a_remote_context_is_not_fetched_but_may_be_supplied(tmp_path):
    frame = saved(tmp_path / "frame.json", '{"@context": "https://example.org/context"}')
    with pytest.raises(dcam.FormatError, match="nothing is fetched"):
        dcam.dumps(BOOK, "jsonld", frame=frame)
    copy = saved(tmp_path / "copy.json", json.dumps({"@context": CONTEXT}))
    result = run("convert", EXAMPLES / "book.ttl", "-t", "jsonld", "--frame", frame, "--context", f"https://example.org/context={copy}")  # fmt: skip
    book = json.loads(result.stdout)
    assert (book["@context"], book["title"]["@value"]) == (
        "https://example.org/context",
        "Middlemarch",
    )


@pytest.mark.parametrize(
    ("content", "told"),
    [
        ('{\n"@context": }', "frame.json:2"),
        ("[]", "one JSON object"),
        ('{"@context": {"a": 1}}', "the frame cannot be used"),
        ('{"@type": "http://example.org/A", "@embed": "sometimes"}', "the frame cannot be used"),
    ],
)
def test_a_bad_frame_is_refused_before_anything_is_written(tmp_path, content, told):
    frame = saved(tmp_path / "frame.json", content)
    with pytest.raises(dcam.DcamError, match=told):
        dcam.convert(EXAMPLES / "harvest.xml", f"{tmp_path}/out/", to="jsonld", frame=frame)
    assert not (tmp_path / "out").exists()


def test_the_frame_is_not_written_over(tmp_path):
    frame = saved(tmp_path / "frame.jsonld", json.dumps(CONTEXT))
    with pytest.raises(dcam.FileError, match="the place of the JSON-LD frame"):
        dcam.convert(EXAMPLES / "book.ttl", frame, frame=frame)


@pytest.mark.parametrize(
    ("format", "option"),
    [("turtle", {"nested": True}), ("jsonld", {"fragment": True}), ("rdfxml", {"frame": CONTEXT})],
)
def test_an_option_that_a_format_cannot_honour_is_refused(format, option):
    output = io.StringIO()
    for write in dcam.dump, dcam.dump_records:
        with pytest.raises(dcam.FormatError, match=f"does not apply to {format}"):
            write(BOOK, output, format, **option)
    assert output.getvalue() == ""


def test_each_file_of_a_folder_is_laid_out(tmp_path):
    result = run("convert", EXAMPLES / "harvest.xml", "-t", "rdfxml", "--nested", "--fragment", "-o", f"{tmp_path}/")  # fmt: skip
    assert result.exit_code == 0
    assert [path.read_text()[:8] for path in tmp_path.iterdir()] == ["<rdf:RDF"] * 2
