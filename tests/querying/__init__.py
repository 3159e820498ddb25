"""Finding things, with SPARQL and full-text search."""
