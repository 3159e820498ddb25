"""The store, with its one writer."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import CannotStart, Unavailable
from quadkeep.model.iris import Iris
from quadkeep.model.site import Site
from quadkeep.rdf.formats import Syntax
from quadkeep.rdf.parsing import read_stored
from quadkeep.settings import Settings
from quadkeep.storage import site_records
from quadkeep.storage.blobs import Blobs
from quadkeep.storage.changelog import ChangeLog
from quadkeep.storage.commit import Commit
from quadkeep.storage.data_folder import DataFolder, sync_path
from quadkeep.storage.embedded import EmbeddedEngine
from quadkeep.storage.query_job import Dataset, QueryJob
from quadkeep.storage.query_pool import QueryPool
from quadkeep.storage.records import Records
from quadkeep.storage.search_index import SearchIndex
from quadkeep.storage.sparql import Update
from quadkeep.storage.texts import Texts
from quadkeep.storage.transaction import State, Transaction


def wall_clock() -> datetime:
    return datetime.now(UTC)


class Store:
    def __init__(self, settings: Settings, first_base_url: str) -> None:
        """Opens the data folder. A new one takes `first_base_url`, unless the settings name another."""
        with ExitStack() as opened:
            folder = DataFolder(settings.data)
            opened.callback(folder.close)
            self.scratch = folder.scratch
            self.settings = settings
            self._pool = QueryPool(settings, folder.scratch)
            opened.callback(self._pool.close)
            self.engine = EmbeddedEngine(settings, folder.scratch, self._pool)
            opened.callback(self.engine.close)
            iris, self.founded = site_records.read_founding(self.engine) or self._found(settings, first_base_url)
            if settings.base_url not in (None, iris.base):
                raise CannotStart(
                    f"This store's base URL is {iris.base}. It is part of its IRIs and cannot be changed."
                )
            self.records = Records(self.engine, iris)
            self.log = ChangeLog(self.engine, iris)
            self.state = State(site_records.read_site(self.engine, self.records, iris), self.log.heads())
            self.blobs = Blobs(settings, folder.scratch)
            derived = settings.data.absolute() / "index"
            self.texts = Texts(self.blobs, derived / "texts", folder.scratch)
            self.index = SearchIndex(
                derived / "search", self.founded, lambda: self.state, self.log, self.records, self.texts
            )
            opened.callback(self.index.close)
            self._opened = opened.pop_all()
        self._writer = threading.Lock()
        self._clock = threading.Lock()
        self._under_way: datetime | None = None
        self._is_open = True
        changes = (at for account in self.site.accounts.values() for times in account.moves.values() for at in times)
        self._last_commit = max([self.founded, *changes, *(head.at for head in self.state.heads.values())])

    @property
    def site(self) -> Site:
        """Read this after the resources that it is to judge, so that it is never older than they are."""
        return self.state.site

    @contextmanager
    def transaction(self, *, dry_run: bool = False) -> Iterator[Transaction]:
        """Commits and syncs when the block ends, unless it raises. A dry run commits nothing and holds no one up."""
        if dry_run:
            yield Transaction(self.records, self.state, self._next_commit_time())
            return
        with self._writer:
            if not self._is_open:
                raise Unavailable("The server is shutting down.")
            with self._clock:
                self._under_way = now = self._next_commit_time()
            try:
                yield (change := Transaction(self.records, self.state, now))
                update, state = Commit(change).prepare()
                if text := update.text():
                    self.engine.update(text)
                    self.state = state
            finally:
                with self._clock:
                    self._under_way, self._last_commit = None, max(self._last_commit, now)
        self.engine.sync()

    def horizon(self) -> datetime:
        """The present, or the time of the transaction under way. No commit that is still to show will be earlier."""
        with self._clock:
            self._last_commit = max(self._last_commit, wall_clock())
            return self._under_way or self._last_commit

    def construct(self, query: str, this: NamedNode, data: str) -> list[Triple]:
        """Runs a CONSTRUCT query of a user's on some N-Triples, in a worker. `$this` is bound if the query has it."""
        job = QueryJob(
            query, self.site.iris.base, Dataset((), ()), self.settings.query_seconds, None, Syntax.N_TRIPLES, this.value
        )
        with self._pool.worker() as worker, worker.run(job, data).content as content:
            return read_stored(content.read().decode())

    def close(self) -> None:
        with self._writer:
            self._is_open = False
            self._opened.close()

    def _next_commit_time(self) -> datetime:
        return max(wall_clock(), self._last_commit + timedelta(microseconds=1))

    def _found(self, settings: Settings, first_base_url: str) -> tuple[Iris, datetime]:
        iris, now, update = Iris(settings.base_url or first_base_url), wall_clock(), Update()
        site_records.found(update, iris.base, now)
        self.engine.update(update.text())
        self.engine.sync()
        for folder in (settings.data, settings.data.absolute().parent):
            sync_path(folder)
        return iris, now
