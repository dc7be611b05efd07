"""Telling which format a source is in."""
