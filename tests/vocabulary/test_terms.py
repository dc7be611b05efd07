import pytest
from rdflib import RDF, RDFS, Graph
from rdflib.namespace import DCAM

import dcam_rdf as dcam
from dcam_rdf.vocabulary import dcmi
from tests import corpora, oracle
from tests.commands import run
from tests.samples import EX, EXAMPLES, turtle

SCHEMA = """
    ex:p a rdf:Property ; rdfs:subPropertyOf ex:q ; rdfs:domain ex:A ; rdfs:range ex:B ; dcam:rangeIncludes ex:C .
    ex:A a rdfs:Class, ex:Meta ; rdfs:subClassOf ex:B ; dcam:memberOf ex:V .
    ex:V a dcam:VocabularyEncodingScheme . ex:D a rdfs:Datatype ."""


def test_terms_map_from_and_to_rdf_schema():
    vocabulary = dcam.load_vocabulary(turtle(SCHEMA))
    assert {term.uri: term.kind for term in vocabulary.values()} == {
        EX.p: "property",
        EX.A: "class",
        EX.V: "vocabulary encoding scheme",
        EX.D: "syntax encoding scheme",
    }
    assert vocabulary[EX.A] == dcam.Term(
        EX.A, "class", sub_class_of=[EX.B], instance_of=[EX.Meta], member_of=[EX.V]
    )
    assert oracle.canonical(vocabulary.to_description_set()) == oracle.expected(SCHEMA)


@corpora.needs_corpora
def test_the_built_in_table_has_exactly_the_published_facts():
    published = Graph()
    for path in (corpora.ROOT / "corpus/vocab").iterdir():
        published.parse(path)
    relations = {RDF.type, RDFS.subPropertyOf, RDFS.subClassOf, RDFS.domain, RDFS.range}
    relations |= {DCAM.memberOf, DCAM.domainIncludes, DCAM.rangeIncludes}
    ours = dcam.to_graph(dcam.Vocabulary(dcmi.terms().values()).to_description_set())
    assert set(ours) == {triple for triple in published if triple[1] in relations}


def test_dcam_terms():
    shown = run("terms", "dcterms:created").stdout
    for fact in ("property", "element refinement", "dc:date, dcterms:date", "rdfs:Literal"):
        assert fact in shown
    assert (
        "dcterms:contributor"
        in run("terms", "local:binder", "--vocabulary", EXAMPLES / "local-terms.ttl").stdout
    )
    assert "did you mean dcterms:created?" in run("terms", "dc:created").stderr


def test_a_graph_is_not_taken_for_the_description_set_of_a_schema():
    with pytest.raises(TypeError, match="must be a DescriptionSet, not Graph"):
        dcam.Vocabulary.from_description_set(Graph())
