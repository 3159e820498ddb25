"""Services that change one resource: its statements, files, members, status, identifier and attributes."""
