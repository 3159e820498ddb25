"""Shares out callers' queries among the worker processes."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from queue import Empty, LifoQueue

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
        self._idle: LifoQueue[Worker] = LifoQueue()
        for worker in workers:
            self._idle.put(worker)
        self._waiting = threading.BoundedSemaphore(max_waiting)

    @contextmanager
    def worker(self, wait_seconds: float) -> Iterator[Worker | None]:
        """An idle worker. None if none came free in time, or if too many requests are waiting already."""
        worker = None
        if self._waiting.acquire(blocking=False):
            with suppress(Empty):
                worker = self._idle.get(timeout=wait_seconds)
            self._waiting.release()
        try:
            yield worker
        finally:
            if worker:
                self._idle.put(worker)


class QueryPool:
    def __init__(self, settings: Settings, scratch: Path) -> None:
        self._wait_seconds = settings.query_seconds
        self._main = _Lane([Worker(settings, scratch) for _ in range(settings.query_workers)], settings.threads // 4)
        self._quick = _Lane([Worker(settings, scratch)], settings.threads // 4)

    def run(self, job: QueryJob, source: Callable[[], AbstractContextManager[Source]]) -> Answer:
        """Runs a query on the first worker that comes free.

        While slow queries hold all workers, a spare one gives each newcomer a second, so quick ones get through.
        """
        brief = replace(job, seconds=min(job.seconds, _QUICK_SECONDS))
        for lane, wait_seconds, attempt in (
            (self._main, _FIRST_WAIT_SECONDS, job),
            (self._quick, self._wait_seconds, brief),
            (self._main, self._wait_seconds, job),
        ):
            with lane.worker(wait_seconds) as worker:
                if worker is None:
                    continue
                try:
                    with source() as opened:
                        return worker.run(attempt, opened)
                except TimedOut:
                    if attempt == job:
                        raise
        raise Unavailable("All query workers are busy. Try again shortly.")

    def prepare_idle_workers(self, snapshot: Snapshot | None) -> None:
        for worker in (*self._main.workers, *self._quick.workers):
            worker.prepare_if_idle(snapshot)

    def close(self) -> None:
        for worker in (*self._main.workers, *self._quick.workers):
            worker.stop()
