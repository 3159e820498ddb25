"""Writes a backup, and fills an empty store from one."""
