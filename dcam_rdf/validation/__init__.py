"""Findings and their reports: well-formedness, lint, and the user's shapes."""
