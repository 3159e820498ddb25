"""Unpacks the current request: its caller, arguments, body, preconditions and acceptable formats."""
