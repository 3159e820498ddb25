"""Validation by pySHACL, behind a fast path. This is the only package that uses rdflib."""
