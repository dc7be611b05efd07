from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import DC, DCTERMS, RDF, Literal

import dcam_rdf as dcam
from tests import corpora, oracle, strategies
from tests.commands import run
from tests.samples import EX, EXAMPLES, caught, turtle

OLD = "http://purl.org/dc/elements/1.0/"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ('dc:date [ a dcterms:W3CDTF ; rdf:value "2001" ]', 'dc:date "2001"^^dcterms:W3CDTF'),
        (
            'dc:language [ a dcterms:RFC1766 ; rdf:value "en" ; rdfs:label "English" ]',
            'dc:language [ rdf:value "en"^^dcterms:RFC1766 ; rdfs:label "English" ]',
        ),
        (
            'dc:subject [ a dcterms:LCSH ; rdf:value "x" ]',
            'dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "x" ]',
        ),
        ('dc:title [ a rdf:Alt ; rdf:_1 "a"@en ; rdf:_2 "b"@fr ]', 'dc:title "a"@en, "b"@fr'),
        (
            'dc:date [ a rdf:Bag ; rdf:_1 [ a rdf:Seq ; rdf:_1 [ a dcterms:W3CDTF ; rdf:value "1" ] ] ]',
            'dc:date "1"^^dcterms:W3CDTF',
        ),
        (f'<{OLD}Title> "t"', 'dc:title "t"'),
        ('<http://purl.org/metadata/dublin_core#Creator> "c"', 'dc:creator "c"'),
        (
            'dc:subject [ a <http://dublincore.org/2000/03/13/dcq#LCSH> ; rdf:value "x" ]',
            'dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "x" ]',
        ),
    ],
)
def test_old_constructs_become_today_s(before, after):
    assert oracle.canonical(dcam.upgrade(turtle(f"ex:s {before} ."))) == oracle.expected(
        f"ex:s {after} ."
    )


@pytest.mark.parametrize(
    "statement",
    [
        'ex:p [ a rdf:Bag ; rdfs:label "named" ; rdf:_1 "a" ]',
        "ex:p [ a rdf:Bag ]",
        "ex:curve [ a rdf:Seq ; rdf:_1 0 ; rdf:_2 0 ]",
        'ex:p [ a dcterms:LCSH ; dcam:memberOf dcterms:DDC ; rdf:value "x" ]',
        f'<{OLD}noSuchTerm> "t"',
    ],
)
def test_what_could_only_be_changed_with_a_loss_is_left(statement):
    record = turtle(f"ex:s {statement} .")
    tally = Counter()
    assert dcam.upgrade(record, tally=tally) == record
    assert all("left" in what for what in tally)
    assert tally or "memberOf" in statement


def test_a_sequence_keeps_its_numeric_order_and_the_change_is_reported():
    members = " ; ".join(f"rdf:_{n} {n}" for n in (10, 2, 1))
    tally = Counter()
    upgraded = dcam.upgrade(turtle(f"ex:s dc:creator [ a rdf:Seq ; {members} ] ."), tally=tally)
    assert [value.text for value in upgraded.primary.values(DC.creator)] == ["1", "2", "10"]
    assert tally == {"containers turned into repeated statements": 1}


def test_the_command_says_what_it_changed_and_then_that_nothing_is_left():
    first = run("upgrade", EXAMPLES / "old.rdf", "-t", "turtle")
    second = run("upgrade", "-", "-t", "turtle", input=first.stdout)
    assert "typed nodes turned into typed value strings: 1" in first.stderr
    assert (second.stdout, second.stderr) == (first.stdout, "nothing to change\n")


old_triples = st.one_of(
    st.tuples(
        strategies.blanks,
        st.just(RDF.type),
        st.sampled_from([RDF.Bag, RDF.Seq, DCTERMS.LCSH, DCTERMS.W3CDTF]),
    ),
    st.tuples(
        strategies.blanks | st.just(EX.s),
        st.sampled_from([RDF._1, RDF._2, RDF.value, DC.date]),
        strategies.blanks | st.sampled_from([Literal("a"), Literal("b")]),
    ),
)


@settings(max_examples=600)
@given(st.lists(old_triples, min_size=1, max_size=9).map(strategies.graph_of))
def test_a_second_upgrade_changes_nothing_and_no_text_is_lost(graph):
    with caught():
        once = dcam.upgrade(dcam.from_graph(graph))
        texts = [
            {str(o) for o in g.objects() if isinstance(o, Literal)}
            for g in (graph, dcam.to_graph(once))
        ]
    assert dcam.upgrade(once) == once
    assert texts[0] == texts[1]


@corpora.needs_corpora
@pytest.mark.parametrize("command", ["infer", "upgrade", "dumb-down"])
def test_the_vocabulary_commands_work_on_real_records(command):
    inputs = [
        corpora.ROOT / "corpus" / name
        for name in ("dcds", "vocab", "gutenberg", "html/pangaea.html")
    ]
    inputs += (corpora.ROOT / "corpus/rdf").glob("dcmi-[1Wcf]*")
    result = run(command, *inputs, "-t", "jsonl", "--jobs", 1)
    assert (result.exit_code, result.stdout.count("\n")) == (0, 3 + 4 + 71 + 1 + 5)


def test_a_misnamed_property_becomes_the_one_that_was_meant():
    tally = Counter()
    record = turtle('ex:s dc:issued "2020" ; dc:Title "T" ; dc:location "x" ; dc:date "d" .')
    wanted = 'ex:s dcterms:issued "2020" ; dc:title "T" ; dc:location "x" ; dc:date "d" .'
    assert oracle.canonical(dcam.upgrade(record, tally=tally)) == oracle.expected(wanted)
    assert tally == {"statements given the DCMI property that they misnamed": 2}


def test_a_described_value_of_a_set_built_by_hand_keeps_its_description():
    link = dcam.Statement("dc:relation", dcam.NonLiteralValue(str(EX.b)))
    first = dcam.Description([dcam.Statement("dc:issued", "1815"), link], uri=EX.a)
    second = dcam.Description([dcam.Statement("dc:title", "Emma")], uri=str(EX.b))
    upgraded = dcam.upgrade(dcam.DescriptionSet([first, second]))
    assert upgraded.isomorphic(
        turtle('ex:a dcterms:issued "1815" ; dc:relation ex:b . ex:b dc:title "Emma" .')
    )
