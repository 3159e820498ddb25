"""Validation by pySHACL, behind a fast path. This is the only package that uses rdflib.

`validation` is the way in. What rdflib and pySHACL do not promise to keep is used only through `rdflib_internals`,
`sparql` and `corrections`, so read those before upgrading either library.
"""
