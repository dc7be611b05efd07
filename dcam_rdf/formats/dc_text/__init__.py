"""DC-Text, the abstract model's own notation."""
