"""Gives each commit a later time than the one before, even if the system's clock is set back."""

import threading
from collections.abc import Callable
from datetime import datetime, timedelta


class CommitClock:
    def __init__(self, start: datetime, wall_clock: Callable[[], datetime]) -> None:
        self._wall_clock = wall_clock
        self._lock = threading.Lock()
        self._last = start
        self._open: list[datetime] = []
        """The times of the transactions that may yet commit, in order."""

    def next_time(self) -> datetime:
        return max(self._wall_clock(), self._last + timedelta(microseconds=1))

    def open(self) -> datetime:
        """The time for a transaction, which must `close` it once it is applied or dropped."""
        with self._lock:
            self._last = self.next_time()
            self._open.append(self._last)
            return self._last

    def close(self, time: datetime) -> None:
        with self._lock:
            self._open.remove(time)

    def advance_to(self, time: datetime) -> None:
        with self._lock:
            self._last = max(self._last, time)

    def horizon(self) -> datetime:
        """A time before which no further commit will appear."""
        with self._lock:
            self._last = max(self._last, self._wall_clock())
            return self._open[0] if self._open else self._last
