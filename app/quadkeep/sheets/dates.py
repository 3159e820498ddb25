"""Reads dates and times as people write them: `31.1.2026`, `1/31/2026 2:30 PM`, `31 Jan 2026`."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from enum import StrEnum


class DateOrder(StrEnum):
    DAY_FIRST = "dmy"
    MONTH_FIRST = "mdy"


_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:length]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for length in (3, 4, 9)}

_DAY, _MONTH, _YEAR = "(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?", "(?P<month>[0-9]{1,2})", "(?P<year>[0-9]{4})"
_NAMED_MONTH, _GAP = "(?P<month>[a-z]{3,9})", "[ ,./-]{1,2}"
_IN_ANY_ORDER = [
    re.compile(f"{_YEAR}{_GAP}{_MONTH}{_GAP}{_DAY}"),
    re.compile(f"{_YEAR}(?P<month>[0-9]{{2}})(?P<day>[0-9]{{2}})"),
    re.compile(f"{_DAY}(?:{_GAP})?{_NAMED_MONTH}(?:{_GAP})?{_YEAR}"),
    re.compile(f"{_NAMED_MONTH}{_GAP}{_DAY}{_GAP}{_YEAR}"),
    re.compile(f"{_YEAR}{_GAP}{_NAMED_MONTH}{_GAP}{_DAY}"),
]
_PATTERNS = {
    DateOrder.DAY_FIRST: [*_IN_ANY_ORDER, re.compile(f"{_DAY}{_GAP}{_MONTH}{_GAP}{_YEAR}")],
    # Nobody who puts the month first writes dots.
    DateOrder.MONTH_FIRST: [*_IN_ANY_ORDER, re.compile(f"{_MONTH}[/-]{_DAY}[/-]{_YEAR}")],
}
_WEEKDAY = re.compile(r"\A(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? ")
_TIME = (
    r"(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?P<seconds>:[0-9]{2}(?:\.[0-9]{1,12})?)?"
    r" ?(?P<half>[ap]m)? ?(?P<zone>z|utc|[+-][0-9]{2}:[0-9]{2})?"
)
_TIME_ALONE = re.compile(_TIME)
_TIME_AT_END = re.compile(rf"(?:t|,? ){_TIME}\Z")
_SHORT_YEAR = re.compile(r"[0-9]{1,2}[./ -](?:[0-9]{1,2}|[A-Za-z]{3,9})[./ -][0-9]{2}(?: .*)?")
_LONGEST = 80


def readings_of_date(text: str) -> dict[DateOrder, str]:
    """The date, with its time if it has one, in ISO 8601, for each order in which the text is one.

    >>> list(readings_of_date("1/2/2026").values())
    ['2026-02-01', '2026-01-02']
    """
    if len(text) > _LONGEST:
        return {}
    text, time = _WEEKDAY.sub("", _plain(text)), ""
    if found := _TIME_AT_END.search(text):
        text, time = text[: found.start()], f"T{_time(found)}"
    readings = {}
    for order, patterns in _PATTERNS.items():
        if parts := next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None):
            with suppress(ValueError):
                month = _MONTHS.get(parts["month"]) or int(parts["month"])
                readings[order] = date(int(parts["year"]), month, int(parts["day"])).isoformat() + time
    return readings


def read_time(text: str) -> str | None:
    found = _TIME_ALONE.fullmatch(_plain(text))
    return _time(found) if found else None


def lacks_century(text: str) -> bool:
    return _SHORT_YEAR.fullmatch(text) is not None


def orders_shown_by(texts: Iterable[str]) -> set[DateOrder]:
    """The orders of those texts that can be read in only one way. One with dots says nothing of those without."""
    undotted = (text for text in texts if "." not in text)
    return {order for readings in map(readings_of_date, undotted) if len(readings) == 1 for order in readings}


def _plain(text: str) -> str:
    return " ".join(text.lower().split())


def _time(found: re.Match[str]) -> str:
    hour = int(found["hour"])
    if found["half"] and hour <= 12:
        hour = hour % 12 + (12 if found["half"] == "pm" else 0)
    zone = "Z" if found["zone"] in ("z", "utc") else found["zone"] or ""
    return f"{hour:02}:{found['minute']}{found['seconds'] or ':00'}{zone}"
