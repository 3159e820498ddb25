"""What long jobs share."""

from collections.abc import Iterator
from dataclasses import dataclass

from quadkeep.model.resource import Resource
from quadkeep.storage.changelog import PUBLIC
from quadkeep.storage.sparql import batches
from quadkeep.storage.store import Store


@dataclass(frozen=True)
class Progress:
    stage: str
    done: int
    total: int | None = None


def all_resources(store: Store) -> Iterator[list[Resource]]:
    """Every resource once, tombstones included, a batch at a time."""
    for feed, head in sorted(store.state.heads.items(), key=str):
        if feed != PUBLIC:
            for batch in batches(entry.iri for entry in store.log.read(feed, head, None, head.at)):
                yield list(store.records.load_all(batch).values())
