"""Runs the application on waitress."""
