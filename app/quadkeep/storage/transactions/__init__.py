"""A set of changes in the making, all that depends on it, and the one SPARQL Update that commits it."""
