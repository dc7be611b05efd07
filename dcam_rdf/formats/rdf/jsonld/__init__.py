"""JSON-LD 1.1. The step numbers in comments are those of its Processing Algorithms and API."""
