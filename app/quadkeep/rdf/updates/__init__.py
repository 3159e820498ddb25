"""Reads the text of a SPARQL Update. Oxigraph parses one only to run it, and would respell its literals."""
