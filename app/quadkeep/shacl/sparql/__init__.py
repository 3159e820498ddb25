"""SHACL-SPARQL. rdflib parses a query, this package joins its patterns, and Oxigraph works out most functions.

Oxigraph cannot query a graph that is loaded as it is read, and it respells the literals that it stores. rdflib's own
evaluator has no time limit, lets outer variables into subqueries, and compares and casts by Python's rules.
"""
