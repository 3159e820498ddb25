"""Shares out callers' queries among the worker processes."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path

from quadkeep.errors import Unavailable
from quadkeep.settings import Settings
from quadkeep.storage.querying.job import Answer, QueryJob, Snapshot, TimedOut
from quadkeep.storage.querying.process import Source, Worker

_QUICK_SECONDS = 1.0
_FIRST_WAIT_SECONDS = 0.1


class _Lane:
    """Some workers, and a bounded queue of the requests that wait for one."""

    def __init__(self, workers: list[Worker], max_waiting: int) -> None:
        self.workers = workers
        # The most recently used worker comes first, so a quiet server keeps only one process.
        self._idle = list(workers)
        self._changed = threading.Condition(threading.Lock())
        self._places = max_waiting

    def take(self, wait_seconds: float) -> Worker | None:
        """An idle worker. None if none came free in time, or if too many requests are waiting already."""
        with self._changed:
            if not self._idle and self._places:
                self._places -= 1
                self._changed.wait_for(lambda: self._idle, wait_seconds)
                self._places += 1
            return self._idle.pop() if self._idle else None

    def give_back(self, worker: Worker) -> None:
        with self._changed:
            self._idle.append(worker)
            self._changed.notify()


class QueryPool:
    def __init__(self, settings: Settings, scratch: Path) -> None:
        self._wait_seconds = settings.query_seconds
        self._main = _Lane([Worker(settings, scratch) for _ in range(settings.query_workers)], settings.threads // 4)
        self._quick = _Lane([Worker(settings, scratch)], settings.threads // 4)

    def run(self, job: QueryJob, source: Callable[[], AbstractContextManager[Source]]) -> Answer:
        """Runs a query on the first worker that comes free.

        While slow queries hold all workers, a spare one gives each newcomer a second, so quick ones get through.
        """
        brief = job._replace(seconds=min(job.seconds, _QUICK_SECONDS))
        for lane, wait_seconds, attempt in (
            (self._main, _FIRST_WAIT_SECONDS, job),
            (self._quick, self._wait_seconds, brief),
            (self._main, self._wait_seconds, job),
        ):
            if worker := lane.take(wait_seconds):
                try:
                    with source() as opened:
                        return worker.run(attempt, opened)
                except TimedOut:
                    if attempt == job:
                        raise
                finally:
                    lane.give_back(worker)
        raise Unavailable("All query workers are busy. Try again shortly.")

    def prepare_idle_workers(self, snapshot: Snapshot | None) -> None:
        for worker in (*self._main.workers, *self._quick.workers):
            worker.prepare_if_idle(snapshot)

    def close(self) -> None:
        for worker in (*self._main.workers, *self._quick.workers):
            worker.stop()
