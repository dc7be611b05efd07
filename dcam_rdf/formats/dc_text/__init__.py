"""DC-Text, the abstract model's own notation. `reader` parses it, and `writer` writes it."""
