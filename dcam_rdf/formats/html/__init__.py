"""Dublin Core in the ``meta`` and ``link`` elements of a web page, by DCMI's profile of 2008.

- `reader` parses a page, and makes one description of it.
- `writer` writes a page with an empty body.
- `meta_terms` says which URI a name such as ``DC.title`` stands for. The writer asks it too, so
  as to write only names that read back unchanged.
"""
