"""Runs the application on waitress. Only `waitress_adapter` imports waitress."""
