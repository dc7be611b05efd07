"""One module per encoding, the table that registers them, and the one way in and out."""
