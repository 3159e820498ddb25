"""The embedded engine: Oxigraph on disk, in this process."""

import os
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import pyoxigraph
from pyoxigraph import NamedNode, Quad, QuerySolutions, RdfFormat

from quadkeep.errors import CannotStart
from quadkeep.settings import MEGABYTE, Settings
from quadkeep.storage.data_folder import DataFolder, require_room, sync_path
from quadkeep.storage.durability import Durability
from quadkeep.storage.engines.checkpoints import Checkpoints
from quadkeep.storage.engines.engine import Engine, Rows
from quadkeep.storage.nodes import Properties
from quadkeep.storage.querying.job import Answer, Dataset, QueryJob
from quadkeep.storage.querying.pool import QueryPool
from quadkeep.storage.sparql import Parameter, Update, fixed_query

_Found = TypeVar("_Found")

_sync_file = getattr(os, "fdatasync", os.fsync)
# RocksDB would buffer gigabytes before it flushed by itself, and Oxigraph has no setting for that.
_MAX_BUFFERED = 48 * MEGABYTE


class EmbeddedEngine(Engine):
    def __init__(self, settings: Settings, folder: DataFolder, pool: QueryPool) -> None:
        self._settings, self._folder = settings, settings.data / "store"
        try:
            self._store = pyoxigraph.Store(self._folder)
        except (OSError, RuntimeError) as error:
            raise CannotStart(f"The store in {self._folder} cannot be opened: {error}") from None
        self._buffered = 0
        self._durability = Durability(self._sync_logs, folder.breaker)
        self._synced_logs: set[str] = set()
        self._checkpoints = Checkpoints(folder.scratch, lambda target: self._store.backup(target))
        self._pool = pool

    def select(self, name: str, **parameters: Parameter) -> Rows:
        # The rows are read at once, since results must stay on the thread that asked.
        solutions = self._store.query(fixed_query(name, **parameters))
        assert isinstance(solutions, QuerySolutions)
        return self._durable([tuple(row) for row in solutions])

    def select_secret(self, name: str, **parameters: Parameter) -> Rows:
        return self.select(name, **parameters)

    def page(self, name: str, offset: int, limit: int, **parameters: Parameter) -> Rows:
        """Oxigraph walks its indexes in the order of their keys, so a page need not read the rest."""
        return self.select(name, offset=offset, limit=limit, **parameters)

    # Parsing and planning a query costs more than the few look-ups that these two need.

    def nodes(self, graph: NamedNode, subjects: Iterable[NamedNode]) -> dict[NamedNode, Properties]:
        match = self._store.quads_for_pattern
        found = {}
        for subject in subjects:
            if properties := Properties([(quad.predicate, quad.object) for quad in match(subject, None, None, graph)]):
                found[subject] = properties
        return self._durable(found)

    def values(self, subjects: Iterable[NamedNode], predicate: NamedNode, graph: NamedNode | None) -> Rows:
        match = self._store.quads_for_pattern
        return self._durable(
            [
                (subject, quad.object)
                for subject in subjects
                for quad in match(subject, predicate, None, graph or subject)
            ]
        )

    def _durable(self, found: _Found) -> _Found:
        """Each read ends here, since Oxigraph shows a commit before it is synced."""
        self._durability.cover_reads()
        return found

    def revision(self) -> None:
        return None

    def update(self, update: Update) -> None:
        text = update.text()
        # After a failed write RocksDB takes no more until it is opened again, so the disk must not get that far.
        require_room(self._folder, self._settings, 20 * len(text))
        with self._durability.committing():
            if self._buffered > _MAX_BUFFERED:
                self._store.flush()
                self._buffered = 0
            self._store.update(text)
        self._buffered += len(text)
        self._checkpoints.note_commit(update.graphs)

    def sync(self) -> None:
        self._durability.sync()

    def cover_reads(self) -> None:
        self._durability.cover_reads()

    def writing(self) -> AbstractContextManager[None]:
        return self._durability.deferred()

    def _sync_logs(self) -> None:
        # Oxigraph writes its log on commit but does not sync it, and Store.flush() costs sixty times as much.
        logs = {name for name in os.listdir(self._folder) if name.endswith(".log")}  # noqa: PTH208
        for name in logs:
            try:
                descriptor = os.open(self._folder / name, os.O_RDONLY)
            except FileNotFoundError:
                continue  # RocksDB removes a log only after its content is synced elsewhere.
            try:
                _sync_file(descriptor)
            finally:
                os.close(descriptor)
        if not logs <= self._synced_logs:
            sync_path(self._folder)
        self._synced_logs = logs

    def answer(self, job: QueryJob) -> Answer:
        return self._pool.run(job, lambda: self._checkpoint(job.dataset))

    @contextmanager
    def _checkpoint(self, dataset: Dataset) -> Iterator[Path]:
        with self._checkpoints.covering(dataset) as checkpoint:
            yield self._durable(checkpoint)

    def dump(self, output: Any) -> None:
        self._store.dump(output, RdfFormat.N_QUADS)
        self._durability.cover_reads()

    def load(self, quads: Iterator[Quad]) -> None:
        self._store.bulk_extend(quads)
        self._store.flush()

    def close(self) -> None:
        with suppress(OSError):  # On a full disk the log still has it all.
            self._store.flush()
        del self._store
