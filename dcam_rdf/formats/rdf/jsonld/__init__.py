"""JSON-LD 1.1. Section and step numbers are those of its Processing Algorithms and API.

The reader builds no expanded document. It goes straight from the text to triples, so that each
triple and each fault has its line.

- `tree` parses the JSON, and keeps the line of each value.
- `contexts` says what the keys and names mean at each point of a document.
- `context_processing` works that out from each ``@context``.
- `values` reads strings, numbers and value objects.
- `graphs` gathers the triples and faults of each graph.
- `reader` walks the nodes, lists and maps, and gives a record for each graph.
- `writer` writes compact JSON-LD.
"""
