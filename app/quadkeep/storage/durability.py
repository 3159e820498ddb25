"""Keeps track of which commits have reached the disk, and stops all writing once the disk has failed."""

import logging
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from quadkeep.errors import Unavailable

log = logging.getLogger("quadkeep")


def sync_path(path: Path) -> None:
    """Makes a file's content durable, or the names in a folder."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class CircuitBreaker:
    """Stops all writing. The first write or sync that fails trips it, and only a restart closes it again.

    Linux reports a failed sync once and drops the pages, so a second try succeeds without having written them.
    """

    def __init__(self) -> None:
        self._is_tripped = False

    def require_closed(self) -> None:
        """Raises Unavailable unless the breaker is closed."""
        if self._is_tripped:
            raise Unavailable(
                "A write to the server's disk failed, so it takes no more changes. "
                "An administrator must check the disk and restart the server."
            )

    @contextmanager
    def guarding(self) -> Iterator[None]:
        """Runs the block only while the breaker is closed, and trips it if the block raises OSError."""
        self.require_closed()
        try:
            yield
        except OSError as error:
            self.trip(error)
            raise

    def trip(self, cause: OSError) -> None:
        self._is_tripped = True
        log.critical("A write to the disk failed. No change is taken until a restart: %s", cause)


class Durability:
    """Group commit for an engine that shows a commit before it is durable.

    Whoever may have seen a commit syncs before telling of it.
    """

    def __init__(
        self, sync_log: Callable[[], None], log_mark: Callable[[], int | None], breaker: CircuitBreaker
    ) -> None:
        """`log_mark` gives another number after each write to the log, or None if it cannot tell."""
        self._sync_log, self._log_mark, self._breaker = sync_log, log_mark, breaker
        self._synced_mark: int | None = None
        # How many commits have reached each stage.
        self._begun = self._applied = self._synced = 0
        self._syncing = threading.Lock()
        self._has_failed = False
        self._deferring_thread: int | None = None
        self._has_queue = False
        """Whether the writer began before the last one's commit was synced. Their work and syncs overlap already."""

    @contextmanager
    def committing(self) -> Iterator[None]:
        """The commit is counted before the block, since readers can see it before the engine's call returns."""
        with self._breaker.guarding():
            self._begun += 1
            try:
                yield
            finally:
                self._applied = self._begun

    @contextmanager
    def deferred(self) -> Iterator[None]:
        """Lets the one writer read without waiting, so that it works while the commit before its own is synced."""
        self._deferring_thread, self._has_queue = threading.get_ident(), self._synced < self._begun
        try:
            yield
        finally:
            self._deferring_thread = None

    def cover_reads(self) -> None:
        """Returns once all that this thread has read is durable."""
        if self._synced < self._begun and self._deferring_thread != threading.get_ident():
            self.sync()

    def sync(self) -> None:
        """Callers that arrive together share one sync.

        A commit under way is not waited for. If it has been seen it is in the log already, and this sync covers it.
        """
        wanted = self._begun
        if self._synced >= wanted:
            return
        with self._syncing:
            if self._synced < wanted and not self._has_failed:
                self._sync_applied()
            if self._synced < wanted and self._has_failed:
                raise Unavailable(
                    "The server's disk failed to sync, so the latest changes may or may not have been kept. Nothing "
                    "is read or written until an administrator has checked the disk and restarted the server."
                )

    def sync_early(self) -> None:
        """For a commit that is in the log and still being applied. It then seldom needs another sync."""
        if not self._has_queue:
            with suppress(Unavailable):  # The commit's own sync will tell of it.
                self.sync()

    def _sync_applied(self) -> None:
        covered, mark = self._applied, self._log_mark()
        is_synced_already = covered == self._begun and mark is not None and mark == self._synced_mark
        try:
            if not is_synced_already:
                self._sync_log()
        except OSError as error:
            self._has_failed = True
            self._breaker.trip(error)
        else:
            self._synced, self._synced_mark = covered, mark
