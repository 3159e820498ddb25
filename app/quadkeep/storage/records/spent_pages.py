"""Remembers which pages of the change log hold only an entry that a later one supersedes, so that readers skip them.

Each edit leaves such a page. Without this, the time of a full harvest would grow with the number of edits.
"""

import threading
from array import array
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from pyoxigraph import NamedNode

_NEVER = 2**63 - 1
_EPOCH, _MICROSECOND = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)


class SpentPages:
    """It learns from what readers find, and takes eight bytes for each page."""

    def __init__(self) -> None:
        self._spent_by: dict[NamedNode, array[int]] = {}
        self._lock = threading.Lock()

    def note(self, feed: NamedNode, number: int, superseded_by: datetime) -> None:
        with self._lock:
            times = self._spent_by.setdefault(feed, array("q"))
            times.extend(array("q", [_NEVER]) * (number + 1 - len(times)))
            times[number] = min(times[number], _microseconds(superseded_by))

    def others(self, feed: NamedNode, numbers: range, until: datetime) -> Iterator[int]:
        """Those of the pages that are not known to have been spent by that time."""
        times, limit = self._spent_by.get(feed, ()), _microseconds(until)
        known = min(max(len(times), numbers.start), numbers.stop)
        yield from (number for number in range(numbers.start, known) if times[number] > limit)
        yield from range(known, numbers.stop)


def _microseconds(moment: datetime) -> int:
    return (moment - _EPOCH) // _MICROSECOND
