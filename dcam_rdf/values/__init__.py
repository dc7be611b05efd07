"""What plain strings mean: one table of rules, for lint to report and for `refine` to apply.

- `rules` is the table, which picks a rule by the element that a property refines.
- `dates`, `identifiers`, `languages`, `media_types`, `rights` and `types` each have a ``judge``,
  which takes one string and gives a `Verdict`. That class is in `verdicts`.
- `texts` finds the damage that any text may have taken, whatever its property.
- `refining` applies the rules to a description set, and `changes` is its account of what it did.
- `syntax_schemes`, `edtf` and `code_lists` say whether a string follows a standard.
"""
