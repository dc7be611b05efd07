"""Our own JSON and JSON Lines.

`reader` and `writer` read and write both. `syntax` deals with JSON as text, for JSON-LD too.
"""
