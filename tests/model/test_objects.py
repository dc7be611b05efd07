import copy
import pickle

import pytest
from hypothesis import given
from rdflib import DCTERMS, RDF, XSD, BNode, Literal, URIRef

import dcam_rdf as dcam
from dcam_rdf import Description, DescriptionSet, NonLiteralValue, Statement, ValueString
from dcam_rdf import RichRepresentation as Rich
from tests import strategies
from tests.samples import EX, turtle

TITLE = Statement(DCTERMS.title, "Emma")
BLANK = Statement(EX.p, NonLiteralValue())


def test_constructors_take_what_people_have_at_hand():
    assert TITLE.value == ValueString("Emma")
    assert Statement(str(EX.p), Literal("a", lang="en")) == Statement(
        EX.p, ValueString("a", language="en")
    )
    assert Statement(EX.p, Literal(1)).value == ValueString("1", datatype=XSD.integer)
    assert Statement(EX.p, EX.o).value == NonLiteralValue(str(EX.o))
    assert Statement(EX.p, BNode("x")).value == NonLiteralValue(ref="x")
    assert NonLiteralValue(strings="one").strings == (ValueString("one"),)
    assert type(Description([TITLE], uri=str(EX.s)).uri) is URIRef


@pytest.mark.parametrize(
    ("make", "rule"),
    [
        (lambda: ValueString("a", language="en", datatype=XSD.date), "never both"),
        (lambda: ValueString("a", language="en_US"), "not a language tag"),
        (lambda: ValueString("a", datatype=RDF.langString), "give a language"),
        (lambda: ValueString(b"bytes"), "must be a str"),
        (lambda: ValueString("\ud800"), "half of a character"),
        (lambda: NonLiteralValue("relative/path"), "it is relative"),
        (lambda: NonLiteralValue(scheme="http://example.org/a b"), "valid absolute URI"),
        (lambda: NonLiteralValue(strings=[EX.a]), "a value string is a literal"),
        (lambda: NonLiteralValue(ref=""), "must not be empty"),
        (lambda: Statement(BNode(), "a"), "a property must be a URI"),
        (lambda: Description([]), "one or more statements"),
        (lambda: Description(["text"]), "made of Statement objects"),
        (lambda: DescriptionSet([]), "one or more descriptions"),
        (
            lambda: DescriptionSet([Description([TITLE], uri=u, id="x") for u in (EX.a, EX.b)]),
            "an id stands for one resource",
        ),
        (lambda: Rich("png", b""), "not a media type"),
    ],
)
def test_constructors_refuse_what_dcam_forbids_and_say_which_rule(make, rule):
    with pytest.raises(dcam.ModelError, match=rule):
        make()


def test_equality_compares_multisets_and_ignores_prefixes():
    assert Description([TITLE, BLANK]) == Description([BLANK, TITLE])
    assert Description([BLANK, BLANK]) != Description([BLANK])
    assert NonLiteralValue(strings=["a", "b"]) == NonLiteralValue(strings=["b", "a"])
    one = [Description([TITLE]), Description([BLANK])]
    assert {DescriptionSet(one, prefixes={"ex": EX})} == {DescriptionSet(one[::-1])}


def test_a_language_keeps_its_case_and_compares_without_it():
    string = ValueString("a", language="EN-gb")
    assert string.language == "EN-gb"
    assert {string} == {ValueString("a", language="en-GB")}


def test_objects_are_immutable_whoever_made_them():
    for record in (turtle("ex:s ex:p [ rdf:value 1 ] ."), DescriptionSet([Description([TITLE])])):
        (description,) = record
        statement = description.statements[0]
        for part, field in ((record, "descriptions"), (description, "uri"), (statement, "value")):
            with pytest.raises(AttributeError):
                setattr(part, field, None)
        with pytest.raises(TypeError):
            record.prefixes["a"] = "b"


@given(strategies.description_sets())
def test_a_set_survives_its_repr_a_pickle_and_a_copy(record):
    label = record.label(record.primary)  # fills the caches
    for again in (
        eval(repr(record), {**vars(dcam), "URIRef": URIRef}),
        pickle.loads(pickle.dumps(record)),
        copy.deepcopy(record),
    ):
        assert again == record
        assert hash(again) == hash(record)
        assert again.label(again.primary) == label


@pytest.mark.parametrize(
    ("rich", "string"),
    [
        (Rich("application/xml", "<a>é</a>"), ValueString("<a>é</a>", datatype=RDF.XMLLiteral)),
        (Rich("text/html", b"<p>x"), ValueString("<p>x", datatype=RDF.HTML)),
        # The base64 of "foobar" is one of RFC 4648's test vectors.
        (
            Rich("image/png", b"foobar"),
            ValueString("data:image/png;base64,Zm9vYmFy", datatype=XSD.anyURI),
        ),
        (
            Rich("text/html", b"\xff"),
            ValueString("data:text/html;base64,/w==", datatype=XSD.anyURI),
        ),
    ],
)
def test_a_rich_representation_is_a_typed_value_string(rich, string):
    assert rich.to_value_string() == string
    assert Rich.from_value_string(string) == rich
    assert NonLiteralValue(strings=["plain", rich]).rich_representations == (rich,)


def test_a_data_uri_has_the_defaults_of_rfc_2397():
    string = ValueString("data:,A%20brief%20note", datatype=XSD.anyURI)
    assert string.rich_representations == (Rich("text/plain", b"A brief note"),)
    assert ValueString(str(EX.a), datatype=XSD.anyURI).rich_representations == ()


@pytest.mark.parametrize("look_up", [Description.values, Description.value])
@pytest.mark.parametrize("not_a_property", [None, 3, [DCTERMS.title]])
def test_a_description_refuses_to_look_up_what_is_no_property(look_up, not_a_property):
    with pytest.raises(dcam.ModelError, match="a property must be a URI, not "):
        look_up(Description([TITLE]), not_a_property)


@pytest.mark.parametrize("name", ["Tides", "Tide tables"])
def test_a_name_in_the_place_of_a_value_uri_is_told_where_it_belongs(name):
    with pytest.raises(dcam.ModelError, match="strings="):
        dcam.NonLiteralValue(name)


def test_a_description_given_as_a_value_is_told_how_to_be_linked():
    author = dcam.Description([dcam.Statement("foaf:name", "George Eliot")])
    with pytest.raises(dcam.ModelError, match="its id as ref"):
        dcam.Statement("dcterms:creator", author)


@pytest.mark.parametrize("parameter", ["char set=utf-8", "char\nset=utf-8", "a=b=c"])
def test_the_name_of_a_media_types_parameter_is_one_token(parameter):
    """RFC 9110, 5.6.2 and 5.6.6."""
    with pytest.raises(dcam.ModelError, match="media type"):
        Rich(f"text/plain; {parameter}", b"x")
