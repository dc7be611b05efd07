"""DCTAP tables, read into the profile model.

- `reader` finds the tables and their columns, and makes a description template of each shape.
- `rows` makes a statement template of one row.
- `conflicts` warns of rows that no value can satisfy together.
"""
