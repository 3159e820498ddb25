"""How words are read from texts and from searches, and when they match."""
