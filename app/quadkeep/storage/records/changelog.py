"""The change log: a feed for the public, one for the members of each workspace, and one for relations.

A feed's entries are numbered without gaps in the order of (time, IRI). Oxigraph has no range index, so "since T" is
a search by number. Separate feeds keep all that the public sees still while drafts move.
"""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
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
from quadkeep.storage.records.tombstones import iri_of
from quadkeep.storage.sparql import Update

Feed = NamedNode
PUBLIC = graphs.internal("feed", "public")

_BATCH = 200


def feed_of(workspace: str) -> Feed:
    """Relations, which have no workspace, share the feed of the empty name."""
    return graphs.internal("feed", "members", workspace)


class Change(Enum):
    PLAIN = QK.Change
    READER_DEPENDENT = QK.LeaningChange
    """Of a resource whose view also depends on what else its reader may read."""
    REMOVAL = QK.Removal


class Position(NamedTuple):
    at: datetime
    iri: str

    @classmethod
    def before(cls, at: datetime) -> "Position":
        return cls(at, "")

    @classmethod
    def past(cls, at: datetime) -> "Position":
        return cls(at, "\U0010ffff")


@dataclass(frozen=True)
class Head:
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
    """Enters the resources that one commit changed."""
    length = head.length if head else 0
    for number, iri in enumerate(sorted(changes, key=lambda each: each.value), length):
        kind = changes[iri].value
        update.insert(graphs.METADATA, describe(_entry(feed, number), {QK.at: at, QK.entryFor: iri, QK.kind: kind}))
    longer = Head(length + len(changes), at)
    update.change({graphs.METADATA: _head_record(feed, head)}, {graphs.METADATA: _head_record(feed, longer)})
    return longer


def _head_record(feed: Feed, head: Head | None) -> set[Triple]:
    return describe(feed, {RDF.type: QK.Feed, QK.head: f"{head.length} {format_time(head.at)}"}) if head else set()


def _entry(feed: Feed, number: int) -> NamedNode:
    return NamedNode(f"{feed.value}:{number}")


class ChangeLog:
    def __init__(self, engine: Engine, iris: Iris) -> None:
        self._engine = engine
        self._iris = iris

    def heads(self) -> dict[Feed, Head]:
        spelt = {feed: head.value.split() for feed, head in self._engine.select("log-heads")}
        return {feed: Head(int(length), datetime.fromisoformat(at)) for feed, (length, at) in spelt.items()}

    def read(self, feed: Feed, head: Head | None, after: Position | None, until: datetime) -> Iterator[Entry]:
        """Each resource's last entry up to `until`, if that is past `after`. Later commits do not alter the answer."""
        if head is None or (after and after >= Position.past(head.at)):
            return
        latest = QK.published if feed == PUBLIC else QK.changed
        for start in range(self._first_past(feed, head, after) if after else 0, head.length, _BATCH):
            nodes = [_entry(feed, number) for number in range(start, min(start + _BATCH, head.length))]
            rows = self._engine.select("log-entries", entries=nodes, latest=latest)
            for entry, last in sorted(map(self._row, rows), key=lambda pair: pair[0].position):
                if entry.at > until:
                    return
                if last == entry.at or (last > until and not self._is_repeated(feed, entry, until)):
                    yield entry

    def _row(self, row: Sequence[NamedNode]) -> tuple[Entry, datetime]:
        at, iri, kind, latest, workspace, created = row
        name = self._iris.workspace_name(workspace.value)
        return Entry(time_of(at), iri, Change(kind), name, time_of(created)), time_of(latest)

    def _is_repeated(self, feed: Feed, entry: Entry, until: datetime) -> bool:
        rows = self._engine.select("log-entries-for", resource=entry.record)
        return any(node.value.startswith(f"{feed.value}:") and entry.at < time_of(at) <= until for node, at in rows)

    def _first_past(self, feed: Feed, head: Head, after: Position) -> int:
        # Striding back from the end makes the cost depend on the number of changes, not on the length of the feed.
        low, high, stride = head.length, head.length, 1
        while low > 0 and self._position(feed, low - 1) > after:
            low, high, stride = max(0, low - stride), low - 1, stride * 2
        return bisect_right(range(head.length), after, low, high, key=lambda number: self._position(feed, number))

    def _position(self, feed: Feed, number: int) -> Position:
        (node,) = self._engine.nodes(graphs.METADATA, [_entry(feed, number)]).values()
        return Position(node.time(QK.at), iri_of(node.iri(QK.entryFor)).value)
