"""Metadata for people to look at: trees, diagrams and HTML. Data is never taken for markup."""
