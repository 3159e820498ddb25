"""Keeps the index on disk up to date with the change log. One thread at a time may use it."""

import json
import logging
import shutil
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import tantivy
from pyoxigraph import NamedNode

from quadkeep.rdf.terms import format_time
from quadkeep.storage.files.texts import Texts
from quadkeep.storage.records.changelog import PUBLIC, ChangeLog, Position
from quadkeep.storage.records.resources import Records
from quadkeep.storage.search.documents import Documents, rules_of
from quadkeep.storage.search.fields import ENTRY, LAYOUT, SCHEMA, Fields, Key, document
from quadkeep.storage.search.finder import Finder
from quadkeep.storage.search.queries import EVERYTHING, for_tantivy, having
from quadkeep.storage.sparql import batches
from quadkeep.storage.transactions.meanwhile import WaitingRoom
from quadkeep.storage.transactions.transaction import State

_PROGRESS = "urn:quadkeep:search-progress"
"""Names the document that records how far the index has come."""

log = logging.getLogger("quadkeep")


@dataclass(frozen=True)
class Sources:
    """What the index is made from."""

    founded: datetime
    language: str
    state: Callable[[], State]
    changes: ChangeLog
    records: Records
    texts: Texts
    waiting_room: WaitingRoom


@dataclass(frozen=True)
class _Progress:
    heads: dict[str, str] = field(default_factory=dict)
    """For each feed, the time of the last entry that is indexed."""
    rules: dict[str, str] = field(default_factory=dict)


class Interrupted(Exception):
    """The store is closing. What was not committed is indexed after the next start."""


class Indexer:
    def __init__(self, folder: Path, sources: Sources, closing: threading.Event) -> None:
        self._folder = folder
        self._sources = sources
        self._closing = closing
        self._identity = f"{LAYOUT} {sources.language} {format_time(sources.founded)}"
        self._index: tantivy.Index | None = None
        self._writer: tantivy.IndexWriter | None = None
        self._progress = _Progress()
        self.generation = 0
        """Rises whenever what the index holds may have changed."""

    def searcher_for(self, state: State) -> tantivy.Searcher:
        """One that has all changes up to that state."""
        try:
            return self._catch_up(state).searcher()
        except (ValueError, OSError) as error:
            log.warning("The search index is unusable and is being rebuilt: %s", error)
            self.discard()
            return self._catch_up(state).searcher()

    def close(self) -> None:
        writer = self._writer
        self._writer = self._index = None
        self._progress = _Progress()
        if writer:
            try:
                writer.wait_merging_threads()
            except ValueError as error:
                log.warning("The search index did not close cleanly: %s", error)

    def discard(self) -> None:
        self.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _catch_up(self, state: State) -> tantivy.Index:
        index = self._index
        if index is None or not (self._folder / "meta.json").exists():
            index = self._open(state)
        # Each entry of the public feed is in another feed too.
        heads = {feed.value: format_time(head.at) for feed, head in state.heads.items() if feed != PUBLIC}
        progress = _Progress(heads, rules_of(state.site.ontology))
        if progress == self._progress or not heads:
            return index
        writer = self._writer = self._writer or index.writer(heap_size=50_000_000, num_threads=1)
        try:
            for batch in batches(self._outdated(state, progress, Finder(index.searcher(), EVERYTHING))):
                self._index_anew(batch, state, writer)
        except BaseException:
            self.close()  # What is half done was read under rules that the next attempt would not know of.
            raise
        # The progress is committed with the documents, so a crash cannot part them.
        recorded = json.dumps([self._identity, progress.heads, progress.rules]).encode()
        _replace(writer, _PROGRESS, [{Key.URI: _PROGRESS, ENTRY: recorded}])
        writer.commit()
        index.reload()
        self._progress = progress
        self.generation += 1
        return index

    def _outdated(self, state: State, progress: _Progress, indexed: Finder) -> Iterator[NamedNode]:
        """The resources that changed, those that have their names from one that did, and those under a new rule."""
        changes = self._sources.changes
        for feed, head in state.heads.items():
            if feed.value in progress.heads:
                reached = self._progress.heads.get(feed.value)
                after = Position.past(datetime.fromisoformat(reached)) if reached else None
                latest = changes.latest(changes.read(feed, head, after, head.at))
                for batch in batches(stored.iri for _, stored in latest):
                    yield from batch
                    named_by_these = having(Key.NAMES_FROM, indexed.known(Key.NAMES_FROM, [iri.value for iri in batch]))
                    yield from map(NamedNode, indexed.values(named_by_these, Key.URI))
        ruled_anew = {property_ for property_, _ in progress.rules.items() ^ self._progress.rules.items()}
        yield from map(NamedNode, indexed.values(having(Key.USES, ruled_anew), Key.URI))

    def _index_anew(self, iris: list[NamedNode], state: State, writer: tantivy.IndexWriter) -> None:
        sources = self._sources
        resources = sources.records.load_all(iris)
        # The site that decides who sees what must be no older than the resources. The rules are those to be recorded.
        documents = Documents(
            sources.state().site, state.site.ontology, sources.language, sources.texts, sources.records.load
        )
        for resource in resources.values():
            if self._closing.is_set():
                raise Interrupted
            _replace(writer, resource.iri.value, documents.of(resource))

    def _open(self, state: State) -> tantivy.Index:
        self.close()
        self._folder.mkdir(parents=True, exist_ok=True)
        index = tantivy.Index(SCHEMA, str(self._folder))
        index.config_reader(reload_policy="manual")
        searcher = index.searcher()
        for _, address in searcher.search(for_tantivy(having(Key.URI, [_PROGRESS]))).hits:
            identity, reached, rules = json.loads(searcher.doc(address)[ENTRY][0])
            heads = {feed.value: format_time(head.at) for feed, head in state.heads.items()}
            if identity != self._identity or any(at > heads.get(feed, "") for feed, at in reached.items()):
                raise ValueError("it belongs to another store, release or language")
            self._progress = _Progress(reached, rules)
        self._index = index
        self.generation += 1
        return index


def _replace(writer: tantivy.IndexWriter, uri: str, documents: Iterable[Fields]) -> None:
    writer.delete_documents_by_term(Key.URI, uri)
    for fields in documents:
        writer.add_document(document(fields))
