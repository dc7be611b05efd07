"""RDF is laid out as a person would write it, and the layout never changes the graph."""

import json
from xml.etree import ElementTree

import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import DCTERMS, RDF

import dcam_rdf as dcam
from tests import oracle, strategies
from tests.samples import EX, turtle

RDFLIB_FORMATS = {"turtle": "turtle", "trig": "trig", "jsonld": "json-ld", "rdfxml": "xml"}
every_format = pytest.mark.parametrize("format", RDFLIB_FORMATS)
turtle_and_trig = pytest.mark.parametrize("format", ["turtle", "trig"])
# rdflib's parsers use classes that rdflib itself has deprecated.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")


def checked_text(record, format, graph=None):
    """The record in a format, in which all three readers have found the same graph."""
    expected = oracle.canonical(graph or record)
    text = dcam.dumps(record, format)
    assert oracle.parsed(text, format) == expected
    by_rdflib = oracle.rdflib_graph(data=text, format=RDFLIB_FORMATS[format])
    assert oracle.canonical(by_rdflib) == expected
    assert oracle.canonical(dcam.loads(text, strict=True)) == expected
    return text


def json_ld_of(record):
    return json.loads(checked_text(record, "jsonld"))


def first_element_of(record):
    return ElementTree.fromstring(checked_text(record, "rdfxml"))[0]


# Lists


@every_format
@settings(max_examples=150)
@given(graph=strategies.graphs_with_lists())
def test_law_no_list_changes_the_graph(format, graph):
    checked_text(dcam.from_graph(graph), format, graph)


@every_format
@pytest.mark.parametrize(
    "graph",
    [
        "ex:s ex:p " + "( ex:a " * 30 + ")" * 30 + " .",
        "ex:s ex:p " + "( [ a ex:T ; ex:p " * 15 + "ex:o" + " ] )" * 15 + " .",
        "ex:s ex:p ( " + "ex:a 1 " * 15 + ") .",
        "ex:s ex:p [ a rdf:List ; rdf:first ex:a ; rdf:rest ( ex:b ) ] .",
        "ex:s ex:p [ rdf:first ex:a ; rdf:rest ex:l ] . ex:l rdf:first ex:b ; rdf:rest () .",
        "_:l rdf:first _:l ; rdf:rest () .",
        "( ex:a ex:b ) ex:p ex:o .",
        "ex:s a ( ex:a ), () ; rdf:nil 'a'^^rdf:nil .",
    ],
)
def test_deep_and_odd_lists_are_kept(format, graph):
    text = checked_text(turtle(graph), format)
    assert oracle.parsed(text, format) == oracle.expected(graph)


def test_a_list_in_json_ld_is_a_list_object():
    (node,) = json_ld_of(turtle('ex:s ex:p ( ex:a "b" ( "c" ) () ) ; ex:q () .'))["@graph"]
    assert node["ex:p"] == {"@list": [{"@id": str(EX.a)}, "b", {"@list": ["c"]}, {"@list": []}]}
    assert node["ex:q"] == {"@list": []}


def test_a_list_of_nodes_in_rdf_xml_is_a_collection():
    full, empty = first_element_of(turtle("ex:s ex:p ( ex:a [ a ex:T ] ) ; ex:q () ."))
    assert full.attrib == empty.attrib == {f"{{{RDF}}}parseType": "Collection"}
    assert [member.tag for member in full] == [f"{{{RDF}}}Description", f"{{{EX}}}T"]


def test_a_list_that_ends_with_a_literal_is_no_collection():
    assert "Collection" not in checked_text(turtle('ex:s ex:p ( ex:a "b" ) .'), "rdfxml")


def test_a_list_in_turtle_is_in_parentheses():
    assert "ex:p ( ex:a ( 1 ) () ) ." in dcam.dumps(turtle("ex:s ex:p ( ex:a ( 1 ) () ) ."))


# Long strings


def record_with(string):
    """A record that has the string at the top level, in a nested node and in a list."""
    statements = [
        dcam.Statement(EX.p, string),
        dcam.Statement(EX.p, "next"),
        dcam.Statement(EX.q, dcam.NonLiteralValue(strings=[string, "next"])),
        dcam.Statement(EX.r, dcam.NonLiteralValue(ref="cell")),
    ]
    cell = [dcam.Statement(RDF.first, string), dcam.Statement(RDF.rest, RDF.nil)]
    return dcam.DescriptionSet(
        [dcam.Description(statements, uri=EX.s), dcam.Description(cell, id="cell")]
    )


@turtle_and_trig
@settings(max_examples=200)
@given(
    text=strategies.long_text, mark=st.sampled_from([{}, {"language": "en"}, {"datatype": EX.T}])
)
def test_law_no_layout_changes_a_long_string(format, text, mark):
    written = checked_text(record_with(dcam.ValueString(text, **mark)), format)
    assert written.count(' """') >= 3
    assert not {"\r", "\0", "\x01"} & set(written)


@turtle_and_trig
def test_a_long_string_keeps_its_lines_and_its_harmless_quotation_marks(format):
    record = turtle(r'ex:s ex:p "Say \"hi\" ;\n\n    to \"me\"" .')
    assert 'ex:p """Say "hi" ;\n\n    to "me\\"""" .' in checked_text(record, format)


@turtle_and_trig
def test_the_lines_of_a_very_long_string_do_not_mislead_detection(format):
    checked_text(record_with('<a:g> {\n<a:s> <a:p> "o" <a:g> .\n}\n' * 3000), format)


# Types and order


@turtle_and_trig
def test_turtle_puts_the_types_first(format):
    record = turtle("ex:s ex:p 1 ; a ex:B ; ex:q [ ex:p 2 ; a ex:C ] ; a ex:A .")
    words = " ".join(checked_text(record, format).split())
    assert "ex:s a ex:B, ex:A ; ex:p 1 ; ex:q [ a ex:C ; ex:p 2 ] ." in words


def test_a_type_names_the_node_element_wherever_it_stands():
    node = first_element_of(turtle("ex:s ex:p [ ex:q 1 ; a ex:C ] ; a ex:B, ex:A ."))
    assert node.tag == f"{{{EX}}}B"
    assert node.find(f"{{{EX}}}p/{{{EX}}}C") is not None


@every_format
@given(
    st.permutations(["ex:A", "ex:B", "<http://example.org/1>", "'c'", "[]", "()", "( ex:A )"]),
)
@settings(max_examples=15)
def test_the_values_of_each_property_read_back_in_their_order(format, objects):
    def order_in(record, property):
        values = [s.value for s in record.descriptions[0].statements if s.property == property]
        return [v.text if isinstance(v, dcam.ValueString) else v.uri or bool(v.ref) for v in values]

    record = turtle("".join(f"ex:s ex:p {term} ; a {term} ." for term in objects))
    read_back = dcam.loads(checked_text(record, format))
    for property in (EX.p, RDF.type):
        assert len(order_in(record, property)) == len(objects)
        assert order_in(read_back, property) == order_in(record, property)


# The empty prefix

SHELVED = dcam.loads('@prefix : <http://a.example/ns#> . :b :shelf "1"^^:Mark ; a :Book .')


@every_format
def test_the_empty_prefix_comes_back_from_each_format(format):
    text = checked_text(SHELVED, format)
    assert "ns1" not in text
    assert dcam.loads(text).prefixes[""] == "http://a.example/ns#"


@turtle_and_trig
def test_the_empty_prefix_wins_over_a_well_known_one(format):
    text = checked_text(dcam.loads(f'@prefix : <{DCTERMS}> . <a:s> :title "t" .'), format)
    assert ' :title "t"' in text


def test_the_empty_prefix_is_the_default_namespace_of_rdf_xml():
    text = checked_text(SHELVED, "rdfxml")
    assert 'xmlns="http://a.example/ns#"' in text
    assert '<Book rdf:about="http://a.example/ns#b">' in text


def test_the_empty_prefix_is_the_vocabulary_of_json_ld():
    shelf = {"@type": "Mark", "@value": "1"}
    assert json_ld_of(SHELVED) == {
        "@context": {"@vocab": "http://a.example/ns#"},
        "@graph": [{"@type": "Book", "@id": "http://a.example/ns#b", "shelf": shelf}],
    }


@every_format
@pytest.mark.parametrize("name", ["dcterms", "html", "meta", "p", "RDF", "xmlns", "type", "urn"])
@pytest.mark.parametrize("namespace", [str(EX), "urn:x:", "http://www.w3.org/1999/xhtml/"])
def test_a_name_without_a_prefix_is_taken_for_nothing_else(format, name, namespace):
    statements = f"a :{name} ; :{name} [ a :{name} ], 'a'^^:{name} ; <{DCTERMS.title}> 't'"
    checked_text(dcam.loads(f"@prefix : <{namespace}> . :s {statements} ."), format)


@turtle_and_trig
def test_each_record_of_a_document_has_its_own_empty_prefix(format, tmp_path):
    records = [dcam.loads(f'@prefix : <urn:{name}:> . :s :p "a\\nb" .') for name in "xy"]
    dcam.convert(records, tmp_path / "both", to=format)
    dataset = rdflib.Dataset(default_union=True)
    dataset.parse(tmp_path / "both", format=format)
    found = {(str(subject), str(text)) for subject, text in dataset.subject_objects()}
    assert found == {("urn:x:s", "a\nb"), ("urn:y:s", "a\nb")}
