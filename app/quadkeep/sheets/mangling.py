"""Recognises what a spreadsheet program makes of a text when it opens a CSV file and saves it again."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal

from quadkeep.sheets.dates import readings_of_date
from quadkeep.sheets.numbers import DecimalMark, readings_of_number

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH_AND_NUMBER = re.compile(f"({'|'.join(_MONTHS)})[a-z]{{0,6}}-?([0-9]{{1,2}})")
_TWO_NUMBERS = re.compile(r"([0-9]{1,2})[/-]([0-9]{1,2})")
_DAY_AND_MONTH = re.compile(f"([0-9]{{1,2}})[-. ]+({'|'.join(_MONTHS)})")
_DIGITS_SHOWN = 9
_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


def is_mangled(original: str, saved: str) -> bool:
    """Such as `7` for `007`, `1.1` for `1.10`, `2-Sep` for `SEPT2` or `9/2`, and `1/31/2026` for `2026-01-31`."""
    if number := readings_of_number(original).get(DecimalMark.POINT):
        return f"{Decimal(number).normalize():f}" in readings_of_number(saved).values()
    if _ISO_DATE.fullmatch(original):
        return original in readings_of_date(saved).values()
    if gene := _MONTH_AND_NUMBER.fullmatch(original.lower()):
        return re.fullmatch(f"0?{int(gene[2])}[-. ]+{gene[1]}", saved.lower()) is not None
    if (pair := _TWO_NUMBERS.fullmatch(original)) and (date := _DAY_AND_MONTH.fullmatch(saved.lower())):
        return {int(pair[1]), int(pair[2])} == {int(date[1]), _MONTHS.index(date[2]) + 1}
    return saved in ("TRUE", "FALSE") and original.upper() == saved


def is_rounded(original: str, saved: str) -> bool:
    """Such as `1.23457E+11` for `123456789012`, and `0.333333333` for a number with more threes."""
    number = readings_of_number(original).get(DecimalMark.POINT)
    reading = next(iter(readings_of_number(saved).values()), None)
    if number is None or reading is None:
        return False
    digits = len(Decimal(reading).as_tuple().digits)
    is_machine_made = digits >= _DIGITS_SHOWN or ("e" in reading.lower() and "e" not in number.lower())
    return is_machine_made and Context(digits, ROUND_HALF_UP).create_decimal(number) == Decimal(reading)
