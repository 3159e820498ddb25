"""The layout of the store: how each kind of state is written as quads, and read back."""
