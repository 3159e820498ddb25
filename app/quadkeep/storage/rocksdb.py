"""What Oxigraph has no setting for in the RocksDB under it. This is the only module that knows RocksDB's files."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from quadkeep.storage.durability import sync_path
from quadkeep.storage.watching import WriteWatcher

_sync_file = getattr(os, "fdatasync", os.fsync)
_KEPT_LOG_BYTES = 2**19


class Logs:
    """The write-ahead logs in a store's folder."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._path = folder, str(folder)
        self._synced: set[str] = set()
        self._listed_at: int | None = None
        """The folder's modification time, if any later change to it is sure to give another."""

    def sync(self) -> None:
        """Oxigraph writes its log on commit but does not sync it, and `Store.flush` costs sixty times as much."""
        names = self._synced if os.stat(self._path).st_mtime_ns == self._listed_at else self._list()  # noqa: PTH116
        has_new_log = not names <= self._synced
        # A log that has a successor is written to no more, so one sync after that has appeared is enough.
        for name in names if has_new_log else [_newest(names)]:
            try:
                descriptor = os.open(f"{self._path}/{name}", os.O_RDONLY)
            except FileNotFoundError:
                continue  # RocksDB removes a log only after its content is synced elsewhere.
            try:
                _sync_file(descriptor)
            finally:
                os.close(descriptor)
        if has_new_log:
            sync_path(self._folder)
        self._synced = names

    def watch(self, on_write: Callable[[], None]) -> WriteWatcher:
        return WriteWatcher(self._folder, ".log", on_write)

    def shorten(self) -> None:
        """RocksDB keeps spent logs at their full size, to write over. Call this only between a flush and any write."""
        for name in self._names():
            with suppress(FileNotFoundError):
                if (self._folder / name).stat().st_size > _KEPT_LOG_BYTES:
                    os.truncate(self._folder / name, _KEPT_LOG_BYTES)

    def _list(self) -> set[str]:
        """File times are coarse. The folder's tells of each later change only once the clock has been seen past it."""
        clock = 0
        with suppress(FileNotFoundError):
            clock = (self._folder / _newest(self._synced)).stat().st_mtime_ns if self._synced else 0
        changed = self._folder.stat().st_mtime_ns
        self._listed_at = changed if clock > changed else None
        return self._names()

    def _names(self) -> set[str]:
        return {name for name in os.listdir(self._folder) if name.endswith(".log")}  # noqa: PTH208


def _newest(logs: set[str]) -> str:
    return max(logs, key=lambda name: int(name.removesuffix(".log")))


def tables_in(folder: Path) -> set[str]:
    return {file.name for file in folder.glob("*.sst")}


def compact_in_spare_time() -> None:
    """Gives RocksDB's compaction threads the lowest priority, on Linux. If they fall behind, RocksDB slows writes."""
    for thread in Path("/proc/self/task").glob("*"):
        with suppress(OSError):
            if (thread / "comm").read_text().startswith("rocksdb:low"):
                os.setpriority(os.PRIO_PROCESS, int(thread.name), 19)
