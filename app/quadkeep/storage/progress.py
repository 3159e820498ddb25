"""Tells the operator how far long work on the store has come."""

import logging
import time

_SECONDS_APART = 5

log = logging.getLogger("quadkeep")


class ProgressLog:
    def __init__(self, work: str, total: int) -> None:
        self._work, self._total, self._done = work, total, 0
        self._tell()

    def advance(self, count: int) -> None:
        self._done += count
        if self._done >= self._total or time.monotonic() - self._told_at >= _SECONDS_APART:
            self._tell()

    def _tell(self) -> None:
        self._told_at = time.monotonic()
        log.warning("%s: %s of %s.", self._work, f"{self._done:,}", f"{self._total:,}")
