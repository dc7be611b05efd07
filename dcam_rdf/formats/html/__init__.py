"""Dublin Core in the ``meta`` and ``link`` elements of a web page."""
