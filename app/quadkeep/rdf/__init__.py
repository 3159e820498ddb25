"""RDF and SPARQL results as text: terms, formats and writers. Knows nothing of resources or of the store."""
