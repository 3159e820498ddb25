"""Runs callers' SPARQL, in worker processes that have limits and no network."""
