"""The RDF syntaxes. Their readers feed the one mapper."""
