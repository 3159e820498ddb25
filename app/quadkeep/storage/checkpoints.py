"""Read-only copies of the store for the query workers, since a second process cannot open a live one."""

import shutil
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4


class Checkpoints:
    def __init__(self, folder: Path, make: Callable[[Path], None]) -> None:
        self._folder = folder
        self._make = make
        self._lock = threading.Lock()
        self._latest: Path | None = None
        self._covers = -1
        self._readers: Counter[Path] = Counter()

    @contextmanager
    def covering(self, commits: int) -> Iterator[Path]:
        """A checkpoint that holds at least that many commits. It is kept until the block ends."""
        with self._lock:
            if self._latest is None or self._covers < commits:
                self._renew(commits)
            checkpoint = self._latest
            assert checkpoint is not None
            self._readers[checkpoint] += 1
        try:
            yield checkpoint
        finally:
            with self._lock:
                self._readers[checkpoint] -= 1
                self._remove_unused()

    def _renew(self, commits: int) -> None:
        fresh = self._folder / f"checkpoint-{uuid4().hex}"
        self._readers[fresh] = 0
        self._make(fresh)
        self._latest, self._covers = fresh, commits

    def _remove_unused(self) -> None:
        for checkpoint in [each for each, readers in self._readers.items() if not readers and each != self._latest]:
            del self._readers[checkpoint]
            shutil.rmtree(checkpoint, ignore_errors=True)
