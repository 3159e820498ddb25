"""Help with writing SPARQL: examples and completions, made from the site's own terms and data."""
