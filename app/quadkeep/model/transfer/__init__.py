"""What dumps and exports say about their resources, and how data from under another ontology is mended."""
