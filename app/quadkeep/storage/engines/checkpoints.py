"""Read-only copies of the store for the query workers, since a second process cannot open a live one."""

import shutil
import threading
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

from pyoxigraph import NamedNode

from quadkeep.storage.graphs import GraphName
from quadkeep.storage.querying.job import Dataset

_MAX_REMEMBERED = 10_000


class Checkpoints:
    def __init__(self, folder: Path, make: Callable[[Path], None]) -> None:
        self._folder = folder
        self._make = make
        self._lock = threading.Lock()
        self._latest: Path | None = None
        self._readers: Counter[Path] = Counter()
        self._commits = 0
        self._commits_in_latest = -1
        self._changed: tuple[int, dict[str, int]] = (0, {})
        """A commit that may have changed any graph, and the last later commit to each. Readers take both at once."""

    def note_commit(self, graphs: Iterable[GraphName]) -> None:
        """The one writer calls this after the commit, and before anyone is told of it."""
        self._commits += 1
        _, changed = self._changed
        changed.update((graph.value, self._commits) for graph in graphs if isinstance(graph, NamedNode))
        if len(changed) > _MAX_REMEMBERED:
            self._changed = (self._commits, {})

    @contextmanager
    def covering(self, dataset: Dataset) -> Iterator[Path]:
        """A checkpoint that has each commit to these graphs. It is kept until the block ends."""
        needed = self._last_commit_to(dataset)
        with self._lock:
            if self._latest is None or self._commits_in_latest < needed:
                self._renew(self._commits)
            checkpoint = self._latest
            assert checkpoint is not None
            self._readers[checkpoint] += 1
        try:
            yield checkpoint
        finally:
            with self._lock:
                self._readers[checkpoint] -= 1
                self._remove_unused()

    def _last_commit_to(self, dataset: Dataset) -> int:
        if dataset.named is None:
            return self._commits
        earlier, changed = self._changed
        return max((changed.get(name, earlier) for name in (*dataset.default, *dataset.named)), default=earlier)

    def _renew(self, commits: int) -> None:
        fresh = self._folder / f"checkpoint-{uuid4().hex}"
        self._readers[fresh] = 0
        self._make(fresh)
        self._latest, self._commits_in_latest = fresh, commits

    def _remove_unused(self) -> None:
        unused = [path for path, readers in self._readers.items() if not readers and path != self._latest]
        for checkpoint in unused:
            del self._readers[checkpoint]
            shutil.rmtree(checkpoint, ignore_errors=True)
