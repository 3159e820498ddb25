"""Builds answers. `problems` is the one table of errors."""
