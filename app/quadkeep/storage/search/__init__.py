"""The full-text index, which is derived from the change log."""
