"""What one resource is: its statements, versions, life cycle, parts, members and kinds. Knows nothing of the site."""
