"""DCTAP tables, read into the profile model."""
