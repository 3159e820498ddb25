"""Spreadsheet files as grids of cells, and the ways in which people spell numbers and dates. It knows no ontology."""
