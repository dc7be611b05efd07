"""RDF/XML.

- `reader` reads a document, and mends one that is not well-formed. It shares the text out
  between `grammar` and `plain`.
- `grammar` turns the events of an XML parser into triples. It reads all of RDF/XML.
- `roles` says what each element and attribute means, and which departures from the
  specification are repaired.
- `literals` builds the text of an XML literal.
- `plain` reads the commonest markup straight from the text. It serves speed alone.
- `writer` writes a description set.
"""
