"""Reads the RDF files that users send, in any encoding and syntax. `parsing` is the way in."""
