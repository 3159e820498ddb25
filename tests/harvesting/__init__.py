"""Keeping a copy up to date, through /harvest and OAI-PMH."""
