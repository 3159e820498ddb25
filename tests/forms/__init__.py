"""Creating and editing in forms."""
