from collections import Counter
from html.parser import HTMLParser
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
        ("<http://id.loc.gov/vocabulary/relators/pbl>", "publisher"),
        ("<http://id.loc.gov/vocabulary/relators/bkp>", "contributor"),
        ("<http://www.loc.gov/loc.terms/relators/THS>", "contributor"),
        ("dc:issued", "date"),
        ("dc:Title", "title"),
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


def said(record, **options):
    simple = dcam.dumb_down(record, **options)
    return [(s.property.removeprefix(str(DC)), s.value.text) for d in simple for s in d.statements]


def test_a_container_gives_its_members_in_order():
    record = turtle(
        """ex:s dc:title [ a rdf:Alt ; rdf:_1 "T"@x-default ] ; dc:subject [ a rdf:Bag ] ;
        dc:creator [ a rdf:Seq ; rdf:_2 "A" ; rdf:_1 [ foaf:surname "Z" ; foaf:givenName "Y" ] ] ."""
    )
    tally = Counter()
    assert said(record, tally=tally) == [("title", "T"), ("creator", "Y Z"), ("creator", "A")]
    assert tally["containers turned into repeated statements"] == 2
    assert tally["statements discarded, their value giving no string"] == 1


def test_a_list_gives_its_members_in_order_and_a_broken_one_is_named():
    record = turtle(
        """ex:s dc:creator ( "Z" [ foaf:name "A" ] ) ; dc:subject () ; dc:title "T" ;
        dc:contributor [ rdf:first "B" ; rdf:rest ex:absent ] ."""
    )
    tally = Counter()
    wanted = [("creator", "Z"), ("creator", "A"), ("title", "T"), ("contributor", "B")]
    assert said(record, tally=tally) == wanted
    assert tally["dc:subject discarded, its value giving no string"] == 1
    assert tally["dc:contributor kept as far as its list goes, which breaks off"] == 1
    assert said(record, informed_values=False) == [("title", "T")]


def test_the_title_and_description_of_rss_and_the_dates_of_a_period_are_kept():
    record = turtle(
        """@prefix rss: <http://purl.org/rss/1.0/> . @prefix dcat: <http://www.w3.org/ns/dcat#> .
        ex:s rss:title "T" ; rss:description "D" ;
            dcterms:temporal [ dcat:startDate "1900" ; dcat:endDate "1910" ] ."""
    )
    assert said(record) == [("title", "T"), ("description", "D"), ("coverage", "1900/1910")]


def test_what_is_discarded_is_named_by_property():
    record = turtle('ex:s dcterms:audience "a", "b" ; dc:subject [ rdf:value "cat", "chat" ] .')
    tally = Counter()
    dcam.dumb_down(record, tally=tally)
    assert tally["dcterms:audience discarded, being outside simple DC"] == 2
    assert tally["dc:subject lost a string or rich representation of its value"] == 1


def test_a_name_that_became_a_string_is_not_called_discarded():
    tally = Counter()
    dcam.dumb_down(turtle('ex:s dc:creator [ foaf:name "A" ; foaf:age 40 ] .'), tally=tally)
    named = [what for what in tally if what.startswith("foaf:")]
    assert named == ["foaf:age discarded, being outside simple DC"]


@pytest.mark.parametrize(("other", "is_advised"), [("dc:title", True), ("dc:date", False)])
def test_discarding_another_titled_description_mentions_split(other, is_advised):
    source = dcam.dumps(turtle(f'ex:a dc:title "A" . ex:b {other} "B" .'))
    assert ("--split" in run("dumb-down", "--primary", "-", input=source).stderr) == is_advised


def test_a_role_does_not_repeat_a_creator_and_a_place_is_no_contributor():
    record = turtle(
        """@prefix rel: <http://id.loc.gov/vocabulary/relators/> .
        ex:s rel:aut "A" ; dc:creator "A" ; rel:pfr "B" ; rel:pup "Leeds" ."""
    )
    tally = Counter()
    assert said(record, tally=tally) == [("creator", "A"), ("contributor", "B")]
    assert tally["statements with a relator that refines no element, kept as contributors"] == 1
    assert tally["statements discarded, their property being outside simple DC"] == 1


def test_a_misnamed_property_is_counted_and_needs_knowledge_of_properties():
    record, tally = turtle('ex:s dc:title "T" ; dc:license "a", "b" ; dc:location "x" .'), Counter()
    assert said(record, tally=tally) == [("title", "T"), ("rights", "a"), ("rights", "b")]
    assert tally["statements read as the DCMI property that they misnamed"] == 2
    assert said(record, informed_properties=False) == [("title", "T")]


def test_only_scripts_and_styles_have_no_words(monkeypatch):
    # Python 3.14 treats these as raw text too.
    raw = ("script", "style", "title", "textarea", "xmp")
    monkeypatch.setattr(HTMLParser, "CDATA_CONTENT_ELEMENTS", raw)
    markup = "<title>a <i>b</i></title><style>p {}</style> <xmp>c</xmp><script>f()</script>"
    assert said(turtle(f'ex:s dc:title "{markup}"^^rdf:XMLLiteral .')) == [("title", "a b c")]


def test_statements_with_one_value_uri_keep_their_own_strings():
    def body(name, **naming):
        return dcam.NonLiteralValue(strings=name, **naming)

    record = dcam.DescriptionSet(
        [
            dcam.Description([dcam.Statement(DC.creator, body("UN", uri=EX.o, ref="o"))], uri=EX.s),
            dcam.Description([dcam.Statement(DC.publisher, body("ONU", ref="o"))], uri=EX.s),
            dcam.Description([dcam.Statement(DC.source, body((), ref="o"))], uri=EX.s),
        ]
    )
    wanted = [("creator", "UN"), ("publisher", "ONU"), ("source", str(EX.o))]
    assert said(record, primary=True) == wanted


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
