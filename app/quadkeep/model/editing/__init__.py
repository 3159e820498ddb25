"""Turns the statements that a writer sent into a description, and holds it to the rules that need no store."""
