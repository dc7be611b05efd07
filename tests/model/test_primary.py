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


VOCABULARIES = """
    @prefix bib: <http://purl.org/net/biblio#> . @prefix cc: <http://web.resource.org/cc/> .
    @prefix dcat: <http://www.w3.org/ns/dcat#> . @prefix ndl: <http://ndl.go.jp/dcndl/terms/> .
    @prefix edm: <http://www.europeana.eu/schemas/edm/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
    @prefix ore: <http://www.openarchives.org/ore/terms/> .
"""
LAYOUTS = {
    "SKOS thesaurus": """ex:eel a skos:Concept ; skos:prefLabel "Eel" ; skos:inScheme ex:main ;
        dcterms:modified "2020" . ex:main a skos:ConceptScheme ; dcterms:title "Fish" .""",
    "SKOS thesaurus with only a label": """ex:eel skos:prefLabel "Eel" ; skos:broader ex:fish .
        ex:fish skos:prefLabel "Fish" ; skos:topConceptOf ex:main .
        ex:main a skos:ConceptScheme ; skos:prefLabel "Animals" ; skos:hasTopConcept ex:fish .""",
    "SKOS thesaurus with titled concepts": """ex:main a skos:ConceptScheme ; dc:title "Fish" .
        ex:eel a skos:Concept ; dc:title "Eel" ; dc:creator "C" ; skos:inScheme ex:main .""",
    "SKOS page of one concept": """ex:main a skos:Concept ; skos:prefLabel "Eel" ;
        skos:inScheme ex:fish ; skos:altLabel "Elver" ; dcterms:source ex:book .
        ex:fish a skos:ConceptScheme ; skos:prefLabel "Fish" . ex:book dc:title "Rivers" .
        [] a rdf:Statement ; dc:source "Survey" .""",
    "SKOS concept with a reified label": """[] a rdf:Statement ; rdf:subject ex:main .
        ex:main a skos:Concept ; skos:prefLabel "Eel" ; dc:creator "C" ; dc:source "Survey" .""",
    "OWL ontology that its terms name": """ex:main a owl:Ontology ; dc:title "Boats" .
        ex:Punt a owl:Class ; rdfs:label "Punt" ; dc:description "Flat" ; rdfs:isDefinedBy ex:main .""",
    "OWL ontology without links or title": """
        ex:Punt a owl:Class ; rdfs:label "Punt" ; rdfs:comment "Flat" ; dc:description "Poled" .
        ex:main a owl:Ontology ; rdfs:label "Boats" ; owl:versionInfo "2" .""",
    "OWL header above a book": """ex:file a owl:Ontology ; owl:imports ex:a ; owl:versionInfo "2" .
        ex:main dc:title "Boats" .""",
    "EDM object without a title": """
        ex:pack a ore:Aggregation ; edm:isShownBy ex:scan ; edm:aggregatedCHO ex:main .
        ex:scan a edm:WebResource ; dc:title "Front" ; dc:creator "Studio" ; dc:type "Image" .
        ex:main a edm:ProvidedCHO ; dc:description "A deed" ; dc:type "Deed" .""",
    "EDM proxy": """ex:main a ore:Proxy ; dc:title "Deed" ; ore:proxyFor ex:deed ; ore:proxyIn ex:pack .
        ex:pack a ore:Aggregation ; edm:aggregatedCHO ex:deed . ex:deed a edm:ProvidedCHO .""",
    "DCAT catalogue": """ex:main a dcat:Catalog ; dcterms:title "Port" ; dcat:dataset ex:tides .
        ex:tides a dcat:Dataset ; dcterms:title "Tides" ; dcterms:creator "C" ; dcterms:issued "2020" .""",
    "DCAT dataset with a theme": """ex:main a dcat:Dataset ; dcterms:title "Tides" ; dcat:theme ex:sea .
        ex:sea skos:inScheme ex:themes . ex:land skos:inScheme ex:themes .
        ex:themes a skos:ConceptScheme ; dcterms:title "Themes" ; dc:creator "C" ; dc:date "2020" .""",
    "GeoNetwork record with a topic": """ex:entry a dcat:CatalogRecord ; dcterms:title "Entry" ;
        foaf:primaryTopic ex:main ; dcterms:conformsTo ex:iso . ex:iso dcterms:title "Standard" .
        ex:main a dcat:Dataset ; dcterms:description "Tides" .""",
    "GeoNetwork record that refers": """ex:entry a dcat:CatalogRecord ; foaf:primaryTopic ex:absent ;
        dcterms:references ex:main . ex:main a dcat:Dataset ; dcterms:title "Tides" .""",
    "GeoNetwork record without a link": """ex:entry a dcat:CatalogRecord ; dcterms:title "Entry" ;
        dcterms:issued "2020" . ex:main a dcat:Dataset ; dcterms:title "Tides" .""",
    "DC-NDL": """ex:entry a ndl:BibAdminResource ; dcterms:description "book" ; ndl:record ex:main .
        ex:main a ndl:BibResource ; dcterms:title "Umi" ; dc:creator "C" ; ndl:record ex:copy .
        ex:copy a ndl:Item ; dcterms:description "Worn" .""",
    "FOAF profile": """ex:page dc:title "About" ; foaf:primaryTopic ex:main .
        ex:main foaf:name "Ada" ; foaf:made ex:book ; rdfs:isDefinedBy ex:page . ex:book dc:title "B" .""",
    "Gutenberg": """ex:notice a cc:Work ; cc:license ex:free ; rdfs:comment "Feed" .
        ex:file dcterms:isFormatOf ex:main ; dcterms:extent 9 ; dcterms:modified "2020" .
        ex:main dcterms:title "Boats" ; dcterms:hasFormat ex:file .""",
    "Zotero": """ex:main a bib:Article ; dc:title "On eels" ; dcterms:isPartOf ex:journal ;
        bib:authors [ a rdf:Seq ; rdf:_1 [ foaf:surname "Pell" ] ] .
        ex:journal a bib:Journal ; dc:title "Rivers" ; dc:publisher "P" ; dc:date "1900" ; dc:type "J" .""",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_primary_description_of_a_common_layout(layout):
    assert turtle(VOCABULARIES + LAYOUTS[layout]).primary.uri == EX.main


@corpora.each("corpus/vocab/*.ttl")
def test_a_vocabulary_of_dcmi_is_about_its_namespace(path):
    with caught():
        assert dcam.load(path).primary.uri.endswith("/")


@corpora.each("corpus/edm/*", "corpus/zotero/*", "corpus/rdf/xmp-[Bs]*")
def test_a_public_record_keeps_its_title_in_simple_dublin_core(path):
    with caught():
        assert dcam.dumb_down(dcam.load(path), primary=True).primary.value("dc:title")
