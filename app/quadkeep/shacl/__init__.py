"""Validation by pySHACL. This is the only package that uses rdflib."""
