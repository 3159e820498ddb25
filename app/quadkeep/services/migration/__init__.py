"""Mends the store after an ontology has made a class embedded, or has taken one out of the embedded group."""
