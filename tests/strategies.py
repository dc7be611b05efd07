"""Generated graphs and description sets. Few names, so that sharing and cycles are common."""

from hypothesis import strategies as st
from rdflib import DC, DCTERMS, RDF, XSD, BNode, Graph, Literal, URIRef
from rdflib.namespace import DCAM

import dcam_rdf as dcam
from tests.samples import EX

uris = st.sampled_from(
    [
        EX.a,
        EX.b,
        EX["caf\u00e9?x=1&y#z"],
        EX["A%2fb/../c."],
        URIRef("dc:odd"),
        DCTERMS.LCSH,
        RDF.nil,
    ]
)
properties = st.sampled_from(
    [DCTERMS.subject, DC.title, DCAM.memberOf, RDF.value, RDF.type, RDF.first, RDF.rest, EX.é]
)
languages = st.sampled_from(["en", "en-GB", "zh-Hant", "x-default"])
datatypes = st.sampled_from(
    [
        XSD.integer,
        XSD.double,
        XSD.boolean,
        XSD.date,
        RDF.XMLLiteral,
        RDF.JSON,
        DCTERMS.W3CDTF,
        DCTERMS.IMT,
    ]
)
_ODD = [
    "",
    " ",
    "01",
    "1",
    "1E0",
    "true",
    "yes",
    "a  b",
    "a\r\nb",
    '"""',
    "\\",
    "]]>",
    "<br/>",
    "<b>x</b>",
    "&amp;",
]
any_text = st.one_of(st.sampled_from(_ODD), st.text(st.characters(codec="utf-8"), max_size=6))
xml_text = any_text.filter(
    lambda t: all(c in "\t\n\r" or (c >= " " and c not in "\ufffe\uffff") for c in t)
)
_ids = st.sampled_from(["b1", "x", "1 odd)"])


def strings(text):
    return st.one_of(
        st.builds(dcam.ValueString, text),
        st.builds(dcam.ValueString, text, language=languages),
        st.builds(dcam.ValueString, text, datatype=datatypes),
    )


def non_literals(text):
    parts = {"scheme": st.none() | uris, "strings": st.lists(strings(text), max_size=2)}
    return st.one_of(
        st.builds(dcam.NonLiteralValue, uris),
        st.builds(dcam.NonLiteralValue, uris, **parts),
        st.builds(dcam.NonLiteralValue, ref=st.none() | _ids, **parts),
    )


def description_sets(text=any_text, most=4):
    statement = st.builds(dcam.Statement, properties, strings(text) | non_literals(text))
    statements = st.lists(statement, min_size=1, max_size=4)
    description = st.one_of(
        st.builds(dcam.Description, statements, uri=uris),
        st.builds(dcam.Description, statements, id=st.none() | _ids),
    )
    return st.builds(dcam.DescriptionSet, st.lists(description, min_size=1, max_size=most))


def graph_of(triples):
    graph = Graph()
    for triple in triples:
        graph.add(triple)
    return graph


blanks = st.sampled_from([BNode(name) for name in "pqrs"])
nodes = st.one_of(blanks, uris)
literals = st.one_of(
    st.builds(Literal, any_text, lang=st.none() | languages),
    st.builds(
        Literal,
        st.sampled_from(["01", "1E0", "+1", "x"]),
        datatype=st.sampled_from([XSD.integer, XSD.double, XSD.string, DCTERMS.W3CDTF]),
        normalize=st.just(False),
    ),
)
structural = st.sampled_from([DCAM.memberOf, RDF.value, DCTERMS.subject])


def graphs(predicates=properties):
    triples = st.tuples(nodes, predicates, nodes | literals)
    return st.lists(triples, min_size=1, max_size=12).map(graph_of)
