"""Saying what resources must be like: ontologies, shapes, content models and resource maps."""
