from collections import Counter
from xml.etree import ElementTree

import pytest
from rdflib import DC

import dcam_rdf as dcam
from tests import corpora, oracle
from tests.commands import run
from tests.samples import EX, EXAMPLES, turtle

RECORD = """
    ex:s dc:title "T"@en ; dcterms:created "2001"^^dcterms:W3CDTF ; dcterms:audience "all" ;
        dc:creator ex:a ; dc:subject ex:t, [ dcam:memberOf ex:S ; rdf:value "blank" ] ;
        dc:description "<p>rich</p>"^^rdf:HTML ; dc:relation ex:part .
    ex:a foaf:name "A" . ex:t rdf:value "topic" . ex:part dc:title "P" ."""
COMMON = 'ex:s dc:title "T"@en ; dc:subject "blank" .'
CLIMBED = 'ex:s dc:date "2001" .'
INFORMED = 'ex:s dc:creator "A" ; dc:subject "topic" ; dc:description "rich" ; dc:relation "P" . ex:part dc:title "P" .'
UNINFORMED = f'ex:s dc:creator "{EX.a}" ; dc:subject "{EX.t}" ; dc:relation "{EX.part}" .'


@pytest.mark.parametrize(
    ("properties", "values", "wanted"),
    [
        ("informed", "informed", CLIMBED + INFORMED),
        ("informed", "uninformed", CLIMBED + UNINFORMED),
        ("uninformed", "informed", INFORMED),
        ("uninformed", "uninformed", UNINFORMED),
    ],
)
def test_each_cell_of_the_matrix(properties, values, wanted):
    source = dcam.dumps(turtle(RECORD))
    result = run(
        "dumb-down", "-", "--properties", properties, "--values", values, "-t", "nt", input=source
    )
    assert oracle.parsed(result.stdout) == oracle.expected(COMMON + wanted)


@pytest.mark.parametrize(
    ("property", "element"),
    [
        ("dcterms:creator", "creator"),
        ("dcterms:source", "source"),
        ("dcterms:license", "rights"),
        ("<http://id.loc.gov/vocabulary/relators/ill>", "contributor"),
        ("<http://www.loc.gov/loc.terms/relators/TRL>", "contributor"),
        ("<http://id.loc.gov/vocabulary/relators/cre>", "creator"),
        ("ex:cyclic", "date"),
    ],
)
def test_a_property_climbs_to_the_nearest_element_only(property, element):
    terms = dcam.load_vocabulary(
        turtle(
            "ex:cyclic rdfs:subPropertyOf ex:b . ex:b rdfs:subPropertyOf ex:cyclic, dcterms:issued ."
        )
    )
    simple = dcam.dumb_down(turtle(f'ex:s {property} "v" .'), vocabulary=terms)
    assert oracle.canonical(simple) == oracle.expected(f'ex:s dc:{element} "v" .')


def test_the_language_picks_among_strings_and_is_kept():
    record = turtle('ex:s dc:subject [ rdf:value "cat"@en, "chat"@fr ] ; dc:title "a"@en, "b"@fr .')
    wanted = 'ex:s dc:subject "chat"@fr ; dc:title "a"@en, "b"@fr .'
    assert oracle.canonical(dcam.dumb_down(record, language="fr")) == oracle.expected(wanted)


def test_only_the_main_description_and_a_summary():
    tally = Counter()
    assert [d.uri for d in dcam.dumb_down(turtle(RECORD), primary=True, tally=tally)] == [EX.s]
    assert tally["descriptions discarded"] == 2
    assert tally["encoding schemes discarded"] == 2
    assert [d.uri for d in dcam.dumb_down(turtle(RECORD), primary=EX.part)] == [EX.part]
    assert (
        "descriptions discarded: 1" in run("dumb-down", "--primary", EXAMPLES / "novel.rdf").stderr
    )


def test_a_description_that_points_only_at_itself_is_no_related_one():
    record = turtle(
        'ex:a dc:title "A" ; dc:type "t" ; dc:date "d" . ex:b dc:title "B" ; dc:relation ex:b .'
    )
    assert len(dcam.dumb_down(record, informed_values=False)) == 2


def test_nothing_to_keep_is_an_error():
    with pytest.raises(dcam.EmptyError, match="no statement is left"):
        dcam.dumb_down(turtle("ex:s ex:p 1 ."))
    with pytest.raises(dcam.ModelError, match="no description of"):
        dcam.dumb_down(turtle(RECORD), primary=EX.missing)


@corpora.needs_corpora
def test_a_gutenberg_record_becomes_one_that_a_repository_could_serve():
    result = run(
        "dumb-down", "--primary", corpora.ROOT / "corpus/gutenberg/pg1342.rdf", "-t", "oai_dc"
    )
    root = ElementTree.fromstring(result.stdout)
    assert result.exit_code == 0
    assert root.findtext(f"{{{DC}}}creator") == "Austen, Jane"
    assert all(DC[child.tag.removeprefix(f"{{{DC}}}")] and not len(child) for child in root)
