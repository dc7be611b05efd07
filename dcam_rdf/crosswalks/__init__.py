"""Crosswalks: a user's table that gives flat strings a property, a scheme and a URI.

- `table` reads the table into its rules, and `applying` applies those to a description set.
- A rule may name lookups. `lookups` says what one is, and has those that are tables.
- `concepts` has those that are vocabularies, which may be as large as LCSH.
- `unmatched` gathers the texts that no lookup knew, into a table that can become one.
"""
