import pytest
from rdflib import DCTERMS, FOAF

import dcam_rdf as dcam
from dcam_rdf.model import languages, uris
from tests import corpora, oracle
from tests.samples import EX, caught, turtle


def test_a_value_finds_its_description_by_uri_or_by_ref():
    record = turtle('ex:s dcterms:creator ex:a, [ foaf:name "B" ], ex:c . ex:a foaf:name "A" .')
    creators = record.description(str(EX.s)).values(str(DCTERMS.creator))
    found = map(record.description_of, creators)
    assert [d and d.value(FOAF.name).text for d in found] == ["A", "B", None]
    assert record.description(EX.missing) is None


def test_a_property_is_found_by_its_uri_or_by_a_well_known_prefix():
    book = dcam.Description(
        [dcam.Statement("http://purl.org/dc/terms/title", "Emma"), dcam.Statement("dc:x", "odd")]
    )
    for name in ("http://purl.org/dc/terms/title", "dcterms:title", "dct:title"):
        assert book.value(name).text == "Emma"
    assert (book.value("dc:title"), book.value("dc:x").text) == (None, "odd")


def test_a_ref_to_a_description_with_a_uri_means_that_uri():
    record = dcam.DescriptionSet(
        [
            dcam.Description([dcam.Statement(EX.p, dcam.NonLiteralValue(ref="x"))], uri=EX.s),
            dcam.Description([dcam.Statement(EX.q, "1")], uri=EX.o, id="x"),
            dcam.Description([dcam.Statement(EX.q, "2")], uri=EX.o),
        ]
    )
    assert oracle.canonical(record) == oracle.expected('ex:s ex:p ex:o . ex:o ex:q "1", "2" .')
    assert len(record.description_of(record.primary.value(EX.p)).statements) == 2


@pytest.mark.parametrize(
    ("value", "language", "label"),
    [
        ('"text"', None, "text"),
        ('[ rdf:value "cat"@en, "chat"@fr ]', "fr", "chat"),
        ('[ rdf:value "chat"@fr, "cat"@en-GB ]', "en", "cat"),
        ('[ rdf:value "chat"@fr, "Felis" ]', "de", "Felis"),
        ('[ rdfs:label "label" ; foaf:name "name" ]', None, "name"),
        ('[ foaf:name "" ; rdfs:label "label" ]', None, "label"),
        ('[ foaf:name "name" ; dc:title "Herr"@de ]', "de", "name"),
        ('[ ex:name "local" ]', None, "local"),
        ("ex:o", None, "http://example.org/o"),
        ("[]", None, None),
    ],
)
def test_the_best_label_of_a_value(value, language, label):
    record = turtle(f"ex:s ex:p {value} .")
    assert record.label(record.primary.value(EX.p), language) == label


@pytest.mark.parametrize(
    "text",
    [
        "ex:author ex:a 1, 2, 3 . ex:main ex:by ex:author .",
        "ex:notice ex:a 1 . ex:file ex:of ex:main . ex:main ex:has ex:file ; ex:a 1 .",
        'ex:notice ex:a 1, 2, 3 . ex:main dc:title "t" .',
        "ex:record foaf:primaryTopic ex:main ; ex:a 1, 2 . ex:main ex:a 1 .",
        "ex:main ex:a 1 . ex:other ex:a 1 .",
    ],
)
def test_the_primary_description_follows_the_documented_rule(text):
    assert turtle(text).primary.uri == EX.main


@corpora.each("corpus/gutenberg/*.rdf")
def test_the_primary_description_of_a_gutenberg_record_is_the_book(path):
    with caught():
        assert (
            str(dcam.load(path).primary.uri) == f"http://www.gutenberg.org/ebooks/{path.stem[2:]}"
        )


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ('ex:s ex:p [ rdf:value "v" ] .', 'ex:s ex:p [ rdf:value "v" ; a foaf:Person ] .'),
        ("ex:s ex:p ex:o .", "ex:s ex:p ex:o . ex:o a foaf:Person ."),
        ("ex:s ex:p [ ex:q 1 ] .", "ex:s ex:p [ ex:q 1 ; a foaf:Person ] ."),
    ],
)
def test_a_value_class_is_a_type_statement_in_the_value_s_description(before, after):
    record = turtle(before)
    typed = record.with_value_class(record.primary.value(EX.p), FOAF.Person)
    assert oracle.canonical(typed) == oracle.expected(after)
    assert typed.value_classes(typed.primary.value(EX.p)) == (FOAF.Person,)


# From RFC 3986, section 5.4.
@pytest.mark.parametrize(
    ("reference", "target"),
    [
        ("g:h", "g:h"),
        ("./g", "http://a/b/c/g"),
        ("//g", "http://g"),
        ("?y", "http://a/b/c/d;p?y"),
        ("#s", "http://a/b/c/d;p?q#s"),
        ("", "http://a/b/c/d;p?q"),
        ("..", "http://a/b/"),
        ("../../../g", "http://a/g"),
        ("/./g", "http://a/g"),
        ("g..", "http://a/b/c/g.."),
        ("./g/.", "http://a/b/c/g/"),
        ("g?y/../x", "http://a/b/c/g?y/../x"),
    ],
)
def test_references_resolve_as_rfc_3986_says(reference, target):
    assert uris.resolve(reference, "http://a/b/c/d;p?q") == target


# From RFC 5646, section 2.1.1.
@pytest.mark.parametrize("tag", ["mn-Cyrl-MN", "en-CA-x-ca", "sgn-BE-FR", "az-Latn-x-latn"])
def test_the_conventional_case_of_a_language_tag(tag):
    assert languages.conventional_case(tag.lower()) == tag
