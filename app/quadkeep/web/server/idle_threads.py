"""Where the server's threads wait for a request."""

import threading


class IdleThreads:
    """Like `threading.Condition`, but it wakes the thread that has waited the shortest.

    Each thread that has served keeps a cache of freed memory. Woken in turn, all would fill one for a single client.
    """

    def __init__(self, lock: threading.Lock) -> None:
        """Callers of both methods hold the lock."""
        self._lock = lock
        self._waiting: list[threading.Lock] = []

    def wait(self) -> None:
        asleep = threading.Lock()
        asleep.acquire()
        self._waiting.append(asleep)
        self._lock.release()
        asleep.acquire()
        self._lock.acquire()

    def notify(self) -> None:
        if self._waiting:
            self._waiting.pop().release()
