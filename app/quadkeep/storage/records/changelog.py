"""The change log: a feed for the public, one for the members of each workspace, and one for relations.

A feed's entries are in the order of (time, IRI), on pages that are numbered without gaps. A page is one literal.
Oxigraph has no range index, so "since T" is a search by number. Separate feeds keep all that the public sees still
while drafts move.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from pyoxigraph import NamedNode

from quadkeep.rdf.terms import format_time
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import Engine
from quadkeep.storage.graphs import Lines
from quadkeep.storage.nodes import line
from quadkeep.storage.records.resources import Records
from quadkeep.storage.records.spent_pages import SpentPages
from quadkeep.storage.records.states import StoredState
from quadkeep.storage.records.tombstones import archived_at
from quadkeep.storage.sparql import Update, batches

Feed = NamedNode

PUBLIC = graphs.internal("feed", "public")
PAGE_SIZE = 200

_STATES_AT_A_TIME = 200
_MOST_REMEMBERED = 10_000
_AFTER_EVERY_IRI = "\U0010ffff"


@lru_cache(maxsize=4096)
def feed_of(workspace: str) -> Feed:
    """The feed for a workspace's members. Relations, which have no workspace, share that of the empty name."""
    return graphs.internal("feed", "members", workspace)


class Change(StrEnum):
    PLAIN = "change"
    READER_DEPENDENT = "reader-dependent"
    """Of a resource whose view also depends on what else its reader may read."""
    REMOVAL = "removal"


_CHANGES = {change.value: change for change in Change}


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
    """The end of a feed: how many pages it has, and the time of the last entry."""

    pages: int
    at: datetime


class Entry(NamedTuple):
    """It starts with its position, so entries sort as a feed has them."""

    at: datetime
    iri: str
    change: Change
    workspace: str
    created: datetime
    is_public: bool
    until: datetime | None = None
    """The time up to which it was read. A later entry for the same resource does not supersede it."""
    own_page: int | None = None
    """The number of the page that it was read from, if it is alone there."""

    @property
    def position(self) -> Position:
        return Position(self.at, self.iri)


def append(update: Update, feed: Feed, head: Head | None, entries: Iterable[Entry]) -> Head:
    """Adds the entries of one commit, and returns the feed's new head."""
    in_order = sorted(entries)
    first = head.pages if head else 0
    pages = [page_line(feed, number, page) for number, page in enumerate(batches(in_order, PAGE_SIZE), first)]
    new_head = Head(first + len(pages), in_order[-1].at)
    old, new = ({_end_line(feed, head)}, {_end_line(feed, new_head)}) if head else (set(), head_record(feed, new_head))
    update.change({graphs.METADATA: old}, {graphs.METADATA: new.union(pages)})
    return new_head


def page_line(feed: Feed, number: int, entries: Sequence[Entry]) -> str:
    lines = [
        "\t".join([format_time(entry.at), entry.iri, entry.change, entry.workspace, format_time(entry.created)])
        for entry in entries
    ]
    return line(_page_node(feed, number), QK.entries, "\n".join(lines))


def head_record(feed: Feed, head: Head | None) -> Lines:
    return {line(feed, RDF.type, QK.Feed), _end_line(feed, head)} if head else set()


def _end_line(feed: Feed, head: Head) -> str:
    return line(feed, QK.pages, f"{head.pages} {format_time(head.at)}")


def superseded_line(iri: NamedNode, at: datetime, *, is_public: bool) -> str:
    """Records the time of an entry that is no longer the resource's last. Its state has only that of the last."""
    return line(_superseded_node(iri, is_public=is_public), QK.at, format_time(at))


def _superseded_node(iri: NamedNode, *, is_public: bool) -> NamedNode:
    return graphs.internal("superseded", "public" if is_public else "members", graphs.key_of(iri))


def _page_node(feed: Feed, number: int) -> NamedNode:
    return NamedNode(f"{feed.value}:page:{number}")


class ChangeLog:
    def __init__(self, engine: Engine, records: Records) -> None:
        self._engine = engine
        self._records = records
        self._spent = SpentPages()

    def heads(self) -> dict[Feed, Head]:
        heads = {}
        for feed, text in self._engine.select("log-heads"):
            pages, at = text.value.split()
            heads[feed] = Head(int(pages), datetime.fromisoformat(at))
        return heads

    def read(self, feed: Feed, head: Head | None, after: Position | None, until: datetime) -> Iterator[Entry]:
        """The entries past `after` and up to `until`. Some may be superseded, which `latest` leaves out."""
        if head is None or (after and after >= Position.past(head.at)):
            return
        first, count = self._first_page_past(feed, head, after) if after else 0, 1
        remaining = self._spent.others(feed, range(first, head.pages), until)
        while numbers := list(islice(remaining, count)):
            entries = self._entries(feed, numbers, until)
            for entry in entries:
                if entry.at > until:
                    return
                if after is None or entry.position > after:
                    yield entry
            # A page has one entry or many, so the next look-up goes by what this one gave.
            count = min(4 * count, max(1, PAGE_SIZE * len(numbers) // len(entries)))

    def latest(self, entries: Iterable[Entry]) -> Iterator[tuple[Entry, StoredState]]:
        """Each resource's last entry, with its present state. Later commits do not alter which entries those are."""
        # Without this, a resource that changes meanwhile would have its whole past read for each of its entries.
        last_by = lru_cache(_MOST_REMEMBERED)(self._last_superseded_by)
        for batch in batches(entries, _STATES_AT_A_TIME):
            iris = [NamedNode(entry.iri) for entry in batch]
            states = self._records.states(dict.fromkeys(iris))
            for entry, iri in zip(batch, iris, strict=True):
                state = states[iri]
                while (predecessor := state.predecessor) and entry.at <= archived_at(predecessor):
                    state = self._records.states([predecessor])[predecessor]
                last = state.datestamp if entry.is_public else state.changed
                if last is None or last == entry.at:
                    yield entry, state
                elif entry.until and last > entry.until:
                    last = last_by(_superseded_node(state.iri, is_public=entry.is_public), entry.until)
                    if last is None or last <= entry.at:
                        yield entry, state
                    else:
                        self._note_superseded(entry, last)
                elif last > entry.at:
                    self._note_superseded(entry, last)

    def _note_superseded(self, entry: Entry, by: datetime) -> None:
        if entry.own_page is not None:
            self._spent.note(PUBLIC if entry.is_public else feed_of(entry.workspace), entry.own_page, by)

    def _last_superseded_by(self, node: NamedNode, until: datetime) -> datetime | None:
        times = (datetime.fromisoformat(at.value) for _, at in self._engine.values([node], QK.at, graphs.PRIVATE))
        return max((at for at in times if at <= until), default=None)

    def _entries(self, feed: Feed, numbers: Sequence[int], until: datetime | None = None) -> list[Entry]:
        nodes = [_page_node(feed, number) for number in numbers]
        pages = self._engine.texts(nodes, QK.entries, graphs.METADATA)
        is_public, read_time = feed == PUBLIC, datetime.fromisoformat
        entries = []
        for number, node in zip(numbers, nodes, strict=True):
            rows = [row.split("\t") for row in pages[node].split("\n")]
            own_page = number if len(rows) == 1 else None
            entries += [
                Entry(read_time(at), iri, _CHANGES[change], workspace, read_time(created), is_public, until, own_page)
                for at, iri, change, workspace, created in rows
            ]
        return entries

    def _first_page_past(self, feed: Feed, head: Head, after: Position) -> int:
        """The number of the first page that ends past a position.

        An exponential search from the end, so the cost depends on the number of changes and not on the feed's length.
        """

        def end_of(number: int) -> Position:
            return self._entries(feed, [number])[-1].position

        low = high = head.pages
        stride = 1
        while low > 0 and end_of(low - 1) > after:
            high = low - 1
            low = max(0, low - stride)
            stride *= 2
        return bisect_right(range(head.pages), after, low, high, key=end_of)
