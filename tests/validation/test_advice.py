"""Doing what a rule's advice says mends its finding."""

import io

import pytest

import dcam_rdf as dcam
from dcam_rdf.validation import rules
from tests.profiles.checking import dctap, dsp
from tests.samples import PREFIXES, saved

CC = "creativecommons.org/licenses/by/4.0/"
HTML = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#HTML>"
DC = "http://purl.org/dc/elements/1.1/"


def rules_broken(data, **options):
    return {finding.rule for finding in dcam.validate(data, **options).findings}


def about_book(statements):
    return io.StringIO(f"{PREFIXES} ex:book {statements} .")


def in_scheme(scheme, text):
    return f'[ dcam:memberOf {scheme} ; rdf:value "{text}" ]'


# A rule, statements that break it, and the same after the advice. None means that refine mends it.
LINT = [
    (
        "multiple-schemes",
        f"dc:subject {in_scheme('ex:A, ex:B', 'a')}",
        f"dc:subject {in_scheme('ex:A', 'a')}, {in_scheme('ex:B', 'a')}",
    ),
    (
        "scheme-not-uri",
        'dc:subject [ dcam:memberOf "LCSH" ; rdf:value "a" ]',
        f"dc:subject {in_scheme('dcterms:LCSH', 'a')}",
    ),
    ("value-string-not-literal", "dc:subject [ rdf:value ex:a ]", "dc:subject ex:a"),
    ("empty-value", "dc:subject []", 'dc:subject [ rdf:value "a" ]'),
    ("unknown-term", 'dcterms:shelf "a"', 'ex:shelf "a"'),
    ("near-miss-namespace", '<https://purl.org/dc/terms/title> "a"', 'dcterms:title "a"'),
    (
        "near-miss-namespace",
        "dc:type <dcmitype:Text>",
        "dc:type <http://purl.org/dc/dcmitype/Text>",
    ),
    ("unknown-prefix", '<dctrems:title> "a"', 'dcterms:title "a"'),
    ("not-a-property", 'dcterms:LCSH "a"', f"dc:subject {in_scheme('dcterms:LCSH', 'a')}"),
    ("literal-expected", "dcterms:title ex:a", 'dcterms:title "a"'),
    (
        "scheme-as-datatype",
        'dc:subject "a"^^dcterms:LCSH',
        f"dc:subject {in_scheme('dcterms:LCSH', 'a')}",
    ),
    (
        "datatype-as-scheme",
        f"dc:date {in_scheme('dcterms:W3CDTF', '1921')}",
        'dc:date "1921"^^dcterms:W3CDTF',
    ),
    ("invalid-string", 'ex:when "May"^^dcterms:W3CDTF', 'ex:when "May"'),
    (
        "not-in-dcmitype",
        f"dc:type {in_scheme('dcterms:DCMIType', 'Map')}",
        f"dc:type {in_scheme('ex:Types', 'Map')}",
    ),
    (
        "malformed-media-type",
        f"dc:format {in_scheme('dcterms:IMT', 'pdf')}",
        f"dc:format {in_scheme('dcterms:IMT', 'application/pdf')}",
    ),
    ("impossible-date", 'dc:date "2001-13-45"', 'dc:date "2001-12-04"'),
    ("ambiguous-date", 'dc:date "03/04/1921"', 'dc:date "1921-03-04"'),
    ("ambiguous-date", 'dc:date "1921-22"', 'dc:date "1921/1922"'),
    ("nonstandard-date", 'dc:date "about the year 1920"', 'dc:date "1920~"'),
    ("nonstandard-date", 'dc:date "March 4, 1921"', None),
    ("language-not-code", 'dc:language "English"', None),
    ("near-miss-type", 'dc:type "still image"', None),
    ("near-miss-media-type", 'dc:format "image/jpg"', None),
    ("near-miss-rights", f'dc:rights "http://{CC}legalcode"', None),
    (
        "check-digit",
        'dc:identifier "ISBN 978-0-306-40615-8"',
        'dc:identifier "ISBN 978-0-306-40615-7"',
    ),
    ("mojibake", 'dc:creator "MÃ¼ller"', None),
    ("replacement-character", 'dc:creator "M\ufffdller"', 'dc:creator "Müller"'),
    ("double-escape", 'dc:creator "R&amp;D"', None),
    ("markup", 'dc:description "<p>a</p>"', f'dc:description "<p>a</p>"^^{HTML}'),
    ("list-in-value", 'dc:subject "Oak; Ash"', None),
    ("placeholder", 'dc:creator "N/A"', 'dc:creator "Ann"'),
    ("no-title", 'dc:creator "Ann"', 'dc:creator "Ann" ; dc:title "Tides"'),
]


@pytest.mark.parametrize(("rule", "faulty", "mended"), LINT)
def test_the_advice_of_lint(rule, faulty, mended):
    assert rule in rules_broken(about_book(faulty), lint=True)
    if mended:
        data = about_book(mended)
    else:
        assert "refine" in rules.advice_for(rule)
        data = dcam.refine(dcam.load(about_book(faulty)), separate="dc:subject")
    assert rules_broken(data, lint=True) <= {"no-title"} - {rule}


def template(inside, attributes="", of="ex:Book"):
    resource_class = f"<ResourceClass>{of}</ResourceClass>" if of else ""
    return f"<DescriptionTemplate {attributes}>{resource_class}{inside}</DescriptionTemplate>"


def subject(constraint=""):
    inside = f"<NonLiteralConstraint>{constraint}</NonLiteralConstraint>" if constraint else ""
    kind = ' type="nonliteral"' if constraint else ""
    return f"<StatementTemplate{kind}><Property>dc:subject</Property>{inside}</StatementTemplate>"


BOOK = "a ex:Book ; dc:subject"
# A rule, a DCTAP's rows or a DSP's templates, and statements before and after the advice.
PROFILES = [
    ("missing-statement", ",dc:title,TRUE", 'dc:date "1"', 'dc:title "a"'),
    ("too-many-statements", ",dc:title,,FALSE", 'dc:title "a", "b"', 'dc:title "a"'),
    ("node-type", ",dc:type,,,IRI", 'dc:type "a"', "dc:type ex:a"),
    ("datatype", ",dc:date,,,,xsd:gYear", 'dc:date "1921"', 'dc:date "1921"^^xsd:gYear'),
    ("language", ",dc:title,,,,,en,languageTag", 'dc:title "a"', 'dc:title "a"@en'),
    ("value-not-allowed", ",dc:type,,,,,a|b,picklist", 'dc:type "c"', 'dc:type "a"'),
    ("value-not-allowed", ",dc:type,,,,,ex:,IRIstem", 'dc:type "c"', "dc:type ex:c"),
    ("pattern", ",dc:type,,,,,^a,pattern", 'dc:type "c"', 'dc:type "ac"'),
    ("length", ",dc:type,,,,,1,maxLength", 'dc:type "ac"', 'dc:type "a"'),
    ("range", ",ex:pages,,,,,5,maxInclusive", "ex:pages 6", "ex:pages 5"),
    (
        "value-shape",
        "A,dc:creator,,,,,,,B\nB,ex:name,TRUE",
        'dc:creator "a"',
        'dc:creator [ ex:name "a" ]',
    ),
    ("nothing-checked", ",rdf:type,,,,,ex:Book", 'dc:title "a"', "a ex:Book"),
    ("unexpected-statement", template(subject()), f'{BOOK} "a" ; dc:date "1"', f'{BOOK} "a"'),
    ("missing-description", template(subject(), 'minOccurs="1"'), 'dc:subject "a"', f'{BOOK} "a"'),
    ("unexpected-description", template(subject()), 'dc:subject "a"', f'{BOOK} "a"'),
    (
        "too-many-descriptions",
        template(subject(), 'maxOccurs="1"'),
        f'{BOOK} "a" . ex:b {BOOK} "b"',
        f'{BOOK} "a"',
    ),
    (
        "ambiguous-description",
        template(subject(), 'ID="a"') + template(subject(), 'ID="b"', of="ex:Map"),
        f'a ex:Map ; {BOOK} "a"',
        f'{BOOK} "a"',
    ),
    ("standalone", template(subject(), 'standalone="yes"'), f"{BOOK} ex:book", f"{BOOK} ex:a"),
    (
        "value-uri",
        template(subject("<ValueURIOccurrence>mandatory</ValueURIOccurrence>")),
        f'{BOOK} [ rdf:value "a" ]',
        f"{BOOK} ex:a",
    ),
    (
        "vocabulary-scheme",
        template(
            subject(
                "<VocabularyEncodingSchemeOccurrence>mandatory</VocabularyEncodingSchemeOccurrence>"
            )
        ),
        f'{BOOK} [ rdf:value "a" ]',
        f"{BOOK} {in_scheme('ex:A', 'a')}",
    ),
    (
        "value-strings",
        template(subject('<ValueStringConstraint minOccurs="1"/>')),
        f"{BOOK} ex:a",
        f'{BOOK} [ rdf:value "a" ]',
    ),
    (
        "value-class",
        template(subject("<ValueClass>ex:Topic</ValueClass>")),
        f"{BOOK} [ a ex:Place ]",
        f"{BOOK} [ a ex:Topic ]",
    ),
]


@pytest.mark.parametrize(("rule", "demands", "faulty", "mended"), PROFILES)
def test_the_advice_of_profiles(rule, demands, faulty, mended):
    profile = dsp(demands) if demands.startswith("<") else dctap(demands)
    assert rule in rules_broken(about_book(faulty), profile=profile)
    assert not rules_broken(about_book(mended), profile=profile)


def dc_xml(inside="<dc:title>a</dc:title>"):
    namespaces = f'xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="{DC}"'
    return f"<oai_dc:dc {namespaces}>{inside}</oai_dc:dc>"


def harvest(*identifiers, inside="<dc:title>a</dc:title>"):
    records = "".join(
        f"<record><header><identifier>{name}</identifier></header><metadata>{dc_xml(inside)}</metadata></record>"
        for name in identifiers
    )
    return f'<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords>{records}</ListRecords></OAI-PMH>'


def web_page(address):
    links = f'<link rel="schema.DC" href="{DC}"><link rel="canonical" href="{address}">'
    return f'<html><head>{links}<meta name="DC.title" content="a"></head></html>'


TITLE = f"<{DC}title>"
ADDRESSED = "<dc:identifier>https://example.org/1</dc:identifier>"
JSON_LINE = dcam.dumps(dcam.DescriptionSet.from_dict({"dc:title": "a"}), "jsonl").strip()
GRAPHS = '<urn:x:1> { NODE <urn:x:p> "a" }\n<urn:x:2> { NODE <urn:x:p> "b" }\n'
# A rule, a file's name, its text before and after the advice, and the options that the advice names.
READING = [
    ("empty-description-set", "a.ttl", "@prefix a: <urn:x:> .", f'<urn:x:a> {TITLE} "a" .', {}),
    (
        "invalid-uri",
        "a.ttl",
        f'<http://a.org/a b> {TITLE} "a" .',
        f'<http://a.org/a%20b> {TITLE} "a" .',
        {},
    ),
    ("relative-uri", "a.ttl", f'<a> {TITLE} "a" .', None, {"base": "http://a.org/"}),
    (
        "relative-uri",
        "a.ttl",
        f'<a> {TITLE} "a" .',
        f'@base <http://a.org/> . <a> {TITLE} "a" .',
        {},
    ),
    (
        "invalid-language",
        "a.xml",
        dc_xml('<dc:title xml:lang="en_US">a</dc:title>'),
        dc_xml('<dc:title xml:lang="en-US">a</dc:title>'),
        {},
    ),
    ("guessed-encoding", "a.csv", "dc:title\nMüller\n".encode("cp1252"), "dc:title\nMüller\n", {}),
    ("forbidden-character", "a.xml", dc_xml("<dc:title>a\x01</dc:title>"), dc_xml(), {}),
    (
        "damaged-markup",
        "a.xml",
        dc_xml("<dc:title>a & b</dc:title>"),
        dc_xml("<dc:title>a &amp; b</dc:title>"),
        {},
    ),
    (
        "undeclared-prefix",
        "a.xml",
        dc_xml("<dcterms:title>a</dcterms:title>"),
        dc_xml('<dcterms:title xmlns:dcterms="http://purl.org/dc/terms/">a</dcterms:title>'),
        {},
    ),
    (
        "repeated-identifier",
        "a.xml",
        harvest("oai:a:1", "oai:a:1"),
        harvest("oai:a:1", "oai:a:2"),
        {},
    ),
    (
        "line-ends",
        "a.ttl",
        f'<urn:x:a> {TITLE} """a\r\nb""" .\r\n',
        f'<urn:x:a> {TITLE} """a\\r\\nb""" .\r\n',
        {},
    ),
    ("line-ends", "a.jsonl", f"{JSON_LINE}{JSON_LINE}\n", f"{JSON_LINE}\n{JSON_LINE}\n", {}),
    (
        "shared-blank-node",
        "a.trig",
        GRAPHS.replace("NODE", "_:a"),
        GRAPHS.replace("NODE", "<urn:x:a>"),
        {},
    ),
    ("guessed", "a.xml", dc_xml("<dc:title><b>a</b></dc:title>"), dc_xml(), {}),
    ("left-out", "a.csv", "dc:title,Shelf\na,b\n", "dc:title\na\n", {}),
    (
        "no-subject",
        "a.xml",
        harvest("1"),
        harvest("1", inside=ADDRESSED),
        {"subject": "identifier"},
    ),
    ("no-subject", "a.html", web_page("/a"), web_page("https://example.org/a"), {}),
]


@pytest.mark.parametrize(("rule", "name", "faulty", "mended", "options"), READING)
def test_the_advice_of_readers(tmp_path, rule, name, faulty, mended, options):
    path = tmp_path / name
    path.write_bytes(faulty if isinstance(faulty, bytes) else faulty.encode())
    assert rule in rules_broken(path)
    if mended:
        path.write_bytes(mended.encode())
    assert not rules_broken(path, **options)
    for option in options:
        assert f"{option}=" in rules.advice_for(rule)


def test_refine_mends_a_repeated_statement():
    record = dcam.loads(dc_xml("<dc:title>a</dc:title>" * 2))
    assert rules_broken(record, lint=True) == {"repeated-statement"}
    assert not rules_broken(dcam.refine(record), lint=True)


def test_a_table_of_columns_mends_a_guess_and_a_column_that_is_left_out(tmp_path):
    sheet = saved(tmp_path / "a.csv", "dc:title,dc.subject.local,Shelf\na,b,c\n")
    columns = saved(
        tmp_path / "c.csv", "column,property\ndc.subject.local,dc:subject\nShelf,dc:source\n"
    )
    assert rules_broken(sheet) == {"guessed", "left-out"}
    assert not rules_broken(sheet, columns=columns)


def test_a_class_to_split_by_mends_a_graph_that_is_not_split():
    assert rules_broken(about_book("a ex:Book"), split=True) == {"not-split"}
    assert not rules_broken(about_book("a ex:Book"), split=["http://example.org/Book"])
