"""Reads numbers as people write them: `1,5`, `1 234.50`, `1.234,5`."""

import re
from collections.abc import Iterable
from enum import StrEnum


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


def _pattern(mark: str, between_thousands: str) -> re.Pattern[str]:
    gap = rf"[{between_thousands} '\u2019\u00a0\u202f\u2009]"
    grouped = rf"[1-9][0-9]{{0,2}}(?P<gap>{gap})[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*"
    return re.compile(
        rf"(?P<sign>[+-]?)(?={mark}?[0-9])(?P<whole>{grouped}|[0-9]*)(?:{mark}(?P<fraction>[0-9]+))?"
        r"(?P<exponent>[eE][+-]?[0-9]{1,3})?"
    )


_PATTERNS = {DecimalMark.POINT: _pattern(r"\.", ","), DecimalMark.COMMA: _pattern(",", ".")}
_TO_ASCII = {ord("\N{MINUS SIGN}"): "-"} | {ord(sign) + 0xFEE0: sign for sign in "0123456789+-.,"}
"""East Asian keyboards type these in their full-width forms."""


def readings_of_number(text: str) -> dict[DecimalMark, str]:
    """The number in the spelling of XSD, for each decimal mark with which the text is one.

    >>> list(readings_of_number("1,234").values())
    ['1234', '1.234']
    """
    readings = {}
    for mark, pattern in _PATTERNS.items():
        if found := pattern.fullmatch(text.translate(_TO_ASCII)):
            whole = found["whole"].replace(found["gap"], "") if found["gap"] else found["whole"]
            fraction = f".{found['fraction']}" if found["fraction"] else ""
            readings[mark] = f"{found['sign']}{whole or 0}{fraction}{found['exponent'] or ''}"
    return readings


def marks_shown_by(texts: Iterable[str]) -> set[DecimalMark]:
    """The marks of those texts that can be read in only one way."""
    return {mark for readings in map(readings_of_number, texts) if len(readings) == 1 for mark in readings}
