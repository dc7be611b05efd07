"""The formats: their contract in the modules here, and a folder for each family.

- `registry` is the table of formats.
- `records` has the `Record`, which readers give and writers take.
- `reading` is what a reader works with, and `opening` runs the right reader on a source.
- `writing` is what a writer works with, and `serializing` runs a writer on a record.
- `prefixes` abbreviates URIs for the writers.

Three folders serve several families: `detection` tells a source's format, `flat` is for the formats
that describe one resource, and `markup` is for XML and HTML.
"""
