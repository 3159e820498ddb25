"""Work on a whole store: comparing it with its version documents, and upgrading its format."""
