import pytest
import rdflib
from hypothesis import given, settings
from rdflib import DCTERMS, RDF, XSD, BNode, Graph, Literal, URIRef
from rdflib.namespace import DCAM

import dcam_rdf as dcam
from dcam_rdf import Description, DescriptionSet, NonLiteralValue, Statement
from tests import oracle, strategies
from tests.samples import EX, PREFIXES, caught, values


def graph(text):
    return oracle.rdflib_graph(data=PREFIXES + text, format="turtle")


def about(*statements):
    return DescriptionSet([Description(statements, uri=EX.s)])


@settings(max_examples=400)
@given(strategies.graphs())
def test_law_every_graph_comes_back_term_for_term(given_graph):
    with caught():
        back = dcam.to_graph(dcam.from_graph(given_graph))
    assert len(back) == len(given_graph)
    assert oracle.canonical(back) == oracle.canonical(given_graph)
    literals = [{o for o in g.objects() if isinstance(o, Literal)} for g in (back, given_graph)]
    assert literals[0] == literals[1]


@settings(max_examples=300)
@given(strategies.description_sets())
def test_law_every_set_comes_back_isomorphic(record):
    with caught():
        back = dcam.from_graph(dcam.to_graph(record))
        assert back.isomorphic(record)
        assert oracle.canonical(back) == oracle.canonical(record)


def test_a_non_literal_value_maps_as_the_draft_says():
    value = NonLiteralValue(EX.v, scheme=DCTERMS.LCSH, strings=["a", "b"])
    text = 'ex:s dcterms:type ex:v . ex:v dcam:memberOf dcterms:LCSH ; rdf:value "a", "b" .'
    record = about(Statement(DCTERMS.type, value))
    assert oracle.canonical(record) == oracle.expected(text)
    assert dcam.from_graph(graph(text)) == record


def test_a_blank_value_gets_a_ref_only_when_described_or_shared():
    record = dcam.from_graph(
        graph("ex:s ex:once [] ; ex:described [ ex:p 1 ] ; ex:one _:x ; ex:two _:x .")
    )
    main = record.description(EX.s)
    assert main.value(EX.once).ref is None
    assert record.description_of(main.value(EX.described)).id == main.value(EX.described).ref
    assert main.value(EX.one).ref == main.value(EX.two).ref is not None


def test_what_nothing_points_to_keeps_its_memberships_and_values_as_statements():
    record = dcam.from_graph(graph('ex:t dcam:memberOf ex:A, ex:B ; rdf:value "v" .'), strict=True)
    assert sorted(s.property for s in record.primary.statements) == [DCAM.memberOf] * 2 + [
        RDF.value
    ]


@pytest.mark.parametrize(
    ("text", "rule", "kept"),
    [
        ("ex:s ex:p [ dcam:memberOf ex:A, ex:B ] .", "multiple-schemes", 2),
        ('ex:s ex:p [ dcam:memberOf "A" ] .', "scheme-not-uri", 1),
        ("ex:s ex:p [ rdf:value ex:A ] .", "value-string-not-literal", 1),
    ],
)
def test_a_triple_that_breaks_a_rule_stays_a_statement_or_is_refused(text, rule, kept):
    with caught() as warnings:
        record = dcam.from_graph(graph(text))
    assert [w.rule for w in warnings] == [rule]
    assert len(record.description_of(record.primary.value(EX.p)).statements) == kept
    with pytest.raises(dcam.StrictError, match="strict"):
        dcam.from_graph(graph(text), strict=True)


def test_two_calls_never_share_blank_nodes():
    record, target = about(Statement(EX.p, NonLiteralValue(ref="x"))), Graph()
    assert dcam.to_graph(record, graph=target) is target
    assert len(dcam.to_graph(record, graph=target)) == 2


def test_two_schemes_for_one_uri_are_warned_of():
    record = about(*(Statement(EX.p, NonLiteralValue(EX.v, scheme=s)) for s in (EX.A, EX.B)))
    with pytest.warns(dcam.DcamWarning, match="two vocabulary encoding schemes"):
        dcam.to_graph(record)


@pytest.mark.parametrize(
    ("text", "datatype"),
    [
        ("01", XSD.integer),
        ("yes", XSD.boolean),
        (" a  b", XSD.token),
        ("a\tb", XSD.normalizedString),
        ("None", XSD.date),
    ],
)
def test_text_reaches_the_graph_unchanged_and_without_noise(text, datatype, caplog, recwarn):
    (literal,) = dcam.to_graph(
        about(Statement(EX.p, dcam.ValueString(text, datatype=datatype)))
    ).objects()
    assert (str(literal), literal.datatype) == (text, datatype)
    assert not caplog.records
    assert not recwarn.list
    assert rdflib.NORMALIZE_LITERALS is True


def test_a_literal_in_the_graph_has_its_python_value():
    (literal,) = dcam.to_graph(
        about(Statement(EX.p, dcam.ValueString("01", datatype=XSD.integer)))
    ).objects()
    assert literal.toPython() == 1


def test_an_invalid_uri_in_a_graph_is_repaired():
    source = strategies.graph_of([(EX.s, EX.p, URIRef("http://example.org/a b"))])
    with pytest.warns(dcam.DcamWarning, match="not a valid URI") as warnings:
        assert values(dcam.from_graph(source)) == [NonLiteralValue(EX["a%20b"])]
    assert warnings[0].filename == __file__


@pytest.mark.parametrize(
    ("triples", "message"),
    [
        ([], "no triple"),
        ([(Literal("x"), EX.p, EX.o)], "literal subject"),
        ([(EX.s, BNode(), EX.o)], "BNode as a property"),
        ([(EX.s, EX.p, rdflib.Variable("v"))], "Variable"),
        ([(URIRef("relative"), EX.p, EX.o)], "it is relative"),
    ],
)
def test_what_dcam_cannot_hold_is_refused_by_name(triples, message):
    with pytest.raises(dcam.ModelError, match=message):
        dcam.from_graph(strategies.graph_of(triples))
