"""Tells of each write to the files of a folder as it happens, by Linux's inotify."""

import ctypes
import os
import struct
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

_IN_MODIFY = 0x2
_EVENT = struct.Struct("iIII")
_libc = ctypes.CDLL(None)


class WriteWatcher:
    """Calls back from a thread of its own. Where the system has no inotify to spare, it never does."""

    def __init__(self, folder: Path, suffix: str, on_write: Callable[[], None]) -> None:
        self._suffix, self._on_write = suffix.encode(), on_write
        self._events: int = _libc.inotify_init1(os.O_CLOEXEC) if hasattr(_libc, "inotify_init1") else -1
        self._watch, self._is_closing = -1, False
        if self._events >= 0:
            self._watch = _libc.inotify_add_watch(self._events, os.fsencode(folder), _IN_MODIFY)
        self._thread = threading.Thread(target=self._run, name="watcher", daemon=True)
        if self._watch >= 0:
            self._thread.start()

    def close(self) -> None:
        self._is_closing = True
        # Removing the watch is an event too, which wakes the thread. There is none to remove if the folder has gone.
        if self._watch >= 0 and _libc.inotify_rm_watch(self._events, self._watch) == 0:
            self._thread.join()
        if self._events >= 0:
            os.close(self._events)

    def _run(self) -> None:
        while not self._is_closing:
            if any(name.endswith(self._suffix) for name in _names_in(os.read(self._events, 2**14))):
                self._on_write()


def _names_in(events: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(events):
        *_, length = _EVENT.unpack_from(events, start)
        start += _EVENT.size + length
        yield events[start - length : start].rstrip(b"\0")
