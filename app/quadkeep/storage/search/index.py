"""The search index as the rest of the server uses it: always up to date, and only ever as one reader sees it."""

import logging
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from functools import lru_cache
from pathlib import Path

import tantivy

from quadkeep.errors import BeingRepublished, IndexBehind, Unavailable
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.model.resources.audiences import Reader
from quadkeep.storage.search.fields import Key
from quadkeep.storage.search.finder import Finder
from quadkeep.storage.search.indexing import Indexer, Interrupted, Sources
from quadkeep.storage.search.readership import Readership, readable_by
from quadkeep.storage.search.term_index import index_of_terms
from quadkeep.storage.transactions.transaction import State

_QUIET_SECONDS = 3.0
_MAX_LAG_SECONDS = 60.0
_CROWDED_PATIENCE = 5.0
_REPUBLISHING_PATIENCE = 30.0

log = logging.getLogger("quadkeep")


class Snapshot:
    """The resources and the ontologies' terms at one moment."""

    def __init__(self, searcher: tantivy.Searcher, generation: int, ontology: Ontology, terms: Finder) -> None:
        self.generation = generation
        self.ontology = ontology
        self.terms = terms
        readerships = Readership.among([term for term, _ in searcher.terms_with_prefix(Key.READERSHIP, "")])

        @lru_cache(maxsize=32)
        def seen_by(reader: Reader) -> Finder:
            return Finder(searcher, readable_by(reader, readerships))

        self.seen_by = seen_by


class SearchIndex:
    def __init__(self, folder: Path, sources: Sources, max_waiting: int) -> None:
        self._sources = sources
        self._closing = threading.Event()
        self._indexer = Indexer(folder, sources, self._closing)
        # One thread does all indexing, so that a caller can stop waiting for it.
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="indexer")
        self._waiting = threading.Semaphore(max_waiting)
        self._latest: tuple[State, Snapshot] | None = None
        self._lag = _QUIET_SECONDS
        """For how long the index has been behind, and free to catch up."""
        self._watcher = threading.Thread(target=self._index_when_quiet, daemon=True)
        self._watcher.start()

    def current(self, patience: float | None = None) -> Snapshot:
        """One with each acknowledged write. Raises IndexBehind if that takes more seconds than `patience`.

        A long rebuild must not use up the server's threads, so only so many callers can wait without a limit.
        """
        try:
            self._sources.waiting_room.wait(patience or _REPUBLISHING_PATIENCE)
        except BeingRepublished:
            raise IndexBehind from None
        latest = self._latest
        if latest and latest[0] is self._sources.state():
            return latest[1]
        has_place = patience is None and self._waiting.acquire(blocking=False)
        future: Future[Snapshot] = self._thread.submit(self._catch_up)
        try:
            return future.result(None if has_place else patience or _CROWDED_PATIENCE)
        except TimeoutError:
            future.cancel()
            raise IndexBehind from None
        except Interrupted:
            raise Unavailable("The server is shutting down.") from None
        finally:
            if has_place:
                self._waiting.release()

    def note_bulk_work(self) -> None:
        """Puts off the indexing that nobody waits for. Side by side, it and an import take longer than in turn."""
        self._lag = 0.0

    def rebuild(self) -> None:
        def from_nothing() -> None:
            self._latest = None
            self._indexer.discard()
            self._catch_up()

        self._thread.submit(from_nothing).result()

    def close(self) -> None:
        self._closing.set()
        self._watcher.join()
        self._thread.shutdown()
        self._indexer.close()

    def _catch_up(self) -> Snapshot:
        state = self._sources.state()
        indexed, snapshot = self._latest or (None, None)
        if snapshot and indexed is state:
            return snapshot
        searcher, ontology = self._indexer.searcher_for(state), state.site.ontology
        generation = self._indexer.generation
        if snapshot is None or snapshot.ontology is not ontology:
            snapshot = Snapshot(searcher, generation, ontology, index_of_terms(ontology, self._sources.language))
        elif snapshot.generation != generation:
            snapshot = Snapshot(searcher, generation, ontology, snapshot.terms)
        self._latest = state, snapshot
        return snapshot

    def _index_when_quiet(self) -> None:
        """Indexes when writing pauses, so that a burst of writes has the machine and the next search is quick."""
        previous = self._sources.state()
        while not self._closing.wait(_QUIET_SECONDS):
            try:
                state = self._sources.state()
                latest = self._latest
                is_behind = latest is None or latest[0] is not state
                is_quiet = state is previous and self._lag > 0
                self._lag = self._lag + _QUIET_SECONDS if is_behind else 0.0
                if is_behind and (is_quiet or self._lag >= _MAX_LAG_SECONDS):
                    self._lag = 0.0
                    self._thread.submit(self._catch_up).result()
                previous = state
            except (Unavailable, Interrupted):
                continue
            except Exception:
                log.exception("The search index could not catch up")
