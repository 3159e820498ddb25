"""Tests that the README and the docs say what the product does."""
