"""The embedded engine: Oxigraph on disk, in this process."""

import logging
import threading
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import pyoxigraph
from pydantic_core import from_json
from pyoxigraph import DefaultGraph, NamedNode, Quad, QueryResultsFormat, QuerySolutions, RdfFormat

from quadkeep.errors import CannotStart, Unavailable
from quadkeep.model.layout import CurrentView
from quadkeep.rdf.terms import text_of
from quadkeep.settings import MEGABYTE, Settings
from quadkeep.storage import graphs, memory
from quadkeep.storage.data_folder import DataFolder, require_room
from quadkeep.storage.durability import Durability
from quadkeep.storage.engines.checkpoints import Checkpoints
from quadkeep.storage.engines.engine import Engine, Rows
from quadkeep.storage.engines.subject_filter import SubjectFilter
from quadkeep.storage.graphs import GraphName
from quadkeep.storage.querying.job import Answer, QueryJob, Replay, Snapshot
from quadkeep.storage.querying.pool import QueryPool
from quadkeep.storage.querying.view_graphs import is_mark
from quadkeep.storage.rocksdb import Logs, compact_in_spare_time
from quadkeep.storage.sparql import Parameter, Update, batches, fixed_query

_Found = TypeVar("_Found")

# RocksDB would buffer gigabytes before it flushed by itself. These count the text of updates, which takes eight times
# as much memory there.
_FLUSH_IN_BACKGROUND = 12 * MEGABYTE
_FLUSH_AT_ONCE = 24 * MEGABYTE
_TOUCH_AHEAD_AFTER = MEGABYTE // 2
_WORTH_A_QUERY = 50
_TICK_SECONDS = 0.25
_QUIET_SECONDS = 1.0
_RIGHT_OF_WAY_SECONDS = 0.005

log = logging.getLogger("quadkeep")


class EmbeddedEngine(Engine):
    is_in_process = True
    current_view = CurrentView.MARKED

    def __init__(self, settings: Settings, folder: DataFolder, pool: QueryPool) -> None:
        self._settings, self._folder = settings, settings.data / "store"
        try:
            self._store = pyoxigraph.Store(self._folder)
        except (OSError, RuntimeError) as error:
            raise CannotStart(f"The store in {self._folder} cannot be opened: {error}") from None
        compact_in_spare_time()
        self._pool, self._breaker = pool, folder.breaker
        self._logs = Logs(self._folder)
        self._durability = Durability(self._logs.sync, lambda: self._log_watcher.mark(), folder.breaker)
        self._offered_work: Callable[[], None] | None = None
        self._log_watcher = self._logs.watch(self._after_write_to_log)
        self._updating = threading.Lock()
        self._private_subjects = SubjectFilter()
        self._checkpoints = Checkpoints(folder.scratch, self._folder, self._make_checkpoint, self._updating)
        self._interpreter_is_free = threading.Event()
        """Clear while the one writer runs Python code, and set while it waits for Oxigraph."""
        self._interpreter_is_free.set()
        self._buffered = 0
        self._has_long_logs = False
        self._last_update = time.monotonic()
        self._closing = threading.Event()
        self._housekeeper = threading.Thread(target=self._keep_house, name="housekeeper", daemon=True)
        self._housekeeper.start()

    def select(self, name: str, **parameters: Parameter) -> Rows:
        # The rows are read at once, since results must stay on the thread that asked.
        solutions = self._store.query(fixed_query(name, **parameters))
        assert isinstance(solutions, QuerySolutions)
        return self._durable([tuple(row) for row in solutions])

    def page(self, name: str, offset: int, limit: int, **parameters: Parameter) -> Rows:
        """Oxigraph walks its indexes in the order of their keys, so a page need not read the rest."""
        return self.select(name, offset=offset, limit=limit, **parameters)

    # Parsing and planning a query costs more than a few look-ups.

    def about(self, graph: GraphName, subjects: Iterable[NamedNode]) -> Rows:
        match = self._store.quads_for_pattern
        return self._durable(
            [
                (subject, quad.predicate, quad.object)
                for subject in self._possible(subjects, graph)
                for quad in match(subject, None, None, graph)
            ]
        )

    def may_have(self, subjects: Iterable[NamedNode], predicates: Collection[NamedNode]) -> Iterable[NamedNode]:
        return self._private_subjects.possible(subjects, predicates)

    def values(self, subjects: Iterable[NamedNode], predicate: NamedNode, graph: GraphName | None) -> Rows:
        match = self._store.quads_for_pattern
        return self._durable(
            [
                (subject, quad.object)
                for subject in self._possible(subjects, graph, predicate)
                for quad in match(subject, predicate, None, graph or subject)
            ]
        )

    def texts(self, subjects: Iterable[NamedNode], predicate: NamedNode, graph: GraphName) -> dict[NamedNode, str]:
        wanted = list(self._possible(subjects, graph, predicate))
        if len(wanted) >= _WORTH_A_QUERY:
            return self._durable(self._many_texts(wanted, predicate, graph))
        # This stops at the first quad. To find that there is no second, RocksDB may have to read another block.
        match = self._store.quads_for_pattern
        found = [(subject, next(match(subject, predicate, None, graph), None)) for subject in wanted]
        return self._durable({subject: text_of(quad.object) for subject, quad in found if quad is not None})

    def _many_texts(self, subjects: list[NamedNode], predicate: NamedNode, graph: GraphName) -> dict[NamedNode, str]:
        """Oxigraph writes JSON without the interpreter, which it would take back after each row that is read."""
        query = fixed_query("numbered-values", subject_rows=subjects, predicate=predicate, graph=graph)
        solutions: Any = self._store.query(query)
        answer = from_json(solutions.serialize(format=QueryResultsFormat.JSON), cache_strings="keys")
        by_number = {int(row["number"]["value"]): row["value"]["value"] for row in answer["results"]["bindings"]}
        return {subjects[number]: by_number[number] for number in sorted(by_number)}

    def _possible(
        self, subjects: Iterable[NamedNode], graph: GraphName | None, *predicates: NamedNode
    ) -> Iterable[NamedNode]:
        return self.may_have(subjects, predicates) if isinstance(graph, DefaultGraph) else subjects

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
        with self._updating:
            self._private_subjects.add(update.inserts_into(graphs.PRIVATE))
            with self._durability.committing():
                if self._buffered > _FLUSH_AT_ONCE:
                    self._flush()
                self._interpreter_is_free.set()
                self._store.update(text)
            self._note_buffered(len(text))
            self._last_update = time.monotonic()
            if self._checkpoints.is_following:
                self._checkpoints.note_commit(Replay(text, *update.changes_to(graphs.PRIVATE, is_mark)))

    def _note_buffered(self, characters: int) -> None:
        """RocksDB's buffers grow by blocks of a megabyte. Large commits come of jobs that leave no core idle."""
        steps_before = self._buffered // _TOUCH_AHEAD_AFTER if self._buffered else -1
        self._buffered += characters
        if characters < _TOUCH_AHEAD_AFTER and self._buffered // _TOUCH_AHEAD_AFTER > steps_before:
            memory.touch_ahead(8, MEGABYTE)

    def sync(self) -> None:
        self._durability.sync()
        # All writers wait for the next one. This thread's answer can be made while that one's update runs.
        if not self._interpreter_is_free.is_set():
            self._interpreter_is_free.wait(_RIGHT_OF_WAY_SECONDS)

    def cover_reads(self) -> None:
        self._durability.cover_reads()

    @contextmanager
    def writing(self) -> Iterator[None]:
        self._interpreter_is_free.clear()
        try:
            with self._durability.deferred():
                yield
        finally:
            self._offered_work = None
            self._interpreter_is_free.set()

    def meanwhile(self, work: Callable[[], None]) -> None:
        self._offered_work = work

    def _after_write_to_log(self) -> None:
        """RocksDB writes its log first and its buffers next, which takes longer than a sync."""
        self._durability.sync_early()
        if work := self._offered_work:
            work()

    def answer(self, job: QueryJob) -> Answer:
        return self._pool.run(job, self._snapshot)

    @contextmanager
    def _snapshot(self) -> Iterator[Snapshot]:
        snapshot = self._checkpoints.borrow_for_query()
        try:
            yield self._durable(snapshot)
        finally:
            self._checkpoints.give_back(snapshot)

    def _make_checkpoint(self, target: Path) -> None:
        self._store.backup(target)
        self._note_flush()

    def _flush(self) -> None:
        self._note_flush()
        self._store.flush()

    def _note_flush(self) -> None:
        self._has_long_logs |= self._buffered > MEGABYTE
        self._buffered = 0

    def _keep_house(self) -> None:
        """Does in the background what would otherwise hold up a write or a query."""
        while not self._closing.wait(_TICK_SECONDS):
            is_quiet = time.monotonic() - self._last_update > _QUIET_SECONDS
            try:
                self._fill_subject_filter()
                self._shed_weight(is_quiet=is_quiet)
                self._checkpoints.tend(is_quiet=is_quiet)
                self._prepare_workers(is_quiet=is_quiet)
            except Unavailable:
                return  # The disk has failed, and that has been logged.
            except OSError as error:
                log.warning("The checkpoint for queries could not be renewed: %s", error)
                self._closing.wait(60)

    def _fill_subject_filter(self) -> None:
        if self._private_subjects.is_complete:
            return
        solutions: Any = self._store.query(fixed_query("private-subjects"))
        for batch in batches(solutions):
            if self._closing.is_set():
                return
            with self._updating:
                self._private_subjects.add(f"{subject} {predicate} " for subject, predicate in batch)
        self._private_subjects.is_complete = True

    def _prepare_workers(self, *, is_quiet: bool) -> None:
        snapshot = self._checkpoints.borrow()
        if snapshot is None:
            self._pool.prepare_idle_workers(None)
            return
        try:
            if is_quiet:
                self._pool.prepare_idle_workers(self._durable(snapshot))
        finally:
            self._checkpoints.give_back(snapshot)

    def _shed_weight(self, *, is_quiet: bool) -> None:
        with self._breaker.guarding():
            if self._buffered > _FLUSH_IN_BACKGROUND:
                self._flush()
            elif is_quiet and self._has_long_logs:
                with self._updating:
                    self._flush()
                    self._logs.shorten()
                    self._has_long_logs = False
                memory.give_back()

    def dump(self, output: Any) -> None:
        self._store.dump(output, RdfFormat.N_QUADS)
        self._durability.cover_reads()

    def load(self, quads: Iterator[Quad]) -> None:
        def noted(quad: Quad) -> Quad:
            if isinstance(quad.graph_name, DefaultGraph):
                with self._updating:
                    self._private_subjects.add([f"{quad.subject} {quad.predicate} "])
            return quad

        self._store.bulk_extend(map(noted, quads))
        self._store.flush()

    def close(self) -> None:
        self._closing.set()
        self._housekeeper.join()
        self._log_watcher.close()
        with suppress(OSError):  # On a full disk the log still has it all.
            self._store.flush()
            self._logs.shorten()
        del self._store
