"""The first half of the upgrade from format version 1, which spelt each record as a quad for each of its fields.

Each commit replaces some old records by new ones, so what is left of the old ones says where to go on after a kill.
The version documents and the graphs for SPARQL stay as they are.
"""

import logging
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import groupby
from typing import Any

from pyoxigraph import NamedNode

from quadkeep.model.resources.iris import Iris
from quadkeep.model.resources.lifecycle import Transition
from quadkeep.model.resources.resource import Event
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import ALL_ROWS, Engine
from quadkeep.storage.graphs import Lines
from quadkeep.storage.maintenance.first_records import read_first_record
from quadkeep.storage.nodes import Properties, nodes_in
from quadkeep.storage.progress import ProgressLog
from quadkeep.storage.records import changelog, history, store_header
from quadkeep.storage.records.changelog import PAGE_SIZE, PUBLIC, Change, Entry, Feed, Head
from quadkeep.storage.records.resource_records import shown_state, state_record
from quadkeep.storage.records.resources import Records
from quadkeep.storage.records.state_cache import StateCache
from quadkeep.storage.records.states import spell_state
from quadkeep.storage.sparql import Update, batches

_RESOURCES_AT_A_TIME = 200
_QUADS_AT_A_TIME = 10_000
_INDEXES = (QK.key, QK.queue, QK.partOf, QK.wasPartOf)
_CHANGES = {QK.Change: Change.PLAIN, QK.LeaningChange: Change.READER_DEPENDENT, QK.Removal: Change.REMOVAL}

log = logging.getLogger("quadkeep")


def repack(engine: Engine, iris: Iris) -> None:
    engine.update(store_header.upgrading(is_under_way=True))
    log.warning(
        "Upgrading the store to format version %d. If it is stopped, the next start goes on.",
        store_header.FORMAT_VERSION,
    )
    progress = ProgressLog("Upgrading, step 1 of 4, indexes moved", len(_INDEXES))
    for predicate in _INDEXES:
        _move_to_private_graph(engine, predicate)
        progress.advance(1)

    resources = [iri for iri, _ in _having(engine, QK.changed)]
    progress = ProgressLog("Upgrading, step 2 of 4, resources packed", len(resources))
    for batch in batches(resources, _RESOURCES_AT_A_TIME):
        engine.update(_packed_resources(engine, batch, iris))
        progress.advance(len(batch))

    heads = _having(engine, QK.head)
    progress = ProgressLog(
        "Upgrading, step 3 of 4, changes packed", sum(int(head.value.split()[0]) for _, head in heads)
    )
    for feed, head in heads:
        _pack_feed(engine, Records(engine, iris, StateCache(engine)), feed, head, progress)


def _having(engine: Engine, predicate: NamedNode, limit: int = ALL_ROWS) -> list[tuple[Any, ...]]:
    return engine.select("with-property", graph=graphs.METADATA, predicate=predicate, limit=limit)


def _lines(rows: Iterable[Sequence[object]]) -> Lines:
    return {" ".join(map(str, row)) for row in rows}


def _move_to_private_graph(engine: Engine, predicate: NamedNode) -> None:
    while rows := _having(engine, predicate, _QUADS_AT_A_TIME):
        old = new = _lines((subject, predicate, value) for subject, value in rows)
        if predicate in (QK.key, QK.queue):
            new = _lines((key, QK.lists, iri) for iri, key in rows)
        update = Update()
        update.change({graphs.METADATA: old}, {graphs.PRIVATE: new})
        engine.update(update)


def _packed_resources(engine: Engine, batch: list[NamedNode], iris: Iris) -> Update:
    update = Update()
    record_rows = engine.select("statements-about", graph=graphs.METADATA, subjects=batch)
    version_rows = engine.select("first-history", link=QK.versionOf, resources=batch)
    event_rows = engine.select("first-history", link=QK.eventOf, resources=batch)
    versions = nodes_in(version_rows)
    events: dict[NamedNode, list[Properties]] = defaultdict(list)
    for event in nodes_in(event_rows).values():
        events[event.iri(QK.eventOf)].append(event)

    shown: Lines = set()
    packed_history = {
        history.note_line(node, version.text(QK.sha256), version.stamp(QK.modified, QK.modifiedBy))
        for node, version in versions.items()
        if version.keys() >= {QK.sha256, QK.modified, QK.modifiedBy}  # `verify` names a version without a note.
    }
    for iri, record in nodes_in(record_rows).items():
        resource = read_first_record(iri, record, versions, iris)
        update.change({}, state_record(iri, spell_state(resource)))
        shown |= shown_state(resource, iris, iri)
        # Nothing says when an identifier was assigned, so each memento goes on showing it.
        in_order = _read_events(events[iri], resource.pid)
        for _, of_one_commit in groupby(in_order, lambda event: event.stamp.at):
            packed_history.add(history.events_line(iri, list(of_one_commit)))
    update.change(
        {graphs.METADATA: _lines(record_rows), graphs.HISTORY: _lines([*version_rows, *event_rows])},
        {graphs.METADATA: shown, graphs.HISTORY: packed_history},
    )
    return update


def _read_events(nodes: Iterable[Properties], pid: str | None) -> list[Event]:
    return [
        Event(
            Transition(node[QK.transition]),
            node.stamp(QK.at, QK.by),
            node.number(QK.version),
            node.text(QK.comment),
            pid,
        )
        for node in sorted(nodes, key=lambda node: (node.time(QK.at), node.number(QK.step)))
    ]


def _pack_feed(engine: Engine, records: Records, feed: Feed, old_head: Any, progress: ProgressLog) -> None:
    length, last_time = old_head.value.split()
    pages = list(batches(range(int(length)), PAGE_SIZE))
    for page, numbers in enumerate(pages):
        nodes = [NamedNode(f"{feed.value}:{number}") for number in numbers]
        if rows := engine.select("statements-about", graph=graphs.METADATA, subjects=nodes):
            engine.update(_packed_page(records, feed, page, rows))
        progress.advance(len(numbers))
    update = Update()
    head = changelog.head_record(feed, Head(len(pages), datetime.fromisoformat(last_time)))
    update.change({graphs.METADATA: _lines([(feed, QK.head, old_head)])}, {graphs.METADATA: head})
    engine.update(update)


def _packed_page(records: Records, feed: Feed, page: int, rows: list[tuple[Any, ...]]) -> Update:
    update, is_public, entries = Update(), feed == PUBLIC, []
    nodes = nodes_in(rows).values()
    states = records.states({node.iri(QK.entryFor) for node in nodes})
    for node in nodes:
        at, state = node.time(QK.at), states[node.iri(QK.entryFor)]
        entries.append(
            Entry(at, state.iri.value, _CHANGES[node.iri(QK.kind)], state.workspace, state.created, is_public)
        )
        if at != (state.datestamp if is_public else state.changed):
            update.insert(graphs.PRIVATE, [changelog.superseded_line(state.iri, at, is_public=is_public)])
    update.change(
        {graphs.METADATA: _lines(rows)}, {graphs.METADATA: {changelog.page_line(feed, page, sorted(entries))}}
    )
    return update
