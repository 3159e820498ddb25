"""The change log: a feed for the public, one for the members of each workspace, and one for relations.

A feed's entries are numbered without gaps in the order of (time, IRI). Oxigraph has no range index, so "since T" is
a search by number. Separate feeds keep all that the public sees still while drafts move.
"""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import Enum
from typing import NamedTuple

from pyoxigraph import NamedNode, Triple

from quadkeep.model.resources.iris import Iris
from quadkeep.rdf.terms import format_time, time_of
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import Engine
from quadkeep.storage.nodes import describe
from quadkeep.storage.records.restamps import datestamp_of, read_restamps
from quadkeep.storage.records.tombstones import iri_of
from quadkeep.storage.sparql import Update

Feed = NamedNode
PUBLIC = graphs.internal("feed", "public")

_BATCH = 200
_AFTER_EVERY_IRI = "\U0010ffff"


def feed_of(workspace: str) -> Feed:
    """The feed for a workspace's members. Relations, which have no workspace, share that of the empty name."""
    return graphs.internal("feed", "members", workspace)


class Change(Enum):
    PLAIN = QK.Change
    READER_DEPENDENT = QK.LeaningChange
    """Of a resource whose view also depends on what else its reader may read."""
    REMOVAL = QK.Removal


class Position(NamedTuple):
    """A place in a feed. `before` and `past` give the places on either side of all entries of one time."""

    at: datetime
    iri: str

    @classmethod
    def before(cls, at: datetime) -> "Position":
        return cls(at, "")

    @classmethod
    def past(cls, at: datetime) -> "Position":
        return cls(at, _AFTER_EVERY_IRI)


@dataclass(frozen=True)
class Head:
    """The end of a feed: how many entries it has, and the time of the last."""

    length: int
    at: datetime


@dataclass(frozen=True)
class Entry:
    at: datetime
    record: NamedNode
    """The node under which the resource is loaded. That is its IRI, unless another resource has taken that since."""
    change: Change
    workspace: str
    created: datetime

    @property
    def iri(self) -> NamedNode:
        return iri_of(self.record)

    @property
    def position(self) -> Position:
        return Position(self.at, self.iri.value)


def append(update: Update, feed: Feed, head: Head | None, changes: Mapping[NamedNode, Change], at: datetime) -> Head:
    """Adds an entry for each resource that one commit changed, and returns the feed's new head."""
    length = head.length if head else 0
    for number, iri in enumerate(sorted(changes, key=lambda iri: iri.value), start=length):
        kind = changes[iri].value
        entry = describe(_entry_node(feed, number), {QK.at: at, QK.entryFor: iri, QK.kind: kind})
        update.insert(graphs.METADATA, entry)
    new_head = Head(length + len(changes), at)
    update.change({graphs.METADATA: _head_record(feed, head)}, {graphs.METADATA: _head_record(feed, new_head)})
    return new_head


def _head_record(feed: Feed, head: Head | None) -> set[Triple]:
    return describe(feed, {RDF.type: QK.Feed, QK.head: f"{head.length} {format_time(head.at)}"}) if head else set()


def _entry_node(feed: Feed, number: int) -> NamedNode:
    return NamedNode(f"{feed.value}:{number}")


class ChangeLog:
    def __init__(self, engine: Engine, iris: Iris) -> None:
        self._engine = engine
        self._iris = iris

    def heads(self) -> dict[Feed, Head]:
        heads = {}
        for feed, text in self._engine.select("log-heads"):
            length, at = text.value.split()
            heads[feed] = Head(int(length), datetime.fromisoformat(at))
        return heads

    def read(self, feed: Feed, head: Head | None, after: Position | None, until: datetime) -> Iterator[Entry]:
        """Each resource's last entry up to `until`, if that is past `after`. Later commits do not alter the answer."""
        if head is None or (after and after >= Position.past(head.at)):
            return
        first = self._first_past(feed, head, after) if after else 0
        for start in range(first, head.length, _BATCH):
            numbers = range(start, min(start + _BATCH, head.length))
            for entry, last_logged in self._entries(feed, numbers):
                if entry.at > until:
                    return
                is_last = last_logged == entry.at
                if is_last or (last_logged > until and not self._is_superseded(feed, entry, until)):
                    yield entry

    def _entries(self, feed: Feed, numbers: range) -> list[tuple[Entry, datetime]]:
        """These entries in order, each with the time of its resource's last entry in the feed."""
        nodes = [_entry_node(feed, number) for number in numbers]
        rows = self._engine.select("log-entries", entries=nodes, latest=QK.published if feed == PUBLIC else QK.changed)
        restamps = read_restamps(self._engine, {row[1] for row in rows}) if feed == PUBLIC else {}
        entries = []
        for at, record, kind, last_logged, workspace, created in rows:
            name = self._iris.workspace_name(workspace.value)
            entry = Entry(time_of(at), record, Change(kind), name, time_of(created))
            entries.append((entry, datestamp_of(time_of(last_logged), restamps.get(record))))
        return sorted(entries, key=lambda pair: pair[0].position)

    def _is_superseded(self, feed: Feed, entry: Entry, until: datetime) -> bool:
        """Whether the feed has a later entry for the same resource, up to `until`."""
        rows = self._engine.select("log-entries-for", resource=entry.record)
        return any(node.value.startswith(f"{feed.value}:") and entry.at < time_of(at) <= until for node, at in rows)

    def _first_past(self, feed: Feed, head: Head, after: Position) -> int:
        """The number of the first entry past a position.

        An exponential search from the end, so the cost depends on the number of changes and not on the feed's length.
        """
        low = high = head.length
        stride = 1
        while low > 0 and self._position(feed, low - 1) > after:
            high = low - 1
            low = max(0, low - stride)
            stride *= 2
        return bisect_right(range(head.length), after, low, high, key=lambda number: self._position(feed, number))

    def _position(self, feed: Feed, number: int) -> Position:
        (node,) = self._engine.nodes(graphs.METADATA, [_entry_node(feed, number)]).values()
        return Position(node.time(QK.at), iri_of(node.iri(QK.entryFor)).value)
