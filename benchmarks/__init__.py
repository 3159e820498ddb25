"""Compares Quadkeep with bare triple stores. `make bench` runs it."""
