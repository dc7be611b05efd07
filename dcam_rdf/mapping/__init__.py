"""The mapping between description sets and RDF. Nothing here reads or writes a file.

Three modules are the mapping:

- `to_rdf` gives the triples of a description set;
- `from_rdf` gives the description set of some triples;
- `graphs` offers both over rdflib, as `to_graph` and `from_graph`.

Three more are there for speed alone, and say what they buy: `triples` has the light form in which
triples are passed around, `compact` puts off building the model's objects, and `stated_primary`
spares a writer from building them.

The rest serve `graphs`. `stores` gets the triples out of any rdflib graph or dataset, and
`endpoints` does so where the store is a SPARQL endpoint. `extracts` gets just those of one record.
`graph_order` puts them in the same order on every run.
"""
