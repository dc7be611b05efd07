import datetime
import pickle
from decimal import Decimal

import pandas
import pytest
import rdflib
from hypothesis import given
from hypothesis import strategies as st
from rdflib import DC, DCTERMS, FOAF, XSD, BNode, Literal, URIRef
from rdflib.compare import isomorphic

import dcam_rdf as dcam
from dcam_rdf import Description, DescriptionSet, NonLiteralValue, Statement, ValueString
from tests import oracle
from tests.samples import EX, EXAMPLES, caught, turtle

BOOK = """ex:b dcterms:title "Hibou"@fr, "Owl"@en-GB ; dc:date "1901" ;
    dcterms:creator [ foaf:name "Wren" ; ex:home [ ex:town "Ely" ] ], ex:lark ; dc:type "Text" ;
    dc:subject [ a rdf:Seq ; rdf:_1 "Birds" ; rdf:_2 "Night" ] . ex:lark foaf:name "Lark" ."""


def test_text_and_texts_go_by_labels():
    book = turtle(BOOK)
    assert (book.text("dcterms:title"), book.text("dcterms:title", language="en")) == (
        "Hibou",
        "Owl",
    )
    assert (book.texts("dcterms:title", "en"), book.text("dc:rights")) == (["Owl"], None)
    assert (book.texts(DCTERMS.creator), book.texts("dc:subject")) == (
        ["Wren", "Lark"],
        ["Birds", "Night"],
    )
    assert (
        book.text("foaf:name", about=str(EX.lark)),
        book.texts("foaf:name", about=EX.nobody),
    ) == ("Lark", [])


def test_an_edit_keeps_the_order_and_drops_what_nothing_uses():
    book = turtle(BOOK)
    edited = (
        book.with_values("dcterms:creator", "A", "B")
        .with_added("dc:date", 1902)
        .without("dc:subject")
    )
    assert list(edited.as_dict().items()) == [
        ("dcterms:title", ["Hibou", "Owl"]),
        ("dc:date", ["1901", "1902"]),
        ("dcterms:creator", ["A", "B"]),
        ("dc:type", ["Text"]),
    ]
    assert [description.uri for description in edited] == [EX.b, EX.lark]
    assert book == turtle(BOOK)
    assert book.without("dcterms:creator", "Wren").texts("dcterms:creator") == ["Lark"]


def test_edits_stay_with_the_primary_resource_also_in_a_pickle():
    record = turtle('ex:a dc:title "A" ; dc:date "1" . ex:b dc:title "B" .').without("dc:title")
    assert pickle.loads(pickle.dumps(record)).with_added("dc:title", "C").texts(
        "dc:title", about=EX.a
    ) == ["C"]
    with pytest.raises(dcam.EmptyError):
        turtle('ex:a dc:title "A" .').without("dc:title")
    with pytest.raises(dcam.ModelError, match="not in this set"):
        record.with_added("dc:title", "C", about=Description([Statement(DC.title, "Other")]))


def test_a_value_s_class_leaves_the_primary_resource_as_it_is():
    record = turtle('ex:a dc:title "A" ; dc:creator [ rdf:value "W" ] . ex:b dc:title "B" .')
    record = record.without("dc:title")
    assert (
        record.with_value_class(record.primary.value("dc:creator"), FOAF.Person).primary.uri == EX.a
    )


@pytest.mark.parametrize(
    "passed_on",
    [
        dcam.infer,
        dcam.upgrade,
        lambda record: dcam.loads(dcam.dumps(record, "oai_dc", allow_loss=True)),
        lambda record: dcam.loads(dcam.dumps(record, "csv", allow_loss=True)),
    ],
)
def test_a_primary_resource_without_a_uri_stays_primary(passed_on):
    shown = {"dc:title": "T", "dc:Creator": "C", "dc:date": "1901"}
    record = DescriptionSet.from_dict({"dc:format": "image/png", str(EX.shows): shown})
    with caught():
        assert passed_on(record).text("dc:format") == "image/png"


NODES = [EX.a, EX.b, BNode("x"), BNode("y"), BNode("z")]
TERMS = [EX.a, EX.c, Literal("v"), Literal("v", lang="en"), Literal(1)]
properties, terms = st.sampled_from([EX.p, EX.q]), st.sampled_from(TERMS)
triples = st.lists(
    st.tuples(st.sampled_from(NODES), properties, st.sampled_from([*NODES, *TERMS])), max_size=12
)


def blanks_from(graph, nodes):
    found = [node for node in nodes if isinstance(node, BNode)]
    for node in found:
        found += {o for o in graph.objects(node) if isinstance(o, BNode)} - set(found)
    return set(found)


@given(
    triples,
    st.sampled_from(["with_values", "with_added", "without"]),
    st.sampled_from([EX.a, EX.c]),
    properties,
    st.lists(terms, max_size=2),
)
def test_each_edit_does_what_it_would_on_an_rdflib_graph(
    given_triples, edit, subject, property, values
):
    graph = rdflib.Graph()
    for triple in [(EX.main, DC.title, Literal("T")), *given_triples]:
        graph.add(triple)
    record = dcam.from_graph(graph)
    edited = getattr(record, edit)(property, *values, about=subject)
    removed = [] if edit == "with_added" else list(graph.objects(subject, property))
    removed = [term for term in removed if term in values or not values or edit == "with_values"]
    for term in removed:
        graph.remove((subject, property, term))
    for term in values if edit != "without" else ():
        graph.add((subject, property, term))
    doubtful = blanks_from(graph, removed)
    for node in doubtful - blanks_from(graph, [o for s, _, o in graph if s not in doubtful]):
        graph.remove((node, None, None))
    assert isomorphic(dcam.to_graph(edited), graph)


def test_a_dict_in_and_out_and_into_a_data_frame():
    fields = {"dc:title": "T", "dc:creator": ["A", "B"], str(EX.p): [], "dc:source": None}
    assert DescriptionSet.from_dict(fields).as_dict() == {
        "dc:title": ["T"],
        "dc:creator": ["A", "B"],
    }
    nested = DescriptionSet.from_dict(
        {"dcterms:creator": {"foaf:name": "Wren"}, str(EX.p): EX.o}, uri=EX.s
    )
    assert oracle.canonical(nested) == oracle.expected(
        'ex:s dcterms:creator [ foaf:name "Wren" ] ; ex:p ex:o .'
    )
    assert nested.as_dict() == {"dcterms:creator": ["Wren"], str(EX.p): [str(EX.o)]}
    frame = pandas.DataFrame(
        r.description_set.as_dict() for r in dcam.iter_records(EXAMPLES / "harvest.xml")
    )
    assert list(frame["dc:creator"]) == [["Austen, Jane"], ["Zola, Émile"]]


def test_a_plain_str_has_its_prefix_expanded_and_a_uriref_never():
    value = NonLiteralValue(
        "dcmitype:Text", scheme="dcterms:DCMIType", strings=ValueString("1", datatype="xsd:integer")
    )
    record = DescriptionSet([Description([Statement("dcterms:type", value)], uri="foaf:me")])
    assert oracle.canonical(record) == oracle.expected(
        "foaf:me dcterms:type dcmitype:Text . dcmitype:Text dcam:memberOf dcterms:DCMIType ; rdf:value 1 ."
    )
    assert record.with_value_class(value, "foaf:Person").description("dcmitype:Text").classes == (
        FOAF.Person,
    )
    assert str(Statement(URIRef("dcterms:title"), "T").property) == "dcterms:title"
    assert str(NonLiteralValue("geo:48.2,16.4").uri) == "geo:48.2,16.4"
    assert DC.date in dcam.Vocabulary.built_in().super_properties("dcterms:issued")


@pytest.mark.parametrize(
    "call",
    [
        lambda book: book.text("title"),
        lambda book: book.texts("title", about=EX.nobody),
        lambda book: book.primary.value("title"),
        lambda book: book.description("title"),
        lambda book: book.without("title"),
        lambda book: DescriptionSet.from_dict({"title": []}),
    ],
)
def test_a_bare_name_is_never_a_silent_none(call):
    with pytest.raises(dcam.ModelError, match="such as dcterms:title"):
        call(turtle(BOOK))


@pytest.mark.parametrize(
    "value",
    [
        7,
        -0.5,
        True,
        Decimal("1.50"),
        datetime.date(1901, 2, 3),
        datetime.datetime(1901, 2, 3, 4, 5, tzinfo=datetime.UTC),
    ],
)
def test_python_values_are_typed_as_rdflib_types_them(value):
    string, literal = Statement(EX.p, value).value, Literal(value)
    assert (string.text, string.datatype) == (str(literal), literal.datatype)
    assert (string.to_python(), type(string.to_python())) == (value, type(value))


def test_a_python_value_is_given_only_where_it_is_plain():
    assert ValueString("1901-02-03", datatype=DCTERMS.W3CDTF).to_python() == datetime.date(
        1901, 2, 3
    )
    assert (
        ValueString("1901", datatype=DCTERMS.W3CDTF).to_python(),
        ValueString("7").to_python(),
    ) == ("1901", "7")
    with pytest.raises(dcam.ModelError, match="no xsd:integer"):
        ValueString("1_0", datatype=XSD.integer).to_python()


def test_a_non_literal_value_reads_as_its_string_or_uri():
    assert [str(NonLiteralValue(EX.v, strings=strings)) for strings in (["Owls"], [])] == [
        "Owls",
        str(EX.v),
    ]


@pytest.mark.parametrize("author", ['[ foaf:name "{0}" ]', '_:v ; ex:q _:v . _:v rdf:value "{0}"'])
def test_two_sets_never_fuse_in_silence(author):
    one, other = (turtle(f"ex:{name} dc:creator {author.format(name)} .") for name in "ab")
    for parts in (
        [one, other],
        pickle.loads(pickle.dumps([one, other])),
        [one.with_added(DC.date, 1), other],
    ):
        with pytest.warns(dcam.DcamWarning, match=r"dcam\.merge"):
            DescriptionSet([*parts[0], *parts[1]])
    merged = dcam.merge(one, other)
    assert [merged.texts("dc:creator", about=EX[name]) for name in "ab"] == [["a"], ["b"]]
    with caught() as warnings:
        DescriptionSet(
            [*DescriptionSet([*one, Description([Statement(EX.p, NonLiteralValue(ref="b1"))])])]
        )
    assert not warnings


def test_a_value_that_is_given_twice_is_added_once():
    record = dcam.DescriptionSet.from_dict({"dc:title": "T"}).with_added("dc:subject", "a", "a")
    assert record.texts("dc:subject") == ["a"]
