"""Records as the rows of CSV, TSV and XLSX."""
