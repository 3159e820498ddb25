"""Makes cells of the numbers that a workbook stores. Only its format tells whether one is a date, or shows as `007`."""

import math
import re
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache

from quadkeep.sheets.grid import Cell, Kind
from quadkeep.sheets.number_formats import with_fixed_text

BUILT_IN_FORMATS = {
    "2": "0.00",
    "9": "0%",
    "10": "0.00%",
    "16": "d-mmm",
    "17": "mmm-yy",
    "22": "yyyy-mm-dd h:mm",
    "46": "[h]:mm:ss",
    **dict.fromkeys(map(str, (14, 15, *range(27, 32), 36, *range(50, 59))), "yyyy-mm-dd"),
    **dict.fromkeys(map(str, (*range(18, 22), *range(32, 36), 45, 47)), "h:mm:ss"),
}
"""Those of xlsx that bear on what a number means, by their ids. The exact look of each depends on the locale."""

EPOCH_1900 = datetime.fromisoformat("1899-12-30")
EPOCH_1904 = datetime.fromisoformat("1904-01-01")

_DIGITS_KEPT = 15
_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm|e[+-]', re.IGNORECASE)
_PADDING = re.compile(r"(0{1,30})(?:\.(0{1,30}))?")
_FIRST_TRUE_DAY = 61
"""Excel counts a 29 February 1900, so programs disagree on the dates before this one."""
_SECONDS_A_DAY = 86_400


def number_cell(stored: str, number_format: str = "", epoch: datetime = EPOCH_1900) -> Cell:
    value = float(stored)
    if not math.isfinite(value):
        return Cell("This cell holds no finite number.", Kind.BROKEN)
    codes = _codes_in(number_format)
    if re.search("[ymdhs]", codes):
        return _moment(value, codes, epoch)
    number = Decimal(f"{value:.{_DIGITS_KEPT}g}")
    if "%" in codes:
        return Cell(f"{(number * 100).normalize():f}%")
    text = f"{number:f}"
    if value >= 0 and (padding := _PADDING.fullmatch(codes)):
        whole, _, fraction = text.partition(".")
        text = f"{whole.zfill(len(padding[1]))}.{fraction.ljust(len(padding[2] or ''), '0')}".removesuffix(".")
    return Cell(text, Kind.NUMBER, with_fixed_text(f"{number:f}", number_format))


def may_have_lost_digits(cell: Cell) -> bool:
    return cell.kind is Kind.NUMBER and len(cell.text.lstrip("-0").partition(".")[0]) > _DIGITS_KEPT


@lru_cache(maxsize=256)
def _codes_in(number_format: str) -> str:
    """The format for numbers above 0, without its fixed texts, colours and locale."""
    return _DECORATION.sub("", number_format[:255]).partition(";")[0].lower()


def _moment(days: float, codes: str, epoch: datetime) -> Cell:
    has_day, has_year = "d" in codes, "y" in codes
    unreadable = Cell("This cell holds a date or a time that is out of range. Write it as text.", Kind.BROKEN)
    if not 0 <= days < (datetime.max - epoch).days:  # noqa: DTZ901
        return unreadable
    seconds = round(days * _SECONDS_A_DAY)
    if not (has_day or has_year) and re.search("[hs]", codes):
        return Cell(f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}", Kind.DATE)
    if epoch == EPOCH_1900 and days < _FIRST_TRUE_DAY:
        return unreadable
    text = (epoch + timedelta(seconds=seconds)).isoformat().removesuffix("T00:00:00")
    return Cell(text, Kind.DATE if has_day and has_year else Kind.PARTIAL_DATE)
