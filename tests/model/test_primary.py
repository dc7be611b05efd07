import pytest

import dcam_rdf as dcam
from tests import corpora
from tests.samples import EX, caught, turtle


@pytest.mark.parametrize(
    "text",
    [
        'ex:pack ex:holds ex:main ; dc:rights "r" ; ex:by "B" . ex:main dc:title "T" .',
        'ex:map ex:describes ex:pack . ex:pack ex:holds ex:main . ex:main dc:title "T" .',
        """ex:added dc:subject "x", "y", "z" ; ex:from ex:main .
           ex:main dc:title "T" ; dc:subject "s" .""",
        """ex:pack ex:shows ex:scan ; ex:holds ex:main . ex:scan dc:title "Front" .
           ex:main dc:title "T" ; dc:creator "C" .""",
        """ex:body skos:prefLabel "a", "b", "c" . ex:pack ex:holds ex:main .
           ex:main dc:title "T" .""",
        'ex:pack ex:holds ex:main . ex:main dc:description "D" ; dc:creator "C" .',
    ],
)
def test_a_wrapper_gives_way_to_what_it_wraps(text):
    assert turtle(text).primary.uri == EX.main


@pytest.mark.parametrize(
    "said",
    [
        "dcterms:isPartOf ex:other",
        "dcterms:license ex:other",
        "dc:source ex:other",
        "<http://creativecommons.org/ns#license> ex:other",
        "ex:isbn 1 ; ex:inSeries ex:other",
        "a ex:other",
        'dc:creator "C" ; dc:date "1900" ; ex:shownAt ex:other',
        'foaf:name "N" ; foaf:made ex:other',
        '<http://purl.org/rss/1.0/title> "Feed" ; ex:lists ex:other',
        'ex:for [ dc:creator "C" ; ex:shownAt ex:other ]',
    ],
)
def test_an_untitled_resource_does_not_give_way_to_its_series_or_licence(said):
    record = turtle(f'ex:main {said} . ex:other dc:title "T" ; dc:publisher "P" .')
    assert record.primary.uri == EX.main


@corpora.each("corpus/edm/*", "corpus/zotero/*", "corpus/rdf/xmp-[Bs]*")
def test_a_public_record_keeps_its_title_in_simple_dublin_core(path):
    with caught():
        assert dcam.dumb_down(dcam.load(path), primary=True).primary.value("dc:title")
