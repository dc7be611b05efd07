"""What both a program and a command call: reading, converting, validating and counting."""
