"""Decides what the catalogue's own pages show: home, the filters of a search, a term, and the tree of terms."""
