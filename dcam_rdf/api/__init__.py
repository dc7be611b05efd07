"""The library's functions that read or write files. The commands call these too."""
