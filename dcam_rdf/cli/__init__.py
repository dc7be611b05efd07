"""The dcam command: one small module for each subcommand. Options in, exit status out."""
