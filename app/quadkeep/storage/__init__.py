"""The store: its layout, the transaction and the engine. Knows nothing of who may do what."""
