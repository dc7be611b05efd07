"""A quick reader for RDF/XML as most programs write it.

A catalogue repeats a few shapes of markup, so plain children of ``rdf:RDF`` are read straight from
the text, and each shape is checked once. A plain tag has an ASCII name other than ``rdf:li``, and
at most one of ``rdf:about``, ``rdf:nodeID``, ``rdf:resource``, ``rdf:datatype``, ``xml:lang`` and
``rdf:parseType="Resource"``. A plain child has only such tags, and no comment, CDATA or anything to
repair. Any other child goes whole to expat and the grammar, as does all of a document with a DTD.

Tests compare the two ways on thousands of damaged documents: records, lines and errors must agree.
A new rule in the grammar must also hold here, or make its case `NotPlain`.
"""
