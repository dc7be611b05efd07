"""The cells of CSV, TSV and XLSX. Nothing here makes a record.

- `rows` splits CSV and TSV into rows and cells, and `stored_rows` keeps how each is spelled.
- `workbooks` reads the cells of XLSX, from the XML that `workbook_parts` takes out of the file.
- `number_formats` gives the text that a cell shows, and `workbook_omissions` reports all else.
- `workbook_writer` writes XLSX, and `column_letters` has a workbook's names for its columns.
- `cells` keeps a text in a cell so that a spreadsheet neither runs nor retypes it.
- `small_tables` finds a table by its headings, in a file of any of those kinds, and `term_cells`
  reads the properties, languages and schemes in such a table.
"""
