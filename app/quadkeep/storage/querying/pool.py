"""The worker processes that run callers' queries. Python cannot cancel a query, but it can end a process."""

import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from io import BytesIO
from multiprocessing.connection import Connection
from pathlib import Path
from queue import Empty, LifoQueue
from typing import Any
from uuid import uuid4

from quadkeep.errors import OverLimit, Refusal, Unavailable
from quadkeep.settings import Settings
from quadkeep.storage.querying.job import Answer, Fetched, Input, Outgoing, QueryJob, TimedOut

Fetch = Callable[[Outgoing, float, Path], None]
"""Sends a query to an outside engine, and stores the answer in a file. Raises TimeoutError after so many seconds."""

Source = Path | Fetch | str
"""What a query runs on: a checkpoint, an outside engine, or N-Triples."""

_START_SECONDS = 30
_QUICK_SECONDS = 1.0
_FIRST_WAIT_SECONDS = 0.1


class Worker:
    """One process, started when it is first needed and again after it has been ended."""

    def __init__(self, settings: Settings, scratch: Path) -> None:
        self._settings = settings
        self._scratch = scratch
        self._running: tuple[subprocess.Popen[bytes], Connection] | None = None

    def run(self, job: QueryJob, source: Source) -> Answer:
        try:
            return self._relay(job, source) if callable(source) else self._answer(job, source, job.seconds)
        except TimeoutError:
            raise TimedOut(job.seconds) from None

    def _relay(self, job: QueryJob, fetch: Fetch) -> Answer:
        """The worker, which has no network, reads the query and the answer. This process only carries them."""
        fetched = self._scratch / f"fetched-{uuid4().hex}"
        outgoing: Outgoing = self._ask(job, None, fetched, job.seconds)
        deadline = time.monotonic() + job.seconds
        try:
            fetch(outgoing, job.seconds, fetched)
            return self._answer(job, Fetched(fetched, outgoing.gives_rdf), deadline - time.monotonic())
        finally:
            fetched.unlink(missing_ok=True)

    def _answer(self, job: QueryJob, source: Input, seconds: float) -> Answer:
        # The whole result is written before any of it is sent, so a late failure still gets a clear error.
        result = self._scratch / f"result-{uuid4().hex}"
        small_result = None
        try:
            format, small_result = self._ask(job, source, result, seconds)
            if small_result is not None:
                return Answer(format, BytesIO(small_result), len(small_result))
            return Answer(format, result.open("rb"), result.stat().st_size)
        finally:
            if small_result is None:
                result.unlink(missing_ok=True)

    def stop(self) -> int | None:
        """Ends the process and returns its exit status."""
        running, self._running = self._running, None
        if running is None:
            return None
        process, connection = running
        process.kill()
        connection.close()
        return process.wait()

    def _ask(self, job: QueryJob, source: Input, result: Path, seconds: float) -> Any:
        try:
            connection = self._connection()
            connection.send((job, source, result))
            reply = connection.recv() if connection.poll(max(seconds, 0)) else None
        except (EOFError, OSError):
            raise self._error_for_exit(self.stop()) from None
        if reply is None:
            self.stop()
            raise TimeoutError
        if isinstance(reply, Refusal):
            raise reply
        return reply

    def _connection(self) -> Connection:
        if self._running:
            process, connection = self._running
            if process.poll() is None:
                return connection
        self.stop()
        ours, theirs = socket.socketpair()
        limits = (theirs.fileno(), self._settings.query_memory_mb, self._settings.query_result_mb)
        with theirs:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "quadkeep.storage.querying.worker", *map(str, limits)],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                start_new_session=True,
            )
        connection = Connection(ours.detach())
        self._running = process, connection
        # Starting up does not count against the query's time.
        if not connection.poll(_START_SECONDS):
            raise EOFError
        connection.recv()
        return connection

    def _error_for_exit(self, status: int | None) -> Refusal:
        if status in (-signal.SIGSEGV, -signal.SIGBUS):
            return OverLimit("The query is nested too deeply, or has too long an expression. Simplify it.")
        if status == -signal.SIGABRT:
            limit = self._settings.query_memory_mb
            return OverLimit(f"The query ran past its memory limit of {limit} MB. Sort, group or join fewer rows.")
        return Unavailable("The process that ran the query ended without an answer. Try again.")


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

    def close(self) -> None:
        for worker in (*self._main.workers, *self._quick.workers):
            worker.stop()
