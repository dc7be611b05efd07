"""What `infer` adds, and what it must not."""

import owlrl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import DC, DCTERMS, OWL, RDF, RDFS, Literal
from rdflib.namespace import DCAM

import dcam_rdf as dcam
from tests import oracle, strategies
from tests.samples import EX, turtle


@pytest.mark.parametrize(
    ("before", "added"),
    [
        ('ex:s dcterms:created "2001" .', 'ex:s dcterms:date "2001" ; dc:date "2001" .'),
        ("ex:s dcterms:accrualPolicy ex:o .", "ex:s a dcmitype:Collection ."),
        ("ex:s a dcmitype:StillImage .", "ex:s a dcmitype:Image ."),
        ("ex:s dcterms:rightsHolder ex:o .", ""),
    ],
)
def test_inference_from_dcmi_s_terms_draws_nothing_from_advice(before, added):
    assert oracle.canonical(dcam.infer(turtle(before))) == oracle.expected(before + added)


def test_an_inferred_statement_shares_its_blank_value():
    inferred = dcam.infer(turtle('ex:s dcterms:subject [ rdf:value "v" ] .'))
    assert (
        inferred.primary.value(DC.subject).ref
        == inferred.primary.value(DCTERMS.subject).ref
        is not None
    )


properties, classes = (st.sampled_from([EX[f"{kind}{n}"] for n in range(4)]) for kind in "pC")
resources = st.sampled_from([EX.a, EX.b, EX.c])
axioms = st.one_of(
    st.tuples(properties, st.just(RDFS.subPropertyOf), properties),
    st.tuples(classes, st.just(RDFS.subClassOf), classes),
    st.tuples(properties, st.sampled_from([RDFS.domain, RDFS.range, DCAM.rangeIncludes]), classes),
)
facts = st.one_of(
    st.tuples(resources, properties, resources | st.just(Literal("x"))),
    st.tuples(resources, st.just(RDF.type), classes),
)


@settings(max_examples=150)
@given(st.lists(axioms, min_size=1, max_size=8), st.lists(facts, min_size=1, max_size=4))
def test_inference_equals_owlrl_s_rdfs_closure(schema, data):
    closure = strategies.graph_of(schema + data)
    owlrl.DeductiveClosure(owlrl.RDFS_Semantics).expand(closure)
    wanted = {
        (s, p, o)
        for s, p, o in closure
        if s in (EX.a, EX.b, EX.c) and o not in (RDFS.Resource, OWL.Thing)
    }
    terms = dcam.load_vocabulary(strategies.graph_of(schema))
    inferred = dcam.infer(dcam.from_graph(strategies.graph_of(data)), vocabulary=terms)
    assert set(dcam.to_graph(inferred)) == wanted
