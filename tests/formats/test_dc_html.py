import re
from collections import Counter
from html.parser import HTMLParser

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
        and (content := given.get("content", "")).strip()
    )
    with caught():
        strings = [
            s for value in values(dcam.load(path)) for s in getattr(value, "strings", [value])
        ]
    assert wanted
    assert not wanted - Counter(" ".join(string.text.split()) for string in strings)
