"""Services that read: one resource or its parts, its neighbours, search, and SPARQL."""
