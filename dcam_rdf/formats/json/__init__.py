"""Our own JSON and JSON Lines, and the JSON syntax that JSON-LD shares."""
