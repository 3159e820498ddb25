"""Whole tasks, walked in a real browser."""
