"""The table of formats, detection, the readers' and writers' contracts, and the families."""
