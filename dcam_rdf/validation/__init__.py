"""Checking records, and reporting what the checks find.

- `validator` runs every check on a record.
- `findings` has what a check gives, `Finding`, and the `Report` that holds findings.
- `places` is a record as the checks see it. It gives each finding its file, line and resource.
- `rules` names every rule, with advice on how to mend what it finds.

The checks:

- `well_formedness` checks the rules of DCAM itself, on the nodes that `screen` picks.
- `engine` is the one way into pyshacl, for that check and for the user's shapes.
- `lint` warns of misspelt terms and misused schemes.
- `value_notes` adds lint's notes on plain strings, such as a date that cannot be.
- `shapes` checks the user's own SHACL shapes.
- `patterns` runs the regular expressions of shapes and profiles, with a time limit.

The results:

- `reports` writes every finding, as text, JSON, SHACL or CSV.
- `digest` sums up the findings of a run by rule and property.
"""
