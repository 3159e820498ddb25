"""Immutable values and pure rules. Nothing here touches the store."""
