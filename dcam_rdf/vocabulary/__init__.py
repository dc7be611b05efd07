"""The vocabulary model, and the pure functions that use it."""
