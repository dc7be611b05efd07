"""Findings, the SHACL run, and vocabulary lint."""
