import pytest

import dcam_rdf as dcam
from dcam_rdf.validation.rules import VALUES
from tests.commands import run
from tests.samples import oai, oai_record, rules, saved, turtle


def linted(statement, **options):
    return dcam.validate(turtle(f'ex:s dc:title "T" ; {statement} .'), lint=True, **options)


NOTES = [
    ('dc:subject "Mill  pond "', "white-space", 'write "Mill pond"'),
    ('dc:identifier "doi.org/doi.org/10.1234/a"', "near-miss-doi", "https://doi.org/10.1234/a"),
    ('dc:date "2001-13-45"', "impossible-date", "no day"),
    ('dcterms:issued "1871-1870"', "impossible-date", "ends before it starts"),
    ('dc:date "03/04/1921"', "ambiguous-date", "1921-04-03 or 1921-03-04"),
    ('dc:date "12/1/20"', "ambiguous-date", "century"),
    ('dc:date "1912-06-2?"', "ambiguous-date", "lack its last digit"),
    ('dc:date "February 11, 1731/1732"', "ambiguous-date", "two years"),
    ('dc:date "1920-21?"', "ambiguous-date", "1920/1921"),
    ('dc:date "Monday, March 4, 1921"', "ambiguous-date", "another weekday than 1921-03-04"),
    ('dc:identifier "ISBN 13 9780306406158"', "check-digit", "check digit 7"),
    ('dc:language "Punjabi"', "language-not-code", 'write "pa"'),
    ('<http://purl.org/ontology/bibo/issn> "0378-5954"', "check-digit", "check digit 5"),
    ('dc:date "March 4, 1921"', "nonstandard-date", 'write "1921-03-04"'),
    ('dc:date "Box 12"', "nonstandard-date", "W3CDTF or EDTF"),
    ('dc:language "English"', "language-not-code", 'write "en"'),
    ('dc:language "Cherokee"', "language-not-code", 'write "chr"'),
    ('dc:language "jp"', "language-not-code", "not a language code"),
    ('dc:subject "Tides"@English', "language-not-code", 'write "en"'),
    ('dc:type "still image"', "near-miss-type", 'write "StillImage"'),
    ('dc:type "Datset"', "near-miss-type", 'write "Dataset"'),
    ('dc:format "application/PDF"', "near-miss-media-type", 'write "application/pdf"'),
    ('dc:format "text/plan"', "near-miss-media-type", 'write "text/plain"'),
    (
        "dc:rights <https://rightsstatements.org/page/InC/1.0/>",
        "near-miss-rights",
        "/vocab/InC/1.0/",
    ),
    (
        'dc:rights "https://creativecommons.org/licenses/by/5.0/"',
        "near-miss-rights",
        "not an address",
    ),
    ('dc:identifier "ISBN 0-306-40615-3"', "check-digit", "check digit 2"),
    ('dc:identifier "978-0-306-40615-6"', "check-digit", "check digit 7"),
    ('dcterms:isPartOf "ISSN: 0378-5954"', "check-digit", "check digit 5"),
    ('dc:creator [ rdf:value "MÃ¼ller" ]', "mojibake", 'write "Müller"'),
    (f'dc:description "{"word " * 50}MÃ¼ller"', "mojibake", "Müller"),
    ('dc:creator "M\ufffdller"', "replacement-character", "U+FFFD"),
    ('dc:subject "R&amp;D"', "double-escape", 'write "R&D"'),
    ('dc:description "<p>R&amp;D</p>"', "markup", "markup"),
    ('dc:subject "Frogs; Newts;"', "list-in-value", "2 values"),
    ('dc:language "en; fr"', "list-in-value", "2 values"),
    ('dc:date "N/A"', "placeholder", "missing"),
    ('dc:date "Undated"', "placeholder", "missing"),
]


@pytest.mark.parametrize(("statement", "rule", "told"), NOTES)
def test_a_doubtful_value_gives_one_note(statement, rule, told):
    (finding,) = linted(statement).findings
    assert (finding.rule, finding.severity) == (rule, "info")
    assert told in finding.message


def test_a_wrong_code_is_not_taken_for_the_name_of_a_rare_language():
    (finding,) = linted('dc:language "GE"').findings
    assert finding.message == '"GE" is not a language code'


def test_a_repeat_and_a_missing_title_are_notes_that_change_no_status(tmp_path):
    path = saved(
        tmp_path / "h.xml",
        oai(
            oai_record("oai:x:1", "\n<dc:date>1921</dc:date>" + "\n<dc:creator>A</dc:creator>" * 2)
        ),
    )
    found = {f.rule: f.line for f in dcam.validate(path, lint=True).findings}
    assert found == {"no-title": 2, "repeated-statement": 4}
    assert {rule for _, rule, _ in NOTES} | set(found) == set(VALUES)
    assert run("validate", path, "--lint", "--strict").exit_code == 0


@pytest.mark.parametrize(
    "statement",
    [
        'dc:date "1921", "1921-03", "1921-03-04T10:00:00Z", "1870/1871", "192X", "1920~", "start=1929; end=1939"',
        'dc:language "en", "eng", "fre", "EN-gb", "haw", "zxx", "http://lexvo.org/id/iso639-3/eng"',
        'dc:identifier "ISBN13 9780306406157", "ISBN 10 0306406152", "ISSN 03785955 20493630"',
        'dc:rights "https://rightsstatements.org/page/1.0/?language=en", "http://rightsstatements.org/data/InC/1.0.ttl"',
        'dc:language "en-EU", "sr-CS", "sq-XK", "iw" ; dc:subject "a"@sr-CS',
        'dc:rights "https://creativecommons.org/licenses/by-nd-nc/2.0/jp/", "https://creativecommons.org/licenses/by/4.0/?lang=en"',
        'dc:subject "a"@eng, "b"@x-default, "c"@de-CH-1996, "Toads (big; small)", "1 < 2 & 3 > 2"',
        'dc:type "Article", "PeerReviewed", "Text", "Still Image", "Texte", "info:eu-repo/semantics/book"',
        'dc:format "application/pdf", "12 pages", "application/jsonl", "application/ipp", "application/smil", "text/html; charset=utf-8"',
        'dc:rights "http://creativecommons.org/licenses/by/4.0/", "https://creativecommons.org/licenses/", "All rights reserved; ask us."',
        'dc:identifier "ISBN 0-8044-2957-X", "urn:isbn:9780306406157", "ISSN 0378-5955", "ISSN 0378-5955 2049-3630", "1921-1922", "doi:10.1000/182"',
        'dc:description "<p>R&amp;D</p>"^^rdf:HTML, "Ångström, São Paulo, 5 Å²", "Write to <staff@example.org>"',
    ],
)
def test_good_data_is_quiet(statement):
    assert not linted(statement).findings


SHEET = "dc.title,dc.identifier.issn,dc.identifier.other\nT,0378-5955||0378-5954,1921-1922\n"
DSPACE_ITEM = """<dublin_core><dcvalue element="title">T</dcvalue>
<dcvalue element="identifier" qualifier="eissn">0378-5954</dcvalue>
<dcvalue element="identifier" qualifier="other">1921-1922</dcvalue></dublin_core>"""


@pytest.mark.parametrize(("name", "text"), [("s.csv", SHEET), ("dublin_core.xml", DSPACE_ITEM)])
def test_the_name_of_a_field_says_that_a_number_is_an_issn(name, text, tmp_path):
    findings = dcam.validate(saved(tmp_path / name, text), lint=True).findings
    (message,) = [finding.message for finding in findings if finding.rule == "check-digit"]
    assert message == '"0378-5954" is no ISSN: its other digits ask for the check digit 5'


def test_a_rule_applies_to_the_user_s_sub_properties():
    terms = dcam.load_vocabulary(turtle("ex:bound rdfs:subPropertyOf dcterms:date ."))
    assert rules(linted('ex:bound "2001-13-45"', vocabulary=terms)) == ["impossible-date"]
    assert rules(linted('ex:bound "2001-13-45"')) == []
