"""Prefixed names in the methods of a set. The suite makes an error of any warning not expected."""

import pytest
from rdflib import DC, DCTERMS, URIRef

import dcam_rdf as dcam
from tests.samples import EX


def record_of(text):
    return dcam.loads(f"@prefix ex: <{EX}> . @prefix : <{EX}> . {text}", format="turtle")


@pytest.fixture
def record():
    return record_of("""
        @prefix My_2: <http://example.org/> .
        ex:book ex:shelf "B 12" ; ex:owner ex:1 . ex:1 ex:name "Ann" .""")


@pytest.mark.parametrize("name", ["ex:shelf", ":shelf", "My_2:shelf"])
def test_a_look_up_knows_the_set_s_prefixes(record, name):
    assert record.text(name) == "B 12"
    assert record.texts(name) == ["B 12"]


def test_a_resource_may_be_named_with_them(record):
    assert record.description("ex:1").uri == EX["1"]
    assert record.text("ex:name", about="ex:1") == "Ann"
    assert record.with_added("ex:name", "Bo", about="ex:a/b").description(EX["a/b"])


def test_an_edit_knows_them(record):
    assert record.with_added("ex:shelf", "C").texts(EX.shelf) == ["B 12", "C"]
    assert record.with_values("ex:shelf", "C").texts(EX.shelf) == ["C"]
    assert record.without("ex:shelf").texts(EX.shelf) == []
    owner = record.primary.value(EX.owner)
    assert record.with_value_class(owner, "ex:Person").value_classes(owner) == (EX.Person,)


def test_a_dict_value_knows_them_at_any_depth(record):
    edited = record.with_added("ex:room", {"ex:house": {"ex:name": "Hall"}})
    properties = {s.property for description in edited for s in description.statements}
    assert properties == {EX.shelf, EX.owner, EX.name, EX.room, EX.house}


def test_from_dict_takes_back_what_as_dict_gives(record):
    assert dcam.DescriptionSet.from_dict(record.as_dict()).text(EX.shelf) == "B 12"


def test_a_well_known_prefix_keeps_its_meaning():
    record = record_of(f'@prefix dc: <{DCTERMS}> . ex:book dc:title "Emma" .')
    with pytest.warns(dcam.DcamWarning, match=f"ask for <{DCTERMS.title}>"):
        assert record.text("dc:title") is None
    assert record.without("dc:title") == record
    assert record.with_added("dc:title", "E").texts(DC.title) == ["E"]


@pytest.mark.parametrize("name", ["ex:shelf", "dctrems:creator"])
def test_a_uri_that_the_set_holds_stays_within_reach(name):
    record = record_of(f'ex:book <{name}> "A" ; ex:other "B" .')
    assert record.text(name) == "A"
    assert len(record.without(name).primary.statements) == 1


@pytest.mark.parametrize(
    "use",
    [
        lambda record, name: record.text(name),
        lambda record, name: record.with_added(name, "A", "B"),
        lambda record, name: record.with_values("ex:owner", {name: "A"}),
        lambda record, name: record.without(name),
        lambda record, name: record.primary.values(name),
        lambda record, name: dcam.stats(record, values=name),
        lambda _, name: dcam.Statement(name, "A"),
        lambda _, name: dcam.DescriptionSet.from_dict({name: ["A", "B"]}),
    ],
)
def test_an_unknown_prefix_is_one_warning_with_a_suggestion(record, use):
    with pytest.warns(dcam.DcamWarning, match=r"did you mean dcterms:creator\?") as caught:
        use(record, "dctrems:creator")
    assert [(one.message.rule, one.filename) for one in caught] == [("unknown-prefix", __file__)]
    use(record, URIRef("dctrems:creator"))


@pytest.mark.parametrize(("name", "meant"), [("exx:shelf", "ex:shelf"), ("DC:title", "dc:title")])
def test_the_suggestion_may_be_an_own_prefix_or_another_case(record, name, meant):
    with pytest.warns(dcam.DcamWarning, match=f"did you mean {meant}"):
        record.text(name)


@pytest.mark.parametrize(
    "uri",
    """urn:shelf urn:isbn:0141439548 URN:x info:eu-repo/semantics/article mailto:ann@example.org
    doi:10.1000/182 tag:example.org,2005:shelf tag:shelf oai:example.org:1 ark:/13030/x hdl:1721.1
    cstr:31253.11.1 swid:shelf oid:1.3.6
    geo:48.2,16.4 isbn:0141439548 x-local:shelf org.example.app:shelf http://example.org/p""".split(),
)
def test_a_uri_stays_a_uri(uri):
    record = record_of("""
        @prefix info: <http://example.org/> . @prefix doi: <https://doi.org/> .
        @prefix http: <http://www.w3.org/2011/http#> . ex:book ex:shelf "B" .""")
    edited = record.with_added(uri, "A")
    assert edited.texts(URIRef(uri)) == ["A"]
    findings = dcam.validate(edited, lint=True).findings
    assert [finding for finding in findings if finding.severity != "info"] == []
