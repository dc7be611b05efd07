"""Build a record, map it to RDF and back, and check it."""

from rdflib import DCTERMS

import dcam_rdf as dcam

title = dcam.Statement(DCTERMS.title, dcam.ValueString("Middlemarch", language="en"))
subject = dcam.Statement(
    DCTERMS.subject, dcam.NonLiteralValue(scheme=DCTERMS.LCSH, strings=["Fiction"])
)
record = dcam.DescriptionSet([dcam.Description([title, subject], uri="http://example.org/book")])

graph = dcam.to_graph(record)
print(len(graph), "triples")
print("the same after a round trip:", dcam.from_graph(graph).isomorphic(record))
print(dcam.validate(graph))
