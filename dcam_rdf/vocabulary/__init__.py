"""The vocabulary model, and the pure functions that use it.

- `terms` and `vocabularies` are the model: a `Term`, and a `Vocabulary` of them.
- `dcmi` and `relators` hold the built-in terms. `dcmi` also finds the term behind a wrong name.
- `inference`, `upgrading` and `dumbing_down` each make one description set of another.
- `elements` finds which of the fifteen elements a property refines, for dumb-down and for the
  value rules. `words` finds the text in a rich representation, for dumb-down.
"""
