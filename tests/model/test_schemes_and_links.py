import pickle

import pytest
from rdflib import DCTERMS, XSD, Literal

import dcam_rdf as dcam
from tests.samples import EX, caught, turtle

BOOK = turtle("""
    ex:book dcterms:title "Tides" ;
        dcterms:subject "sea", [ dcam:memberOf dcterms:LCSH ; rdf:value "Tides" ],
            [ dcam:memberOf dcterms:LCC ; rdf:value "GC" ], ex:moon,
            [ a rdf:Bag ; rdf:_1 "loose" ; rdf:_2 [ dcam:memberOf dcterms:LCSH ; rdf:value "Oceans" ] ] ;
        dcterms:language "Dutch", "nl"^^dcterms:RFC4646, [ rdf:value "English"@en, "en"^^dcterms:RFC4646 ] ;
        dcterms:creator "Anonymous", ex:unknown, ex:pell, [ a rdf:Seq ; rdf:_2 ex:orr ; rdf:_1 [ foaf:name "Kay" ] ] ;
        dcterms:publisher [ a rdf:Alt ; rdf:_1 "Nobody" ; rdf:_2 ex:orr ; rdf:_3 ex:pell ] .
    ex:moon dcam:memberOf dcterms:LCSH ; rdf:value "Moon" ; skos:broader ex:sky .
    ex:pell foaf:name "Pell" ; foaf:based_near [ rdfs:label "Port Orr" ] .
    ex:orr foaf:name "Orr" .
""")


def names(sets):
    return [one.text("foaf:name") for one in sets]


@pytest.mark.parametrize(
    ("property", "scheme", "texts"),
    [
        ("dcterms:subject", "dcterms:LCSH", ["Tides", "Moon", "Oceans"]),
        ("dcterms:subject", DCTERMS.LCC, ["GC"]),
        ("dcterms:subject", "dcterms:DDC", []),
        ("dcterms:language", "dcterms:RFC4646", ["nl", "en"]),
    ],
)
def test_texts_are_picked_by_a_vocabulary_or_a_syntax(property, scheme, texts):
    assert BOOK.texts(property, scheme=scheme) == texts
    assert BOOK.text(property, scheme=scheme) == next(iter(texts), None)


def test_a_description_picks_its_values_by_scheme():
    book = BOOK.primary
    assert list(map(str, book.values("dcterms:subject", scheme="dcterms:LCSH"))) == [
        "Tides",
        "Moon",
    ]
    assert len(book.values("dcterms:language", scheme="dcterms:RFC4646")) == 2
    assert str(book.value("dcterms:subject", scheme="dcterms:LCC")) == "GC"
    assert book.value("dcterms:subject", scheme="dcterms:DDC") is None


def test_a_value_with_two_schemes_is_found_by_either():
    record = turtle('ex:s dc:subject [ dcam:memberOf ex:A, ex:B ; rdf:value "both" ] .')
    assert record.texts("dc:subject", scheme="ex:A") == ["both"]
    assert record.texts("dc:subject", scheme="ex:B") == ["both"]


def test_a_mistyped_scheme_is_not_met_with_silence():
    with pytest.raises(dcam.ModelError, match="such as dcterms:LCSH"):
        BOOK.texts("dcterms:subject", scheme="LCSH")
    with pytest.warns(dcam.DcamWarning, match="did you mean dcterms:LCSH"):
        BOOK.texts("dcterms:subject", scheme="dcterm:LCSH")


def test_related_gives_the_described_values_and_looks_through_containers():
    assert names(BOOK.related("dcterms:creator")) == ["Pell", "Kay", "Orr"]
    assert names(BOOK.related("dcterms:publisher")) == ["Orr"]
    assert BOOK.related("dcterms:isPartOf") == []
    (moon,) = BOOK.related("dcterms:subject", scheme="dcterms:LCSH")
    assert moon.primary.uri == EX.moon
    (town,) = BOOK.related("foaf:based_near", about="ex:pell")
    assert town.text("rdfs:label") == "Port Orr"


def test_a_related_set_is_the_same_set_and_shares_its_parts():
    pell = BOOK.related("dcterms:creator")[0]
    assert pell == BOOK
    assert pell.descriptions is BOOK.descriptions
    assert pell.with_primary("ex:book").text("dcterms:title") == "Tides"
    assert BOOK.text("foaf:name", about=pell) == "Pell"


@pytest.mark.parametrize(
    "keep",
    [
        lambda record: record.with_added("foaf:nick", "P"),
        lambda record: pickle.loads(pickle.dumps(record)),
        lambda record: dcam.loads(dcam.dumps(record, "json")),
        lambda record: dcam.loads(dcam.dumps(record, "jsonl"), format="jsonl"),
        dcam.refine,
        dcam.infer,
        dcam.upgrade,
    ],
)
def test_a_stated_primary_description_is_kept(keep):
    assert keep(BOOK.with_primary("ex:pell")).primary.uri == EX.pell


def test_dumb_down_keeps_a_stated_primary_description():
    record = turtle('ex:a dc:title "A" ; dcterms:hasPart ex:b . ex:b dc:title "B" .')
    assert dcam.dumb_down(record.with_primary("ex:b")).text("dc:title") == "B"


@pytest.mark.parametrize(
    "graph",
    [
        'ex:a dc:title "A" ; ex:p ex:b . ex:b dc:title "B" ; ex:p ex:a ; ex:q 1 .',
        'ex:a dc:title "A" ; foaf:primaryTopic ex:b . ex:b ex:q 1 .',
        'ex:a a skos:Concept ; dc:title "A" ; skos:inScheme ex:b . ex:b dc:title "B" .',
        'ex:a dc:title "A" ; ex:q 1 . ex:b ex:p ex:a ; dc:title "B" .',
        'ex:a dc:title "A" ; ex:p ex:b . ex:b ex:q 1 .',
    ],
)
@pytest.mark.parametrize("stated", [EX.a, EX.b])
def test_json_keeps_whichever_description_is_stated(graph, stated):
    assert dcam.loads(dcam.dumps(turtle(graph).with_primary(stated), "json")).primary.uri == stated


def test_json_names_the_primary_description_only_where_the_rule_finds_another():
    assert '"primary"' not in dcam.dumps(BOOK.with_primary("ex:book"), "json")
    text = dcam.dumps(BOOK.with_primary("ex:orr"), "json")
    with pytest.raises(dcam.ParseError, match='"primary" must be the position'):
        dcam.loads(text.replace('"primary": ', '"primary": 99'))


@pytest.mark.parametrize("about", ["ex:unknown", None, dcam.ValueString("Anonymous")])
def test_what_is_not_described_cannot_be_primary(about):
    with pytest.raises(dcam.ModelError, match=r"no description of|is a literal"):
        BOOK.with_primary(about)


def test_about_none_still_means_the_primary_description_but_warns():
    series = BOOK.primary.value("dcterms:isPartOf")
    with caught() as warnings:
        assert BOOK.text("dcterms:title", about=series) == "Tides"
        assert BOOK.with_values("dcterms:title", "X", about=series).text("dcterms:title") == "X"
    assert [warning.rule for warning in warnings] == ["about-none", "about-none"]
    assert "related" in warnings[0].message


# RFC 4647, section 3.4: the wanted tag is shortened from its end until a tag equals it.
@pytest.mark.parametrize(
    ("tags", "wanted", "best", "kept"),
    [
        ("zh-Hans zh zh-Hant", "zh-Hant-TW", "zh-Hant", "zh zh-Hant"),
        ("fr en-US en", "en-GB", "en", "en"),
        ("fr en-US", "en-GB", "en-US", "en-US"),
        ("en-US EN-gb", "en-GB", "EN-gb", "EN-gb"),
        ("fr en-GB en", "en", "en", "en-GB en"),
    ],
)
def test_text_and_texts_choose_a_language_alike(tags, wanted, best, kept):
    titles = [dcam.ValueString(tag, language=tag) for tag in tags.split()]
    record = dcam.DescriptionSet.from_dict({"dc:title": titles})
    assert record.text("dc:title", wanted) == best
    assert record.texts("dc:title", wanted) == kept.split()


@pytest.mark.parametrize(
    "value",
    [
        '[ rdf:value "Hafen"@de ; skos:prefLabel "Harbour"@en ]',
        '[ rdf:value "Portus" ; rdfs:label "Harbour"@en ]',
        '[ foaf:name "Hafen"@de ; dcterms:title "Harbour"@en ]',
        '[ <http://dp.la/about/map/providedLabel> "Harbour" ]',
    ],
)
def test_the_language_is_chosen_before_the_kind_of_label(value):
    record = turtle(f"ex:s dcterms:subject {value} .")
    assert record.texts("dcterms:subject", "en") == ["Harbour"]
    assert dcam.dumb_down(record, language="en", primary=True).texts("dc:subject") == ["Harbour"]


def test_a_sub_property_of_a_label_in_the_user_s_vocabulary_is_a_label():
    record = turtle('ex:s dc:title "T" ; dcterms:subject [ ex:heading "Ponds" ] .')
    schema = turtle(
        "ex:heading rdfs:subPropertyOf ex:term . ex:term rdfs:subPropertyOf rdfs:label ."
    )
    simple = dcam.dumb_down(record, vocabulary=dcam.load_vocabulary(schema))
    assert simple.texts("dc:subject") == ["Ponds"]
    assert dcam.dumb_down(record).texts("dc:subject") == []


@pytest.mark.parametrize("link", ["dcam:memberOf", "dcterms:isReplacedBy"])
def test_a_titled_scheme_is_primary_among_its_terms(link):
    record = turtle(f"""
        ex:a rdfs:label "A" ; dcterms:date "1901" ; dcterms:issued "2020" ; {link} ex:v .
        ex:v a dcam:VocabularyEncodingScheme ; dcterms:title "Departments" .
    """)
    assert record.primary.uri == EX.v


def test_a_value_string_gives_a_literal_with_its_exact_text():
    assert dcam.ValueString("Emma", language="en").to_literal() == Literal("Emma", lang="en")
    padded = dcam.ValueString("007", datatype=XSD.integer).to_literal()
    assert (str(padded), padded.datatype, padded.toPython()) == ("007", XSD.integer, 7)
    assert isinstance(dcam.NonLiteralValue(), dcam.Value)
