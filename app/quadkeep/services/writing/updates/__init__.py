"""SPARQL Update. Its operations run on a working copy, whose result goes down the write path resource by resource."""
