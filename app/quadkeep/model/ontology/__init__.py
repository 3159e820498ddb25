"""The one reading of the loaded ontologies."""
