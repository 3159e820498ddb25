"""The server's end of a query worker. Python cannot cancel a query, but it can end a process."""

import pickle
import select
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from io import BytesIO
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any
from uuid import uuid4

from quadkeep.errors import OverLimit, Refusal, Unavailable
from quadkeep.settings import Settings
from quadkeep.storage.querying.job import (
    Answer,
    CatchUp,
    Cut,
    Fetched,
    Input,
    OnClone,
    Outgoing,
    QueryJob,
    Snapshot,
    TimedOut,
)

Fetch = Callable[[Outgoing, float, Path], None]
"""Sends a query to an outside engine, and stores the answer in a file. Raises TimeoutError after so many seconds."""

Source = Snapshot | Fetch | str
"""What a query runs on: the embedded store, an outside engine, or N-Quads."""

_CATCH_UP_SECONDS = 300


@dataclass
class _CloneState:
    checkpoint: Path
    folder: Path
    replayed: int = 0
    cuts: frozenset[Cut] = frozenset()


class Worker:
    """One process, started when it is first needed and again after it has been ended."""

    def __init__(self, settings: Settings, scratch: Path) -> None:
        self._settings = settings
        self._scratch = scratch
        self._running: tuple[subprocess.Popen[bytes], Connection] | None = None
        self._waiting_for_reply = select.poll()
        self._result = f"{scratch}/result-{uuid4().hex}"
        self._clone: _CloneState | None = None
        self._in_use = threading.Lock()

    def run(self, job: QueryJob, source: Source) -> Answer:
        with self._in_use:
            try:
                self._start_if_ended()
                if isinstance(source, Snapshot):
                    self._catch_up(source, job.dataset.cuts)
                    return self._answer(job, OnClone.ITS_OWN, job.seconds)
                return self._relay(job, source) if callable(source) else self._answer(job, source, job.seconds)
            except TimeoutError:
                raise TimedOut(job.seconds) from None

    def prepare_if_idle(self, snapshot: Snapshot | None) -> None:
        """Brings a clone up to date ahead of the next query. Without a snapshot, the worker gives up its clone."""
        if self._in_use.acquire(blocking=False):
            try:
                with suppress(Refusal):
                    if self._running and snapshot:
                        self._catch_up(snapshot, cuts=None)
                    elif self._clone:
                        self._prepare(None)
                        self._remove_clone()
            finally:
                self._in_use.release()

    def _catch_up(self, snapshot: Snapshot, cuts: frozenset[Cut] | None) -> None:
        """This does not count against the query's time."""
        clone, start = self._clone, None
        if clone is None or clone.checkpoint != snapshot.checkpoint:
            if clone:
                self._prepare(None)
                self._remove_clone()
            folder = snapshot.checkpoint.with_name(f"clone-{uuid4().hex}")
            clone = self._clone = _CloneState(snapshot.checkpoint, folder)
            start = snapshot.checkpoint, folder
        if start or clone.replayed < snapshot.length or cuts not in (None, clone.cuts):
            self._prepare(CatchUp(start, snapshot.commits[clone.replayed : snapshot.length], cuts))
            clone.replayed = max(clone.replayed, snapshot.length)
            clone.cuts = clone.cuts if cuts is None else cuts

    def _prepare(self, order: CatchUp | None) -> None:
        try:
            self._ask(order, _CATCH_UP_SECONDS)
        except (OverLimit, TimeoutError):
            raise Unavailable("A query worker could not catch up with the latest changes. Try again.") from None

    def _remove_clone(self) -> None:
        clone, self._clone = self._clone, None
        if clone:
            shutil.rmtree(clone.folder, ignore_errors=True)

    def _relay(self, job: QueryJob, fetch: Fetch) -> Answer:
        """The worker, which has no network, reads the query and the answer. This process only carries them."""
        fetched = self._scratch / f"fetched-{uuid4().hex}"
        outgoing: Outgoing = self._ask((job, None, self._result), job.seconds)
        deadline = time.monotonic() + job.seconds
        try:
            fetch(outgoing, job.seconds, fetched)
            return self._answer(job, Fetched(fetched, outgoing.gives_rdf), deadline - time.monotonic())
        finally:
            fetched.unlink(missing_ok=True)

    def _answer(self, job: QueryJob, source: Input, seconds: float) -> Answer:
        # The whole result is written before any of it is sent, so a late failure still gets a clear error.
        small_result = None
        try:
            format, small_result = self._ask((job, source, self._result), seconds)
            if small_result is not None:
                return Answer(format, BytesIO(small_result), len(small_result))
            result = Path(self._result)
            return Answer(format, result.open("rb"), result.stat().st_size)
        finally:
            if small_result is None:
                Path(self._result).unlink(missing_ok=True)

    def stop(self) -> int | None:
        """Ends the process, removes its clone, and returns its exit status."""
        running, self._running = self._running, None
        if running is None:
            return None
        process, connection = running
        process.kill()
        status = process.wait()
        connection.close()
        self._remove_clone()
        return status

    def _ask(self, message: object, seconds: float) -> Any:
        try:
            if not (running := self._running):
                raise EOFError
            running[1].send_bytes(pickle.dumps(message))
            reply = self._reply(running[1], seconds)
        except (EOFError, OSError):
            raise self._error_for_exit(self.stop()) from None
        if reply is None:
            self.stop()
            raise TimeoutError
        if isinstance(reply, Refusal):
            raise reply
        return reply

    def _reply(self, connection: Connection, seconds: float) -> Any:
        return connection.recv() if self._waiting_for_reply.poll(max(seconds, 0) * 1000) else None

    def _start_if_ended(self) -> None:
        """Starting up does not count against the query's time."""
        if self._running and self._running[0].poll() is None:
            return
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
        self._running = process, Connection(ours.detach())
        self._waiting_for_reply = select.poll()
        self._waiting_for_reply.register(self._running[1], select.POLLIN)
        self._prepare(None)

    def _error_for_exit(self, status: int | None) -> Refusal:
        if status in (-signal.SIGSEGV, -signal.SIGBUS):
            return OverLimit("The query is nested too deeply, or has too long an expression. Simplify it.")
        if status == -signal.SIGABRT:
            limit = self._settings.query_memory_mb
            return OverLimit(f"The query ran past its memory limit of {limit} MB. Sort, group or join fewer rows.")
        return Unavailable("The process that ran the query ended without an answer. Try again.")
