"""Dublin Core in the meta and link elements of a web page, read and written."""

import re
from collections import Counter
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

import dcam_rdf as dcam
from tests import corpora, oracle
from tests.samples import EX, caught, turtle, values


def page(head):
    return f"<!DOCTYPE html><html><head>{head}</head><body></body></html>"


class Elements(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.found = []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.found.append((tag, dict(attrs)))


@pytest.mark.parametrize(
    ("meta", "statement", "told"),
    [
        ('name="dc.Title"', 'dc:title "v"', "dc.Title is read as dc:title"),
        ('name="DC:date"', 'dc:date "v"', "no schema link declares DC"),
        ('name="DC.Date.Created"', 'dcterms:created "v"', "read as dcterms:created"),
        ('name="DC.issued"', 'dcterms:issued "v"', "read as dcterms:issued"),
        ('name="DC.Creator.PersonalName"', 'dc:creator "v"', "qualifier PersonalName is left out"),
        ('name="DC.date" scheme="W3CDTF"', 'dc:date "v"^^dcterms:W3CDTF', "read as dcterms:W3CDTF"),
        (
            'name="DC.subject" scheme="lcsh"',
            'dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "v" ]',
            "LCSH",
        ),
        ('name="DC.date" scheme="WTN8601"', 'dc:date "v"', "WTN8601 has no known URI"),
    ],
)
def test_names_as_real_pages_spell_them(meta, statement, told):
    others = '<meta name="description" content="x"><meta name="citation_title" content="x">'
    with caught() as warnings:
        record = dcam.loads(page(f'<META {meta} CONTENT=" v ">{others}'))
    assert oracle.canonical(record) == oracle.expected(f"[] {statement} .")
    assert any(told in warning.message for warning in warnings)


@pytest.mark.parametrize(
    ("base", "head", "uri"),
    [
        (
            EX.given,
            f'<base href="{EX.base}"><link rel="canonical" href="{EX.canonical}">',
            EX.given,
        ),
        (None, f'<link rel="canonical" href="{EX.canonical}"><base href="{EX.base}">', EX.base),
        (None, f'<link rel="canonical" href="{EX.canonical}">', EX.canonical),
        (None, "", None),
    ],
)
def test_the_described_resource(base, head, uri):
    with caught():
        assert (
            dcam.loads(page(f'{head}<meta name="DC.title" content="t">'), base=base).primary.uri
            == uri
        )


@pytest.mark.parametrize(
    "declaration",
    ['charset="koi8-r"', 'http-equiv="Content-Type" content="text/html;charset=KOI8-R"'],
)
def test_the_charset_in_a_meta_element(declaration):
    with caught():
        record = dcam.loads(
            page(f'<meta {declaration}><meta name="DC.title" content="Мир">').encode("koi8-r")
        )
    assert values(record)[0].text == "Мир"


def test_elements_in_odd_places_are_read_or_reported():
    head = """<link rel="schema.DCTERMS" href="https://purl.org/dc/terms/"><meta property="og:title dc:title" content="x">
        <meta name="description" content="charset=koi8-r"><meta charset="iso-8859-1">
        <meta http-equiv="DCTERMS.subject" scheme="DCTERMS.LCSH" content="Café">"""
    with caught() as warnings:
        record = dcam.loads(
            (page(head) + '<meta name="DC.creator" content="after">').encode("latin-1")
        )
    wanted = '[] dcterms:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "Café" ] ; dc:creator "after" .'
    assert oracle.canonical(record) == oracle.expected(wanted)
    assert any("dc:title is RDFa" in warning.message for warning in warnings)


TITLE = '<link rel="schema.DC" href="http://purl.org/dc/elements/1.1/"><meta name="DC.title" content="t">'


def read(text, **options):
    with caught() as warnings:
        record = dcam.loads(text, **options)
    return oracle.canonical(record), [warning.message for warning in warnings]


@pytest.mark.parametrize(
    ("markup", "told"),
    [
        ('<p property="dcterms:created">1</p>', "dcterms:created is RDFa"),
        ('<p property="http://purl.org/dc/terms/creator">A</p>', "terms/creator is RDFa"),
        ('<a rel="nofollow dct:license" href="/l">l</a>', "dct:license is RDFa"),
        ('<p prefix="d: http://purl.org/dc/terms/"><b property="d:date">1</b>', "d:date is RDFa"),
        ('<p xmlns:d="http://purl.org/dc/terms/"><b property="d:date">1</b>', "d:date is RDFa"),
        ('<p vocab="http://purl.org/dc/terms/"><b property="date">1</b>', "RDFa in the vocabulary"),
        ('<p itemprop="http://purl.org/dc/terms/date">1</p>', "is microdata"),
        ('<script type="application/ld+json">{}</script>', "JSON-LD is left out"),
    ],
)
def test_metadata_in_another_syntax_is_reported_wherever_it_stands(markup, told):
    graph, [message] = read(page(TITLE).replace("<body>", f"<body>{markup}"))
    assert graph == oracle.expected('[] dc:title "t" .')
    assert told in message
    with pytest.raises(dcam.FormatError, match=told):
        dcam.loads(page("").replace("<body>", f"<body>{markup}"))


def test_attributes_that_are_not_dublin_core_are_not_reported():
    head = '<meta property="og:title" content="t"><link rel="stylesheet" href="a.css">'
    assert read(page(TITLE + head))[1] == []


@pytest.mark.parametrize(
    "name",
    ["Identifier.pageNumber", "Source.Volume", "Source.Issue", "Creator.PersonalName.Address"],
)
def test_a_detail_of_another_value_is_left_out_and_told_before_any_guess(name):
    guesses = "".join(
        f'<meta name="DC.{element}" content="v">'
        for element in "Type Date Format Rights Subject Language Contributor.Editor".split()
    )
    graph, told = read(page(f'{TITLE}{guesses}<meta name="DC.{name}" content="12">'))
    assert graph == read(page(TITLE + guesses))[0]
    assert told[0].startswith(f'DC.{name} "12" is no dc:')
    assert "the qualifier Editor is left out" in told[1]


def test_the_same_qualifier_may_narrow_another_element():
    head = f'{TITLE}<meta name="DC.Coverage.Address" content="Quay 1">'
    assert read(page(head))[0] == oracle.expected('[] dc:title "t" ; dc:coverage "Quay 1" .')


def test_the_base_loses_its_fragment_and_a_canonical_link_keeps_it():
    assert dcam.loads(page(f'<base href="{EX.doc}#top">{TITLE}')).primary.uri == EX.doc
    canonical = f'<link rel="canonical" href="{EX.doc}#it">'
    assert dcam.loads(page(canonical + TITLE)).primary.uri == EX["doc#it"]


def test_a_language_is_written_for_both_html_and_xml_parsers():
    record = turtle('ex:s dc:title "t"@en ; dc:subject ex:o . ex:o rdf:value "v"@cy .')
    attributes = [e.attrib for e in ElementTree.fromstring(dcam.dumps(record, "html")).iter()]
    xml_lang = "{http://www.w3.org/XML/1998/namespace}lang"
    found = {(given["lang"], given[xml_lang]) for given in attributes if "lang" in given}
    assert found == {("en", "en"), ("cy", "cy")}


@pytest.mark.parametrize("attribute", [" a{}", ' a{}=">"', "/a{}", "\na{} = '<'", ' a{}=""b'])
def test_a_tag_with_too_many_attributes_is_refused_at_its_line(attribute):
    tag = f"<p{''.join(map(attribute.format, range(200_000)))}>"
    with pytest.raises(dcam.LimitError, match="10,000 attributes") as raised:
        dcam.loads(page(f"{TITLE}\n{tag}"))
    assert raised.value.line == 2


@pytest.mark.parametrize(
    "markup",
    ["<p a b c>", "<!-- <p a b c d> -->", "<script>a<p a b c d></script>", '<p a="<p a b c d>">'],
)
def test_only_the_attributes_of_real_tags_count_towards_the_limit(markup):
    assert dcam.loads(page(TITLE + markup), limits=dcam.Limits(attributes=3))
    with pytest.raises(dcam.LimitError, match=r"Limits\(attributes=N\)"):
        dcam.loads(page(f"{TITLE}{markup}<p a b c d>"), limits=dcam.Limits(attributes=3))


def test_a_page_without_dublin_core_is_refused():
    with pytest.raises(dcam.FormatError, match="no Dublin Core"):
        dcam.loads(page('<meta name="description" content="x">'))


def test_user_text_stays_text():
    text = '"></title><script>alert(1)</script>&amp;'
    elements = Elements(dcam.dumps(turtle(f"ex:s dc:title '{text}' ."), "html")).found
    assert "script" not in [tag for tag, _ in elements]
    assert ("meta", {"name": "DC.title", "content": text}) in elements


@corpora.each("corpus/html/*")
def test_no_element_of_a_real_page_goes_missing(path):
    data = path.read_bytes()
    try:
        text = data.decode()
    except UnicodeDecodeError:
        text = data.decode("cp1252")
    wanted = Counter(
        " ".join(content.split())
        for tag, given in Elements(text).found
        if tag == "meta"
        and re.match(r"(?i)dc(terms)?[.:]", given.get("name", ""))
        and not re.search(r"(?i)\.(address|email|pageNumber|volume|issue)$", given["name"])
        and (content := given.get("content", "")).strip()
    )
    with caught():
        strings = [
            s for value in values(dcam.load(path)) for s in getattr(value, "strings", [value])
        ]
    assert wanted
    assert not wanted - Counter(" ".join(string.text.split()) for string in strings)
