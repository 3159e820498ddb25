"""Unpacks the request in hand: its caller, arguments, body, preconditions and acceptable formats."""
