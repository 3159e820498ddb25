"""Finds things through the search index: by words, by type, by what links to them, and in trees."""
