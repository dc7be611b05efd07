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
        URIRef("oai:x:1"),
        URIRef("b:1"),
        DCTERMS.LCSH,
        RDF.nil,
    ]
)
properties = st.sampled_from(
    [
        DCTERMS.subject,
        DC.title,
        DCAM.memberOf,
        RDF.value,
        RDF.type,
        RDF.first,
        RDF.rest,
        EX.é,
        URIRef(f"{RDF}about"),
    ]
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
# What stands within a literal must never tell the format.
_PIECES_OF_FORMATS = [
    '<p xmlns="http://www.w3.org/1999/xhtml">a</p></oai:x:1>',
    '<?xml version="1.0"?><rdf:RDF xmlns:rdf="a:b"><OAI-PMH>',
    '<html><meta name="DC.title" content="a">',
    "a\n<a:s> <a:p> <a:o> <a:g> .\nb",
    "a\n<a:g> {\n<a:s> <a:p> 1 .\n}",
    "a\n@prefix a: <a:b> .\nDescriptionSet (",
    'a\n{"dcam": 1, "descriptions": []}\nb',
    '{"@context": {}, "@id": "a:b"}',
    "a\ndc:title,dc:date\nb,c\ndc:title\tdc:date",
]
any_text = st.one_of(
    st.sampled_from(_ODD),
    st.sampled_from(_PIECES_OF_FORMATS),
    st.text(st.characters(codec="utf-8"), max_size=6),
)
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


_PIECES_OF_LONG_TEXT = [
    *["\n", "\n\n", "\n    ", "\n    \n", "\r", "\r\n", "\t", " ", "a", "\x85", "\u2028"],
    *['"', '""', '"""', "'''", "\\", "\\n", '\\"', "\\u0041", "\0", "\x01"],
    *[" ;\n    ", " ;\n        ", ",\n        ", " .\n", "\n}\n", "\n<a:g> {\n", "\n# ", "[", ")"],
    *["\n@prefix ex: <a:b> .\n", '\n<a:s> <a:p> "o" <a:g> .\n', "_:b1", "<<", "\n<html>"],
]
_part_of_long_text = st.lists(st.sampled_from(_PIECES_OF_LONG_TEXT), max_size=4).map("".join)
long_text = st.builds("{}\n{}".format, _part_of_long_text, _part_of_long_text)

_members = st.recursive(
    st.sampled_from([EX.a, EX.b, BNode("p"), BNode("q"), Literal(""), Literal("a\nb", lang="en")]),
    lambda members: st.lists(members, max_size=3),
    max_leaves=8,
)


def _add_list(graph, members, cells):
    """Add a list, in which a Python list is a further list, and give its head."""
    head = RDF.nil
    for member in reversed(members):
        cell = BNode(f"cell{len(cells)}")
        cells.append(cell)
        first = _add_list(graph, member, cells) if isinstance(member, list) else member
        graph.add((cell, RDF.first, first))
        graph.add((cell, RDF.rest, head))
        head = cell
    return head


@st.composite
def graphs_with_lists(draw):
    """Well-formed lists, which a few edits may then share, break, type or tie into cycles."""
    graph = Graph()
    cells = []
    owners = st.sampled_from([EX.a, BNode("p")])
    for members in draw(st.lists(st.lists(_members, max_size=4), min_size=1, max_size=2)):
        graph.add((draw(owners), EX.p, _add_list(graph, members, cells)))

    places = st.sampled_from([*cells, EX.a, BNode("p"), RDF.nil])
    predicates = st.sampled_from([RDF.rest, RDF.first, RDF.type, EX.p])
    objects = places | st.sampled_from([RDF.List, Literal("x")])
    for _ in range(draw(st.integers(0, 3))):
        subject = draw(places)
        predicate = draw(predicates)
        edit = draw(st.sampled_from(["add", "replace", "remove"]))
        if edit != "add":
            graph.remove((subject, predicate, None))
        if edit != "remove":
            graph.add((subject, predicate, draw(objects)))
    graph.add((EX.b, DC.title, Literal("The graph is never empty.")))
    return graph
