"""The store, with its one writer."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, nullcontext
from contextvars import copy_context
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import TypeVar

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import CannotStart, Forbidden, Unavailable
from quadkeep.model.layout import Layout
from quadkeep.model.resources.iris import Iris
from quadkeep.model.site import Site
from quadkeep.rdf.formats import Syntax
from quadkeep.rdf.stored import read_stored
from quadkeep.settings import Settings
from quadkeep.storage import memory
from quadkeep.storage.data_folder import DataFolder
from quadkeep.storage.durability import sync_path
from quadkeep.storage.engines.opening import open_engine
from quadkeep.storage.files.blobs import Blobs
from quadkeep.storage.files.tenancy import Tenancy
from quadkeep.storage.files.texts import Texts
from quadkeep.storage.maintenance.repacking import repack
from quadkeep.storage.maintenance.upgrading import upgrade
from quadkeep.storage.querying.job import Answer, Dataset, QueryJob
from quadkeep.storage.querying.pool import QueryPool
from quadkeep.storage.records import site_records, store_header
from quadkeep.storage.records.changelog import PUBLIC, ChangeLog
from quadkeep.storage.records.resources import Records
from quadkeep.storage.records.state_cache import StateCache
from quadkeep.storage.search.index import SearchIndex
from quadkeep.storage.search.indexing import Sources
from quadkeep.storage.sparql import Update
from quadkeep.storage.transactions.ahead import Ahead
from quadkeep.storage.transactions.clock import CommitClock
from quadkeep.storage.transactions.commit import Commit
from quadkeep.storage.transactions.meanwhile import ReadersRecords, WaitingRoom
from quadkeep.storage.transactions.pipeline import Pipeline
from quadkeep.storage.transactions.republishing import Republisher
from quadkeep.storage.transactions.sharing import SharedCommits
from quadkeep.storage.transactions.slices import Slice
from quadkeep.storage.transactions.transaction import State, Transaction

_Result = TypeVar("_Result")


def wall_clock() -> datetime:
    return datetime.now(UTC)


class Store:
    """An open data folder: the engine, the records, the files and the search index. `transaction` writes to it."""

    _state: State

    def __init__(self, settings: Settings, first_base_url: str) -> None:
        """Opens the data folder. A new store takes `first_base_url`, unless the settings name another."""
        memory.limit_arenas()
        self.settings = settings
        self._write_lock = threading.Lock()
        self._load_lock = threading.Lock()
        self._ahead: Pipeline | None = None
        """The one whose commit may still be under way."""
        self._synced_site: Site | None = None
        self._shared_commits = SharedCommits(partial(self._transaction, None, syncs=False))
        self._is_open = True
        with ExitStack() as opened:
            folder = opened.enter_context(closing(DataFolder(settings.data)))
            self.scratch, self.breaker = folder.scratch, folder.breaker
            self._pool = opened.enter_context(closing(QueryPool(settings, folder.scratch)))
            self.engine = opened.enter_context(closing(open_engine(settings, folder, self._pool)))
            self.iris, self.founded = store_header.read_header(self.engine) or self._create(first_base_url)
            if settings.base_url not in (None, self.iris.base):
                raise CannotStart(
                    f"This store's base URL is {self.iris.base}. It is part of its IRIs and cannot be changed."
                )
            self._state_cache = StateCache(self.engine)
            self._stored = Records(self.engine, self.iris, self._state_cache)
            self.records = ReadersRecords(self.engine, self.iris, self._state_cache, lambda: self.site)
            self.log = ChangeLog(self.engine, self.records)
            self.waiting_room = WaitingRoom(lambda: self.site, settings.threads // 4)
            needs_upgrade = store_header.needs_upgrade(self.engine)
            if needs_upgrade and settings.read_only:
                raise CannotStart("The store has an older format. Start the writing node first, which upgrades it.")
            if needs_upgrade:
                repack(self.engine, self.iris)
            self._state_cache.fill()
            self._revision = self.engine.revision()
            self._clock = CommitClock(self.founded, wall_clock)
            self._load(with_site=True)
            tenancy = Tenancy(settings, self.engine, has_resources=bool(self._state.heads))
            self.blobs = Blobs(settings, folder, tenancy)
            if needs_upgrade:
                upgrade(self.engine, self.transaction)
            if not settings.read_only:
                self.lay_out(settings.inferred_types)
            derived = settings.data.absolute() / "index"
            self.texts = Texts(self.blobs, derived / "texts", folder.scratch)
            sources = Sources(
                self.founded,
                settings.language,
                lambda: self.state,
                self.log,
                self.records,
                self.texts,
                self.waiting_room,
            )
            index = SearchIndex(derived / "search", sources, max_waiting=settings.threads // 4)
            self.index = opened.enter_context(closing(index))
            self._opened = opened.pop_all()

    @property
    def state(self) -> State:
        """The state in memory, read anew after a commit that this process did not make or heard no answer to."""
        revision = self.engine.revision()
        if revision is not None and revision != self._revision:
            with self._load_lock:
                if revision != self._revision:
                    self._load(with_site=False)
                    self._revision = revision
        state = self._state
        self.engine.cover_reads()
        return state

    @property
    def site(self) -> Site:
        """Read this after the resources that it is to judge, so that it is never older than they are."""
        # In a burst of writes the latest commit is rarely synced, and few commits change the site.
        site = self._state.site
        return site if site is self._synced_site else self.state.site

    @contextmanager
    def transaction(self, *, dry_run: bool = False, pipeline: Pipeline | None = None) -> Iterator[Transaction]:
        """Commits and syncs when the block ends, unless it raises. A dry run commits nothing and holds no one up.

        In a pipeline, the commit is sure only once the pipeline's next transaction has ended, or the pipeline has.
        """
        if dry_run:
            yield Transaction(self._stored, self.state, self._clock.next_time())
        else:
            with self._transaction(pipeline, syncs=True) as change:
                yield change

    @contextmanager
    def _transaction(self, pipeline: Pipeline | None, *, syncs: bool) -> Iterator[Transaction]:
        if self.settings.read_only:
            raise Forbidden("This node is read-only. Send changes to the writing node.")
        place = self.waiting_room.place() if self._state.site.republishing else nullcontext()
        with place, self._writers_turn(pipeline, syncs=syncs):
            self._republish(former=None)  # What a kill or a full disk broke off.
            with self._committing(None, pipeline) as change:
                yield change
            self._republish(change.before.site)

    @contextmanager
    def pipeline(self) -> Iterator[Pipeline]:
        """For a job of many large transactions. Other writers get their turn between them."""
        try:
            with closing(Pipeline(self.engine, self.iris, self._state_cache)) as pipeline:
                yield pipeline
        finally:
            self.engine.sync()

    def shared_transaction(self, work: Callable[[Transaction], Callable[[], _Result]]) -> _Result:
        """For a small write that leaves the site alone. Another thread may run it, in one commit with others.

        `work` returns what makes its answer. That is run in this thread's context while the commit is still being
        applied or synced, so it may prepare an answer but not send one.
        """
        context = copy_context()

        def write(change: Transaction) -> Ahead[_Result]:
            answer = Ahead(partial(context.run, work(change)))
            self.engine.meanwhile(answer.attempt)
            return answer

        try:
            if self._state.site.republishing:  # Each that waits for the end of that needs a place of its own.
                with self.transaction() as change:
                    answer = write(change)
            else:
                answer = self._shared_commits.run(write)
            return answer.result()
        finally:
            self._sync()

    def lay_out(self, inferred_types: bool | None) -> None:
        """Makes the store hold what its engine needs for SPARQL's views. For None, inferred types stay as they are."""
        with self.transaction() as change:
            stored = change.site.layout
            wanted = Layout(
                self.engine.current_view, stored.inferred_types if inferred_types is None else inferred_types
            )
            if wanted != stored:
                change.site = replace(change.site, layout=wanted)

    def _republish(self, former: Site | None) -> None:
        site = self.site
        if site.republishing:
            Republisher(self.engine, self._stored, site, former, self._committing).run()

    @contextmanager
    def _committing(self, taken: Slice | None, pipeline: Pipeline | None = None) -> Iterator[Transaction]:
        if not self._is_open:
            raise Unavailable("The server is shutting down.")
        ahead = self._ahead
        records, state = (ahead.records, ahead.state) if ahead and ahead.state else (self._stored, self.state)
        with self._load_lock:
            self.engine.caught_up()
        now, is_handed_over = self._clock.open(), False
        try:
            change = Transaction(records, State(taken.former, state.heads) if taken else state, now)
            change.site = state.site
            yield change
            commit = Commit(change)
            update, after = commit.prepare_slice(taken) if taken else commit.prepare()
            if pipeline and self.engine.is_in_process:
                pipeline.await_turn(update)
            self._ahead = None
            if not update:
                return
            apply, is_handed_over = partial(self._apply, update, commit.states, after, now), True
            if pipeline and self.engine.is_in_process and after.site is state.site:
                pipeline.start(apply, after)
                self._ahead = pipeline
            else:
                apply()
        finally:
            if not is_handed_over:
                self._clock.close(now)

    def _apply(self, update: Update, states: Mapping[NamedNode, str], after: State, time: datetime) -> None:
        try:
            with self._state_cache.replacing(states):
                self.engine.update(update)
            self._state = after
        finally:
            self._clock.close(time)

    def _wait_for_pipeline(self) -> None:
        if self._ahead:
            self._ahead.wait()
            self._ahead = None

    @contextmanager
    def _writers_turn(self, pipeline: Pipeline | None, *, syncs: bool) -> Iterator[None]:
        """Holds the write lock. Syncs even if nothing was written, since a refusal also tells of earlier commits."""
        try:
            with self._write_lock, self.engine.writing():
                if self._ahead is not pipeline:
                    self._wait_for_pipeline()
                if not self._is_open:
                    raise Unavailable("The server is shutting down.")
                self.breaker.require_closed()
                yield
        finally:
            if syncs:
                self._sync()

    def _sync(self) -> None:
        site = self._state.site
        self.engine.sync()
        if self.engine.is_in_process:
            self._synced_site = site

    def horizon(self) -> datetime:
        """A time before which no further commit will appear. On the writing node it is about the present."""
        if self.settings.read_only:
            head = self.state.heads.get(PUBLIC)
            return head.at if head else self.founded
        return self._clock.horizon()

    def construct(self, query: str, this: NamedNode, data: str) -> list[Triple]:
        """Runs a CONSTRUCT query of a user's on some N-Triples, in a worker. `$this` is bound if the query has it."""
        job = QueryJob(
            text=query,
            base=self.iris.base,
            dataset=Dataset((), ()),
            seconds=self.settings.query_seconds,
            table_format=None,
            syntax=Syntax.N_TRIPLES,
            this=this.value,
        )
        with self.answer_on(job, data).content as content:
            return read_stored(content.read().decode())

    def answer_on(self, job: QueryJob, data: str) -> Answer:
        """Runs a query on some N-Quads instead of the store, in a worker."""
        return self._pool.run(job, lambda: nullcontext(data))

    def close(self) -> None:
        self._is_open = False  # Set first, so that republishing stops after its present slice.
        with self._write_lock:
            self._wait_for_pipeline()
            self._opened.close()

    def _load(self, *, with_site: bool) -> None:
        # The site is read last, so that it is no older than the changes that the heads announce.
        heads = self.log.heads()
        revision = self.engine.revision()
        if with_site or revision is None or self._revision is None or revision.site != self._revision.site:
            site = site_records.read_site(self.engine, self._stored, self.iris)
        else:
            site = self._state.site
        self._state = State(site, heads)
        moves = (
            at for account in site.accounts.values() for times in account.membership_changes.values() for at in times
        )
        reclassified = site.ontologies_changed or self.founded
        self._clock.advance_to(max([reclassified, *moves, *(head.at for head in heads.values())]))

    def _create(self, first_base_url: str) -> tuple[Iris, datetime]:
        if self.settings.read_only:
            raise CannotStart("The engine holds no repository yet. Start the writing node first.")
        iris = Iris(self.settings.base_url or first_base_url)
        now = wall_clock()
        update = Update()
        store_header.write_header(update, iris.base, now)
        self.engine.update(update)
        self.engine.sync()
        for folder in (self.settings.data, self.settings.data.absolute().parent):
            sync_path(folder)
        return iris, now
