"""Counts the writes to the files of a folder as they happen, by Linux's inotify."""

import ctypes
import os
import select
import struct
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

_IN_MODIFY = 0x2
_EVENT = struct.Struct("iIII")
_READ_SIZE = 2**14
_LONGEST_EVENT = _EVENT.size + 256
_libc = ctypes.CDLL(None)


class WriteWatcher:
    """Calls back from a thread of its own. Where the system has no inotify to spare, it never does."""

    def __init__(self, folder: Path, suffix: str, on_write: Callable[[], None]) -> None:
        self._suffix, self._on_write = suffix.encode(), on_write
        flags = os.O_CLOEXEC | os.O_NONBLOCK
        self._events: int = _libc.inotify_init1(flags) if hasattr(_libc, "inotify_init1") else -1
        self._watch, self._is_closing = -1, False
        if self._events >= 0:
            self._watch = _libc.inotify_add_watch(self._events, os.fsencode(folder), _IN_MODIFY)
        self._reading = threading.Lock()
        self._writes, self._has_every_write = 0, self._watch >= 0
        self._thread = threading.Thread(target=self._run, name="watcher", daemon=True)
        if self._watch >= 0:
            self._thread.start()

    def mark(self) -> int | None:
        """A number that each finished write raises. None until the system has shown that it tells of writes.

        The kernel queues an event before the write returns, so this never lags behind a write that the caller knows of.
        """
        with self._reading:
            if self._has_every_write:
                self._read_events()
            return self._writes if self._writes and self._has_every_write else None

    def close(self) -> None:
        self._is_closing = True
        # Removing the watch is an event too, which wakes the thread. There is none to remove if the folder has gone.
        if self._watch >= 0:
            _libc.inotify_rm_watch(self._events, self._watch)
            self._thread.join()
        with self._reading:
            self._has_every_write = False
            if self._events >= 0:
                os.close(self._events)

    def _run(self) -> None:
        waiting = select.poll()
        waiting.register(self._events, select.POLLIN)
        while not self._is_closing:
            waiting.poll(1000)  # `mark` may have read the event that was to end this wait.
            with self._reading:
                before = self._writes
                self._read_events()
                has_news = self._writes > before
            if has_news:
                self._on_write()

    def _read_events(self) -> None:
        while True:
            try:
                events = os.read(self._events, _READ_SIZE)
            except BlockingIOError:
                return
            for name in _names_in(events):
                if not name:  # The queue has overflowed, or the watch has ended.
                    self._has_every_write = False
                elif name.endswith(self._suffix):
                    self._writes += 1
            if len(events) <= _READ_SIZE - _LONGEST_EVENT:
                return


def _names_in(events: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(events):
        *_, length = _EVENT.unpack_from(events, start)
        start += _EVENT.size + length
        yield events[start - length : start].rstrip(b"\0")
