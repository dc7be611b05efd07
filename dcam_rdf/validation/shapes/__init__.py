"""Checking records against the user's own SHACL shapes.

`loaded` holds the shapes, and `check` runs them on a record. They draw on the others in this order:

- `graphs` holds the triples of a record or of the shapes, and follows property paths through them.
- `literals` says which literals are ill-typed, and how two are ordered.
- `xpath_patterns` compiles the patterns.
- `model` reads the shapes from their triples.
- `syntax` checks them against SHACL's syntax rules, so that no engine sees an ill-formed shape.
- `features` finds what the shapes ask for beyond SHACL Core.
- `focus` finds which shapes to check on which nodes, through targets and recursion.
- `fast_engine` gives the results, with a function in `components` for each kind of constraint.
- `reference_engine` has pyshacl run what is beyond Core, or on request nearly everything.
- `explaining` says where each result is in the record, and puts it and its causes into words.
- `describing` gives a SHACL report what the shapes say of a blank shape.
"""
