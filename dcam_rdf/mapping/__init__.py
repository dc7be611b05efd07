"""Triples to description sets and back, and the bridge to rdflib. Nothing here does I/O."""
