"""What query workers start from, since a second process cannot open a live store: a checkpoint and the commits since.

A checkpoint flushes the store, which takes far longer than a query. So it is renewed in the background, and only on a
site that is being queried.
"""

import shutil
import threading
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from uuid import uuid4

from quadkeep.settings import MEGABYTE
from quadkeep.storage.querying.job import Replay, Snapshot
from quadkeep.storage.rocksdb import tables_in

_LONG_TAIL = 4 * MEGABYTE
_LONGEST_TAIL = 16 * MEGABYTE
"""Past this, making a checkpoint is quicker than replaying."""


class Checkpoints:
    def __init__(self, scratch: Path, store: Path, make: Callable[[Path], None], updating: threading.Lock) -> None:
        """The store holds `updating` from each commit until it has called `note_commit`."""
        self._folder = scratch / f"checkpoint-{uuid4().hex}"
        self._store, self._make, self._updating = store, make, updating
        self._renewing = threading.Lock()
        self._lock = threading.Lock()
        self._made = 0
        self._latest: Path | None = None
        self._tail: list[Replay] = []
        self._tail_size = 0
        self._readers: Counter[Path] = Counter()
        self._was_read = False
        """Whether a query has come since writing went on from the latest checkpoint."""

    @property
    def is_following(self) -> bool:
        """Whether commits must be noted."""
        return self._latest is not None

    def note_commit(self, commit: Replay) -> None:
        with self._lock:
            self._tail.append(commit)
            self._tail_size += len(commit.text)
            if self._tail_size > _LONGEST_TAIL:
                self._latest, self._tail = None, []

    def borrow_for_query(self) -> Snapshot:
        while not (snapshot := self.borrow()):
            self._renew(unless_there=True)
        self._was_read = bool(self._tail)
        return snapshot

    def borrow(self) -> Snapshot | None:
        """One with each commit so far, if there is a checkpoint. Its files are kept until it is given back."""
        with self._lock:
            if self._latest is None:
                return None
            self._readers[self._latest] += 1
            return Snapshot(self._latest, self._tail, len(self._tail))

    def give_back(self, snapshot: Snapshot) -> None:
        with self._lock:
            self._readers[snapshot.checkpoint] -= 1

    def tend(self, *, is_quiet: bool) -> None:
        """Renews the checkpoint if that is due. Under heavy writing that nobody queries, it is left to lapse."""
        latest = self._latest
        if latest is None:
            is_due = is_quiet and self._made > 0
        elif self._tail_size > _LONG_TAIL:
            is_due = is_quiet or self._was_read
        else:
            # Tables that the store has compacted away still take up room, and each clone would compact them again.
            is_due = is_quiet and not tables_in(latest) <= tables_in(self._store)
        if is_due:
            self._renew(unless_there=False)
        self._remove_unused()

    def _renew(self, *, unless_there: bool) -> None:
        with self._renewing:
            if unless_there and self._latest:
                return
            self._made += 1
            fresh = self._folder / str(self._made)
            self._folder.mkdir(exist_ok=True)
            with self._updating:
                try:
                    self._make(fresh)
                except OSError:
                    shutil.rmtree(fresh, ignore_errors=True)
                    raise
                with self._lock:
                    self._readers[fresh] = 0
                    self._latest, self._tail, self._tail_size, self._was_read = fresh, [], 0, False

    def _remove_unused(self) -> None:
        with self._lock:
            unused = [path for path, readers in self._readers.items() if not readers and path != self._latest]
            for checkpoint in unused:
                del self._readers[checkpoint]
        for checkpoint in unused:
            shutil.rmtree(checkpoint, ignore_errors=True)
