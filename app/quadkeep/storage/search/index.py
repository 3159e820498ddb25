"""The full-text index. It is derived from the change log, and catches up with it before each search."""

import json
import logging
import re
import shutil
import threading
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import tantivy
from tantivy import Occur, Query

from quadkeep.errors import Unavailable
from quadkeep.model.resources.audiences import Reader
from quadkeep.rdf.terms import format_time
from quadkeep.storage.files.texts import Texts
from quadkeep.storage.records.changelog import PUBLIC, ChangeLog, Position
from quadkeep.storage.records.resources import Records
from quadkeep.storage.search.documents import Fields, Readership, documents_of, folded
from quadkeep.storage.sparql import batches
from quadkeep.storage.transactions.transaction import State

FACETS = ("type", "workspace", "status")

_LAYOUT = 2
"""The version of the index's fields. An index with another is rebuilt."""
_PROGRESS = "urn:quadkeep:search-progress"
"""Names the document that records how far each feed has been indexed."""
_MAX_FACET_VALUES = 200
_QUIET_SECONDS = 3.0
_MAX_LAG_SECONDS = 60.0
_ANALYZER = (
    tantivy.TextAnalyzerBuilder(tantivy.Tokenizer.simple())
    .filter(tantivy.Filter.ascii_fold())
    .filter(tantivy.Filter.remove_long(200))
    .build()
)

log = logging.getLogger("quadkeep")


@dataclass(frozen=True)
class Results:
    total: int
    hits: list[dict[str, Any]]
    facets: dict[str, dict[str, int]]


def _schema() -> tantivy.Schema:
    builder = tantivy.SchemaBuilder()
    for name in ("uri", "readership", *FACETS):
        builder.add_text_field(name, tokenizer_name="raw", index_option="basic", fast=name in FACETS)
    for name in ("label", "text"):
        builder.add_text_field(name, tokenizer_name="words")
    builder.add_bytes_field("hit", stored=True, indexed=False)
    return builder.build()


_SCHEMA = _schema()


class SearchIndex:
    def __init__(
        self,
        folder: Path,
        founded: datetime,
        state: Callable[[], State],
        changes: ChangeLog,
        records: Records,
        texts: Texts,
    ) -> None:
        self._folder = folder
        self._state = state
        self._changes = changes
        self._records = records
        self._texts = texts
        self._identity = f"{_LAYOUT} {format_time(founded)}"
        self._lock = threading.Lock()
        self._index: tantivy.Index | None = None
        self._writer: tantivy.IndexWriter | None = None
        self._progress: dict[str, str] = {}
        """For each feed, the time of the last entry that is indexed."""
        self._indexed_state: State | None = None
        self._readerships: dict[str, Readership] = {}
        self._closing = threading.Event()
        self._indexer_thread = threading.Thread(target=self._index_in_background, daemon=True)
        self._indexer_thread.start()

    def search(
        self, reader: Reader, text: str, filters: Mapping[str, Collection[str]], offset: int, limit: int
    ) -> Results:
        """A page of hits. Access is part of the query, so what the reader cannot see is neither ranked nor counted."""
        searcher, readerships = self._searcher()
        allowed = [name for name, readership in readerships.items() if readership.includes(reader)]
        restrictions = [
            Query.term_set_query(_SCHEMA, name, list(values))
            for name, values in {"readership": allowed, **filters}.items()
        ]
        clauses = [*_matching(text), *(Query.const_score_query(restriction, 0) for restriction in restrictions)]
        query = Query.boolean_query([(Occur.Must, clause) for clause in clauses])
        found: Any = searcher.search(query, limit=limit, offset=min(offset, searcher.num_docs))
        hits = [_stored_json(searcher, address) for _, address in found.hits]
        return Results(found.count, hits, _facet_counts(searcher, query))

    def rebuild(self) -> None:
        with self._lock:
            self._discard()
        self._searcher()

    def close(self) -> None:
        self._closing.set()
        self._indexer_thread.join()
        with self._lock:
            self._close_index()

    def _searcher(self) -> tuple[tantivy.Searcher, Mapping[str, Readership]]:
        with self._lock:
            try:
                return self._catch_up().searcher(), self._readerships
            except (ValueError, OSError) as error:
                log.warning("The search index is unusable and is being rebuilt: %s", error)
                self._discard()
                return self._catch_up().searcher(), self._readerships

    def _index_in_background(self) -> None:
        """Indexes when writing pauses, so that a burst of writes has the machine and the next search is quick."""
        previous = self._state()
        lag = 0.0
        while not self._closing.wait(_QUIET_SECONDS):
            try:
                state = self._state()
            except Unavailable:
                continue
            is_behind = state is not self._indexed_state
            lag = lag + _QUIET_SECONDS if is_behind else 0.0
            if is_behind and (state is previous or lag >= _MAX_LAG_SECONDS):
                try:
                    self._searcher()
                except Exception:
                    log.exception("The search index could not catch up")
            previous = state

    def _catch_up(self) -> tantivy.Index:
        state = self._state()
        index = self._index
        if index is None or not (self._folder / "meta.json").exists():
            index = self._open(state)
        if self._indexed_state is state:
            return index
        heads = {feed.value: format_time(head.at) for feed, head in state.heads.items() if feed != PUBLIC}
        if heads != self._progress:
            self._indexed_state = None
            if self._writer is None:
                self._writer = index.writer(heap_size=50_000_000, num_threads=1)
            writer = self._writer
            self._add_changes(writer, state)
            if self._closing.is_set():
                return index
            # The progress is committed with the documents, so a crash cannot part them.
            _replace(writer, _PROGRESS, [{"uri": [_PROGRESS], "hit": [json.dumps([self._identity, heads])]}])
            writer.commit()
            index.reload()
            self._progress = heads
        terms = index.searcher().terms_with_prefix("readership", "")
        self._readerships = {name: self._readerships.get(name) or Readership.read(name) for name, _ in terms}
        self._indexed_state = state
        return index

    def _add_changes(self, writer: tantivy.IndexWriter, state: State) -> None:
        for feed, head in state.heads.items():
            if feed == PUBLIC:
                continue  # Each of its entries is in another feed too.
            reached = self._progress.get(feed.value)
            after = Position.past(datetime.fromisoformat(reached)) if reached else None
            entries = self._changes.read(feed, head, after, head.at)
            for batch in batches(entry.iri for entry in entries):
                if self._closing.is_set():
                    return
                for resource in self._records.load_all(batch).values():
                    _replace(writer, resource.iri.value, documents_of(resource, self._state().site, self._texts))

    def _open(self, state: State) -> tantivy.Index:
        self._close_index()
        self._folder.mkdir(parents=True, exist_ok=True)
        index = tantivy.Index(_SCHEMA, str(self._folder))
        index.register_tokenizer("words", _ANALYZER)
        index.config_reader(reload_policy="manual")
        searcher = index.searcher()
        for _, address in searcher.search(Query.term_query(_SCHEMA, "uri", _PROGRESS, "basic")).hits:
            identity, self._progress = _stored_json(searcher, address)
            heads = {feed.value: format_time(head.at) for feed, head in state.heads.items()}
            if identity != self._identity or any(at > heads.get(feed, "") for feed, at in self._progress.items()):
                raise ValueError("it belongs to another store or release")
        self._index = index
        return index

    def _close_index(self) -> None:
        writer = self._writer
        self._writer = self._index = self._indexed_state = None
        self._progress = {}
        if writer:
            try:
                writer.wait_merging_threads()
            except ValueError as error:
                log.warning("The search index did not close cleanly: %s", error)

    def _discard(self) -> None:
        self._close_index()
        shutil.rmtree(self._folder, ignore_errors=True)


def _stored_json(searcher: tantivy.Searcher, address: tantivy.DocAddress) -> Any:
    return json.loads(searcher.doc(address)["hit"][0])


def _facet_counts(searcher: tantivy.Searcher, query: Query) -> dict[str, dict[str, int]]:
    counts = searcher.aggregate(query, {name: {"terms": {"field": name, "size": _MAX_FACET_VALUES}} for name in FACETS})
    return {name: {bucket["key"]: bucket["doc_count"] for bucket in counts[name]["buckets"]} for name in FACETS}


def _replace(writer: tantivy.IndexWriter, uri: str, documents: Iterable[Fields]) -> None:
    writer.delete_documents_by_term("uri", uri)
    for fields in documents:
        document = tantivy.Document()
        document.add_bytes("hit", fields.pop("hit")[0].encode())
        for name, values in fields.items():
            for value in values:
                document.add_text(name, value)
        writer.add_document(document)


def _matching(text: str) -> list[Query]:
    """Each word and each "quoted phrase" must match. A final * matches any ending. Nothing else is syntax."""
    clauses = []
    for phrase, word in re.findall(r'"([^"]+)"|([^\s"]+)', folded(text)):
        words: list[Any] = _ANALYZER.analyze(phrase or word)
        if words:
            is_prefix = word.endswith("*")
            label = _in_field("label", words, is_prefix=is_prefix)
            body = _in_field("text", words, is_prefix=is_prefix)
            clauses.append(Query.boolean_query([(Occur.Should, Query.boost_query(label, 3)), (Occur.Should, body)]))
    if not clauses and text.strip(' *"'):
        return [Query.empty_query()]  # A text without words matches nothing, while an empty one matches all.
    return clauses


def _in_field(field: str, words: list[Any], *, is_prefix: bool) -> Query:
    if len(words) > 1:
        phrase_query = Query.phrase_prefix_query if is_prefix else Query.phrase_query
        return phrase_query(_SCHEMA, field, words)
    if is_prefix:
        return Query.fuzzy_term_query(_SCHEMA, field, words[0], distance=0, prefix=True)
    return Query.term_query(_SCHEMA, field, words[0], "freq")
