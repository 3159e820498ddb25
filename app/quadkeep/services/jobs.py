"""What long jobs share."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from pyoxigraph import NamedNode

from quadkeep.storage.records.changelog import PUBLIC, Feed, Head, Position
from quadkeep.storage.store import Store


@dataclass(frozen=True)
class Progress:
    stage: str
    done: int
    total: int | None = None


def changed_since(store: Store, reached: Mapping[Feed, Head]) -> Iterator[list[NamedNode]]:
    """Each resource that has changed since the log had these heads, tombstones included, a batch at a time."""
    for feed, head in sorted(store.state.heads.items(), key=str):
        if feed == PUBLIC:
            continue
        after = Position.past(reached[feed].at) if feed in reached else None
        latest = store.log.latest(store.log.read(feed, head, after, head.at))
        iris = (state.iri for _, state in latest if state.node == state.iri)
        while batch := list(islice(iris, 100)):
            yield batch
