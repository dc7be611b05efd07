import pytest

import dcam_rdf as dcam
from dcam_rdf.validation.rules import LINT
from tests import corpora
from tests.commands import run
from tests.samples import EXAMPLES, rules, turtle


def linted(statement, **options):
    return dcam.validate(turtle(f'ex:s dc:title "T" ; {statement} .'), lint=True, **options)


def member(scheme, text):
    return f'dc:type [ dcam:memberOf dcterms:{scheme} ; rdf:value "{text}" ]'


FAULTS = [
    ('a "http://example.org/Book"', "literal-type", "gives the resource no class"),
    ('dcterms:Title "t"', "unknown-term", "did you mean dcterms:title?"),
    ('dc:created "t"', "unknown-term", "did you mean dcterms:created?"),
    ('dcterms:licence "t"', "unknown-term", "did you mean dcterms:license?"),
    ("dcterms:type dcmitype:text", "unknown-term", "did you mean dcmitype:Text?"),
    ('dc:date "2001"^^dcterms:W3CDT', "unknown-term", "did you mean dcterms:W3CDTF?"),
    (
        '<https://purl.org/dc/terms/title> "t"',
        "near-miss-namespace",
        "<http://purl.org/dc/terms/title>",
    ),
    (
        '<http://purl.org/dc/elements/1.1#title> "t"',
        "near-miss-namespace",
        "<http://purl.org/dc/elements/1.1/title>",
    ),
    (
        '<http://purl.org/dc/termstitle> "t"',
        "near-miss-namespace",
        "<http://purl.org/dc/terms/title>",
    ),
    ("dc:type <dcmitype:Text>", "near-miss-namespace", "<http://purl.org/dc/dcmitype/Text>"),
    ('dc:date "2001"^^<xsd:gYear>', "near-miss-namespace", "XMLSchema#gYear>"),
    ('<http://purl.org/dc/elements/1.0/title> "t"', "near-miss-namespace", "upgrade makes it"),
    ('dc:date "2001"^^xsd:gyear', "unknown-term", "did you mean xsd:gYear?"),
    (
        '<http://purl.org/dcterms/title> "t"',
        "near-miss-namespace",
        "<http://purl.org/dc/terms/title>",
    ),
    ('dc:date "2001"^^dc:URI', "unknown-term", "did you mean dcterms:URI?"),
    ('<dctrems:creator> "t"', "unknown-prefix", "did you mean dcterms:creator?"),
    ('<qq:shelf> "t"', "unknown-prefix", "write the property's URI in full"),
    ('<foaf:name> "t"', "near-miss-namespace", "<http://xmlns.com/foaf/0.1/name>"),
    ('<ex:shelf> "t"', "near-miss-namespace", "<http://example.org/shelf>"),
    ('dcterms:LCSH "t"', "not-a-property", "is a vocabulary encoding scheme"),
    ('dc:format "aplication/pdf"', "malformed-media-type", '"aplication/pdf"'),
    ('dcterms:format [ rdf:value "text//html" ]', "malformed-media-type", '"text//html"'),
    ("dcterms:title ex:o", "literal-expected", "dcterms:title"),
    ('dcterms:issued [ rdf:value "2001" ]', "literal-expected", "dcterms:issued"),
    ('dc:format "text/html"^^dcterms:IMT', "scheme-as-datatype", "dcterms:IMT"),
    (member("W3CDTF", "2001"), "datatype-as-scheme", "dcterms:W3CDTF"),
    ('dc:date "None"^^xsd:date', "invalid-string", '"None" is not valid xsd:date'),
    (member("DCMIType", "Book"), "not-in-dcmitype", '"Book"'),
    (member("DCMIType", "text"), "not-in-dcmitype", 'did you mean "Text"?'),
    (member("IMT", "pdf"), "malformed-media-type", '"pdf"'),
    ('dc:format "application/"', "malformed-media-type", '"application/"'),
]


@pytest.mark.parametrize(("statement", "rule", "told"), FAULTS)
def test_a_fault_gives_one_warning_that_can_be_ignored(statement, rule, told):
    (finding,) = linted(statement).findings
    assert (finding.rule, finding.severity) == (rule, "warning")
    assert told in finding.message
    assert not linted(statement, ignore=[rule]).findings


@pytest.mark.parametrize(
    "statement",
    ['dc:URI "t"', 'dc:date "1"^^dcterms:Date', "dc:type dcterms:Title", member("Subject", "t")],
)
def test_no_term_of_another_kind_is_suggested(statement):
    (finding,) = linted(statement).findings
    assert finding.message.endswith("is not a DCMI term")


def test_every_rule_has_a_case():
    assert {rule for _, rule, _ in FAULTS} == set(LINT)


@pytest.mark.parametrize(
    "statement",
    [
        'dcterms:creator "a name" ; dcterms:subject ex:o ; dc:title ex:o ; ex:Title "t"',
        "dcterms:type dcmitype:StillImage ; rdfs:isDefinedBy dcterms:",
        'dc:format "image", "12 pages", "b/w", "text/html; charset=utf-8"',
        member("DCMIType", "Still Image"),
        'dc:format [ dcam:memberOf dcterms:IMT ; rdf:value "text/html", "web page"@en ]',
        member("IMT", "application/vnd.ms-excel"),
        'dc:type [ dcam:memberOf dcterms:DCMIType ; rdf:value "Texte"@fr ]',
    ],
)
def test_correct_data_gets_no_noise(statement):
    assert not linted(statement).findings


# Each scheme with strings that its specification allows, and strings that it does not.
SCHEMES = {
    "dcterms:W3CDTF": (
        ["1997", "1997-07", "2000-02-29", "1997-07-16T19:20+01:00", "1997-07-16T19:20:30.45Z"],
        ["97", "1997-7", "1900-02-29", "1997-07-16T19:20", "1997-07-16 19:20Z", "١٩٩٧"],
    ),
    "dcterms:Period": (
        [
            "name=The Great Depression; start=1929; end=1939;",
            "start=Cambrian period; scheme=Geological timescale",
        ],
        ["1929-1939", "start=spring", "start=2000; end=1990", "begin=1929"],
    ),
    "dcterms:Point": (
        [
            "name=Perth, W.A.; east=115.85717; north=-31.95301",
            "east=505000; north=6000000; units=m",
        ],
        ["115.8, -31.9", "east=200; north=0", "east=far"],
    ),
    "dcterms:Box": (
        ["northlimit=-13.5; southlimit=-35.5; westlimit=112.5; eastlimit=129"],
        ["north=1", "northlimit=91"],
    ),
    "dcterms:URI": (
        ["http://example.org/a", "urn:isbn:1"],
        ["example.org", "http://example.org/a b"],
    ),
    "dcterms:RFC1766": (["en", "en-GB", "i-navajo"], ["eng", "en_GB"]),
    "dcterms:RFC3066": (["en", "enm", "de-AT"], ["English", "zz"]),
    "dcterms:RFC5646": (
        ["zh-Hant-TW", "es-419", "nah", "x-own"],
        ["en_US", "English", "jp", "eng"],
    ),
    "dcterms:ISO639-2": (["eng", "fre", "fra", "sgn", "qaa"], ["en", "xyz"]),
    "dcterms:ISO639-3": (["deu", "cmn"], ["ger", "de"]),
    "dcterms:ISO3166": (["FR", "FRA", "250"], ["UK", "France"]),
    "xsd:date": (["-0044-03-15", "2001-10-26+02:00", "12001-10-26"], ["2001-10", "2001-04-31"]),
    "xsd:dateTime": (
        ["2001-10-26T21:32:52.12679", "2001-10-26T24:00:00Z"],
        ["2001-10-26", "2001-10-26T21:32"],
    ),
    "xsd:gYear": (["1900", "-0001"], ["c.1900", "900"]),
    "xsd:duration": (["P1Y2M3DT5H20M30.123S", "-PT5M"], ["P", "PT", "P1S", "5 min"]),
    "xsd:boolean": (["true", "0"], ["True", "yes"]),
    "xsd:integer": (["+01", "-5"], ["1.0", "", "1,000"]),
    "xsd:unsignedByte": (["255"], ["256", "-1"]),
    "xsd:decimal": (["1.", ".5"], ["1E3", "1,5"]),
    "xsd:double": (["1E3", "-INF", "NaN"], ["inf", "1E"]),
}


@pytest.mark.parametrize("scheme", SCHEMES)
def test_strings_are_held_to_their_syntax_scheme(scheme):
    good, bad = SCHEMES[scheme]
    report = linted("ex:p " + ", ".join(f'"{text}"^^{scheme}' for text in good + bad))
    assert [(f.rule, f.value) for f in report.findings] == [
        ("invalid-string", text) for text in bad
    ]


def test_a_range_in_the_user_s_vocabulary_counts():
    terms = dcam.load_vocabulary(turtle("ex:p rdfs:subPropertyOf dcterms:date ."))
    assert rules(linted("ex:p ex:o", vocabulary=terms)) == ["literal-expected"]


def test_an_unknown_rule_cannot_be_ignored():
    result = run("validate", EXAMPLES / "book.ttl", "--ignore", "unknown-terms")
    assert result.exit_code == 2
    assert "did you mean unknown-term?" in result.stderr


@corpora.needs_corpora
def test_gutenberg_uses_imt_as_a_datatype_and_dcmi_s_own_files_are_clean():
    corpus = corpora.ROOT / "corpus"
    assert set(rules(dcam.validate(corpus / "gutenberg/pg1342.rdf", lint=True))) == {
        "scheme-as-datatype"
    }
    # DCMI's own file names a class, Extent, that it does not define.
    (finding,) = dcam.validate(corpus / "vocab", lint=True).findings
    assert "dcterms:Extent is not a DCMI term" in finding.message


@pytest.mark.parametrize(
    ("statement", "rules"),
    [
        ('xsd:pattern "a+"', []),
        ('xsd:patern "a+"', ["unknown-term"]),
        ('<urn:x:p> "a"^^xsd:pattern', ["unknown-term"]),
    ],
)
def test_a_facet_is_a_property_and_no_datatype(statement, rules):
    text = f"@prefix xsd: <http://www.w3.org/2001/XMLSchema#> . [] {statement} ."
    report = dcam.validate(dcam.loads(text, format="turtle"), lint=True)
    assert [finding.rule for finding in report.findings] == rules
