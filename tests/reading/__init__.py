"""Fetching a resource over HTTP, and using the pages in a browser."""
