import pickle
from collections import defaultdict

import pytest
from rdflib import SKOS, Graph, URIRef

import dcam_rdf as dcam
from dcam_rdf.crosswalks import concepts
from tests import corpora
from tests.crosswalks.tables import assert_crosswalk, table_in
from tests.samples import EX, PREFIXES, saved, turtle

VOCABULARY = """
    ex:list a skos:ConceptScheme ; rdfs:label "Kinds" .
    ex:periodical skos:inScheme ex:list ; skos:prefLabel "journal"@en, "revue"@fr ; skos:altLabel "journal"@fr .
    ex:newspaper skos:inScheme ex:list ; skos:prefLabel "newspaper"@en, "journal"@fr .
    ex:rome skos:prefLabel "Rome--History" ; skos:hiddenLabel "Café Straße" ; skos:inScheme ex:list, ex:other .
    ex:country skos:prefLabel "Turkey"@en . ex:bird skos:prefLabel "turkey"@en .
    ex:old skos:prefLabel "map"@en ; <http://www.w3.org/2002/07/owl#deprecated> true .
    ex:chart skos:prefLabel "Karte"@de, "carte"@fr ; skos:altLabel "map"@en, "Plan"@de ; rdfs:label "unused" .
    ex:plain rdfs:label "Plain" .
    [] skos:prefLabel "blank" .
"""


def looked_up(table, literal):
    result = dcam.crosswalk(turtle(f"ex:s dc:type {literal} ."), table)
    return result.primary.value("dc:type")


def match(uri, text, language=None, scheme=None):
    return dcam.NonLiteralValue(
        uri, scheme=scheme, strings=dcam.ValueString(text, language=language)
    )


MATCHES = [
    ('"Journal"@en', match(EX.periodical, "journal", "en", EX.list)),
    ('"journal"@en-GB', match(EX.periodical, "journal", "en", EX.list)),
    ('"journal"@fr', match(EX.newspaper, "journal", "fr", EX.list)),
    ('"revue"', match(EX.periodical, "journal", "en", EX.list)),
    ('" rome  -- HISTORY. "@de', match(EX.rome, "Rome--History")),
    ('"CAFE\\u0301 STRASSE"', match(EX.rome, "Rome--History")),
    ('"Turkey"', match(EX.country, "Turkey", "en")),
    ('"turkey"', match(EX.bird, "turkey", "en")),
    ('"carte"', match(EX.chart, "carte", "fr")),
    ('"plan"', match(EX.chart, "Karte", "de")),
    ('"map"', match(EX.chart, "map", "en")),
    ('"plain"', match(EX.plain, "Plain")),
    (
        '[ dcam:memberOf dcterms:LCSH ; rdf:value "newspaper" ]',
        match(EX.newspaper, "newspaper", "en", EX.list),
    ),
]
MISSES = [
    '"journal"',
    '"TURKEY"',
    '"revue"@en',
    '"journals"@en',
    '"Cafe Strasse"',
    '"unused"',
    '"blank"',
    '"Kinds"',
]


@pytest.fixture(params=["v.ttl", "v.nt.gz", "v.rdf", "v.jsonld", "v.trig"])
def table(request, tmp_path):
    dcam.dump(turtle(VOCABULARY), tmp_path / request.param)
    return dcam.load_crosswalk(table_in(tmp_path, f"dc:type,,,,,,{request.param}"))


def test_matching_in_a_vocabulary_of_any_format(table):
    for loaded in table, pickle.loads(pickle.dumps(table)):
        assert [(text, looked_up(loaded, text)) for text, _ in MATCHES] == MATCHES
        assert [
            text for text in MISSES if not isinstance(looked_up(loaded, text), dcam.ValueString)
        ] == []


def test_labels_and_concepts_that_share_a_hash_are_told_apart(tmp_path, monkeypatch):
    monkeypatch.setattr(concepts, "_hash_of", lambda text: len(text) % 2)
    table = dcam.load_crosswalk(table_in(tmp_path, "dc:type,,,,,,v.ttl", v_ttl=VOCABULARY))
    assert [(text, looked_up(table, text)) for text, _ in MATCHES] == MATCHES


def test_what_is_said_of_a_concept_may_be_scattered_over_graphs(tmp_path):
    trig = 'ex:g { ex:a skos:prefLabel "a" . ex:b skos:prefLabel "b" } ex:h { ex:a skos:inScheme ex:list }'
    saved(tmp_path / "v.trig", PREFIXES + trig)
    table = dcam.load_crosswalk(table_in(tmp_path, "dc:type,,,,,,v.trig"))
    assert looked_up(table, '"A"') == match(EX.a, "a", scheme=EX.list)


def test_the_row_gives_its_language_and_scheme_and_what_is_not_matched_gets_no_vocabulary(tmp_path):
    heading = '[ dcam:memberOf dcterms:MESH ; rdf:value "other"@de ]'
    assert_crosswalk(
        table_in(tmp_path, "dc:type,dcterms:type,;,fr,dcterms:LCSH,,v.ttl", v_ttl=VOCABULARY),
        f'dc:type "journal; Journal.; inconnu", {heading}',
        f"""dcterms:type ex:newspaper, "inconnu"@fr, {heading} .
        ex:newspaper dcam:memberOf dcterms:LCSH ; rdf:value "journal"@fr""",
    )


OWN = """text,uri,label,property
photo,http://example.org/photo,Photograph,
maps and plans,http://example.org/map,,
maps and plans,http://example.org/plan,,
txt,,Text,
peer reviewed,,-,
journal,,,
paper,http://example.org/newspaper,,
paper,,Paper stock,dc:format
Polish,http://example.org/language,,
polish,http://example.org/wax,,
"""


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ('dc:type "PHOTO."@de', 'dc:type ex:photo . ex:photo rdf:value "Photograph"'),
        ('dc:type "Maps and plans"', "dc:type ex:map, ex:plan"),
        ('dc:type "txt"@en', 'dc:type "Text"@en'),
        ('dc:type "Peer reviewed", "x"', 'dc:type "x"'),
        ('dc:type "journal"@en', 'dc:type ex:periodical . ex:periodical dcam:memberOf ex:list ; rdf:value "journal"@en'),
        ('dc:type "paper"', 'dc:type ex:newspaper . ex:newspaper dcam:memberOf ex:list ; rdf:value "newspaper"@en'),
        ('dc:format "paper"', 'dc:format "Paper stock"'),
        ('dc:type "polish", "POLISH"', 'dc:type ex:wax, "POLISH"'),
    ],
)  # fmt: skip
def test_a_table_as_a_lookup_before_a_vocabulary(tmp_path, before, after):
    rows = "dc:type,,,,,,own.csv | v.ttl\ndc:format,,,,,,own.csv"
    assert_crosswalk(table_in(tmp_path, rows, own_csv=OWN, v_ttl=VOCABULARY), before, after)


@pytest.mark.parametrize(
    ("lookup", "row", "cause"),
    [
        (
            "text,label\nphoto,Image\nmap,Map\nPhoto.,-",
            4,
            "this row and row 2 contradict each other",
        ),
        ("text,uri,label\na,urn:x:1,One\na,urn:x:1,Uno", 3, "one URI two labels"),
        ("text,uri,label\na,urn:x:1,-", 2, "both gives a URI and drops"),
        ("text,uri\na,Still image", 2, "other text goes under label"),
        ("text,uri\na,dcmityp:Text", 2, "did you mean dcmitype:Text?"),
        ("text,uri\n,urn:x:1", 2, "no text to look up"),
        ("text,url\na,urn:x:1", 1, "did you mean uri?"),
        ("a,b\nc,d", 1, "no vocabulary in RDF, and no table"),
    ],
)
def test_a_bad_lookup_is_refused_with_its_own_file_and_row(tmp_path, lookup, row, cause):
    with pytest.raises(dcam.ParseError) as raised:
        dcam.load_crosswalk(table_in(tmp_path, "dc:type,,,,,,own.csv", own_csv=lookup))
    assert (raised.value.source, raised.value.line) == (str(tmp_path / "own.csv"), row)
    assert cause in raised.value.message


@corpora.each("corpus/skos/coar-*.nt")
def test_every_preferred_label_of_coar_gives_the_concept_that_rdflib_finds_or_none(path, tmp_path):
    graph = Graph().parse(path)
    expired = set(graph.subjects(URIRef("http://purl.org/coar/resource_type/schema#expires")))
    concepts_by_label = defaultdict(set)
    for concept, label in graph.subject_objects(SKOS.prefLabel):
        if concept not in expired:
            concepts_by_label[str(label).strip(), label.language.partition("-")[0]].add(concept)
    table = dcam.load_crosswalk(table_in(tmp_path, f"dc:type,,,,,,{path}"))
    for (text, language), expected in concepts_by_label.items():
        record = dcam.DescriptionSet.from_dict(
            {"dc:type": dcam.ValueString(text, language=language)}
        )
        found = getattr(dcam.crosswalk(record, table).primary.value("dc:type"), "uri", None)
        assert found == (expected.pop() if len(expected) == 1 else None), text


@pytest.mark.parametrize(
    ("language", "entry", "doubts"),
    [
        ("en-GB", "x,http://example.org/a,,dc:type\ny,http://example.com/b,,\nz,,-,dc:date", []),
        ("de", "", []),
        ("eng", "", [("table.csv", 2, "in the language eng")]),
        ("", "x,http://example.org/b,,", [("own.csv", 2, "does not have it")]),
        ("", "x,http://example.org/old,,", [("own.csv", 2, "is deprecated")]),
        ("", "x,,http://example.org/a,", [("own.csv", 2, "stays text")]),
        ("", "x,,-,dcterms:type", [("own.csv", 2, "is not used")]),
    ],
)
def test_a_likely_slip_is_a_warning_with_its_row(tmp_path, language, entry, doubts):
    vocabulary = """ex:a skos:prefLabel "a"@en .
        ex:old skos:prefLabel "old"@en ; <http://www.w3.org/2002/07/owl#deprecated> true ."""
    vocabulary += "".join(f'ex:c{number} skos:prefLabel "c{number}"@en .' for number in range(50))
    rows = f"dc:type,dcterms:type,,{language},,,own.csv|v.ttl"
    table = table_in(tmp_path, rows, own_csv=f"text,uri,label,property\n{entry}", v_ttl=vocabulary)
    warnings = []
    dcam.load_crosswalk(table, on_warning=warnings.append)
    for warning, (name, row, words) in zip(warnings, doubts, strict=True):
        assert (warning.source, warning.line) == (str(tmp_path / name), row)
        assert words in warning.message
