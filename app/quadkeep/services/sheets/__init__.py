"""Turns the rows of a spreadsheet into resources' statements, and resources into rows, by the fields of their forms."""
