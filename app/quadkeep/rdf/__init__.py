"""Reading and writing RDF and SPARQL results. Knows nothing of resources or of the store."""
