"""RDF and SPARQL as text: terms, formats, reading, writing and walking. Knows nothing of resources or the store."""
