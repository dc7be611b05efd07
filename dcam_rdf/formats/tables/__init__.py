"""Records as the rows of CSV, TSV and XLSX. The rows themselves are read by `dcam_rdf.io`.

Reading goes through these modules in turn:

- `sheets` finds the tables in a file, and the header of each.
- `headers` works out what each heading means, and `column_files` lets the user say otherwise.
  `suggestions` proposes a property for a heading that is left.
- `reader` reports what is left out of a sheet, and cuts it into segments.
- `odd_rows` tells which rows are no records.
- `rows` makes a record of each row.

`writer` writes a row for each record, and `listings` writes reports and counts as CSV. Both
directions use `columns`, for what a column means, and `sheets.cells`, for how a cell keeps text.

`row_mending` and `cell_mending` refine the values of a sheet where they stand.
"""
