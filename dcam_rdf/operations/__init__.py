"""Merging, splitting and comparing description sets. These only use the mapping."""
