"""Checking records against the user's own SHACL shapes.

`check` is the way in. It draws on the other modules in this order:

- `graphs` holds the triples of a record or of the shapes, and follows property paths through them.
- `literals` says which literals are ill-typed, and how two are ordered.
- `model` reads the shapes from their triples.
- `syntax` checks them against SHACL's syntax rules, so that no engine sees an ill-formed shape.
- `features` finds what the shapes ask for beyond SHACL Core.
- `focus` finds which shapes to check on which nodes, through targets and recursion.
- `reference_engine` (pyshacl) or `fast_engine` (the Rust package ``shacl``) gives the results.
- `direct` tests, for both engines, the few constraints on which they disagree.
- `explaining` says where each result is in the record, and puts it and its causes into words.
- `describing` gives a SHACL report what the shapes say of a blank shape.
"""
