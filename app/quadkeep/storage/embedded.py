"""The embedded engine: Oxigraph on disk, in this process."""

import os
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pyoxigraph
from pyoxigraph import NamedNode, QuerySolutions, RdfFormat

from quadkeep.errors import CannotStart
from quadkeep.settings import Settings
from quadkeep.storage.checkpoints import Checkpoints
from quadkeep.storage.data_folder import sync_path
from quadkeep.storage.nodes import Properties, nodes_in
from quadkeep.storage.query_job import Answer, QueryJob
from quadkeep.storage.query_pool import QueryPool
from quadkeep.storage.sparql import Parameter, fixed_query

_sync_file = getattr(os, "fdatasync", os.fsync)


class EmbeddedEngine:
    def __init__(self, settings: Settings, scratch: Path, pool: QueryPool) -> None:
        self._folder = settings.data / "store"
        try:
            self._store = pyoxigraph.Store(self._folder)
        except (OSError, RuntimeError) as error:
            raise CannotStart(f"The store in {self._folder} cannot be opened: {error}") from None
        self._commits = self._synced = 0
        self._syncing = threading.Lock()
        self._synced_logs: set[str] = set()
        self._checkpoints = Checkpoints(scratch, lambda target: self._store.backup(target))
        self._pool = pool

    def select(self, name: str, **parameters: Parameter) -> list[tuple[Any, ...]]:
        """The rows of a fixed query. They are read at once, since results must stay on the thread that asked."""
        solutions = self._store.query(fixed_query(name, **parameters))
        assert isinstance(solutions, QuerySolutions)
        return [tuple(row) for row in solutions]

    def nodes(self, graph: NamedNode, subjects: Iterable[NamedNode]) -> dict[NamedNode, Properties]:
        return nodes_in(self.select("statements-about", graph=graph, subjects=subjects))

    def update(self, text: str) -> None:
        """Applies the update atomically. The caller makes sure that only one runs at a time."""
        self._store.update(text)
        self._commits += 1

    def sync(self) -> None:
        """Returns once each update so far is on disk. Callers that arrive together share one sync."""
        wanted = self._commits
        if self._synced >= wanted:
            return
        with self._syncing:
            if self._synced < wanted:
                covered = self._commits
                self._sync_logs()
                self._synced = covered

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
        """Runs a caller's query in a worker process, on a checkpoint that holds every update so far."""
        with self._pool.worker() as worker, self._checkpoints.covering(self._commits) as checkpoint:
            return worker.run(job, checkpoint)

    def dump(self, output: Any) -> None:
        """Writes one consistent state of all graphs as N-Quads."""
        self._store.dump(output, RdfFormat.N_QUADS)

    def load(self, quads: Any) -> None:
        self._store.bulk_load(quads, RdfFormat.N_QUADS)
        self._store.flush()

    def close(self) -> None:
        self._store.flush()
        del self._store
