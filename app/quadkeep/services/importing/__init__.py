"""Splits RDF or sheets into resources and sends them down the write path: all are checked, then all are written."""
