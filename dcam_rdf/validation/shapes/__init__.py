"""The user's own SHACL shapes. `check` is the way in."""
