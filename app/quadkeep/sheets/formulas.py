"""Keeps text in a CSV or TSV file from running as a formula, in a way that reading undoes.

An apostrophe goes before each sign that could start one. A program that takes the wrong separator starts a cell after
a semicolon, a tab or a line break too.
"""

import re

_START = r"(?:\A|(?<=[;\t\n]))"
_SIGN = r"'*+ *+(?!-[0-9]+(?:\.[0-9]+)?\Z)[=+\-@]"
_UNGUARDED = re.compile(f"{_START}(?={_SIGN})")
_GUARD = re.compile(f"{_START}'(?={_SIGN})")
_ALL_GUARDS = re.compile(f"{_START}'++(?={_SIGN})")


def guarded(text: str) -> str:
    return _UNGUARDED.sub("'", text)


def unguarded(text: str) -> str:
    return _GUARD.sub("", text) if "'" in text else text


def without_any_guard(text: str) -> str:
    """For comparing. A file that was opened as CSV and saved as a workbook has kept its apostrophes."""
    return _ALL_GUARDS.sub("", text) if "'" in text else text
