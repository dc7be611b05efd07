"""The RDF syntaxes. Their readers feed the one mapper.

- `turtle_reader` reads Turtle, N-Triples, TriG and N-Quads. It has `quads` to drive pyoxigraph's
  parsers, `turtle_repairs` to mend their text, and `datasets` to make a record of each graph.
  `bad_lines` finds the lines of N-Triples and N-Quads that must be left out.
- `sinks` is where every RDF reader puts the triples of a graph.
- `turtle_writer` writes Turtle and TriG, and `ntriples_writer` writes N-Triples and N-Quads.
- `outline` nests blank nodes for the writers, and `graph_names` keeps the records of a file apart.
- `escapes` quotes and unquotes Turtle's strings.
- `jsonld` and `rdfxml` read and write those two syntaxes.
"""
