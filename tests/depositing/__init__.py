"""Creating and editing resources and their files, and how the RDF that is sent is read."""
