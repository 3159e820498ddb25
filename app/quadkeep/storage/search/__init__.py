"""The search index, which is derived from the change log.

A document holds what one resource says, and the IRIs that it links to. The names of those, of its types and of its
tags are joined to it when a search runs, from what that reader may read. So a rename or a new ontology costs no
indexing, and no document holds a word that its readers must not find.
"""
