"""Tells without a look-up that the default graph says nothing of an IRI.

A write asks about each IRI that it brings or links to, and nearly always finds nothing. RocksDB must search each of its
tables to learn that.
"""

from collections.abc import Iterable

from pyoxigraph import NamedNode

_SLOTS = 2**23
"""With 100,000 resources, about one absent IRI in twenty shares its slot, and is looked up after all."""


class SubjectFilter:
    """A Bloom filter with one hash. It takes IRIs in angle brackets, and forgets none."""

    def __init__(self) -> None:
        self._slots = bytearray(_SLOTS)
        self.is_complete = False
        """Until it has each subject of the store, it rules nothing out."""

    def add(self, subjects: Iterable[str]) -> None:
        """Call this before they are stored."""
        for subject in subjects:
            self._slots[hash(subject) % _SLOTS] = 1

    def possible(self, subjects: Iterable[NamedNode]) -> Iterable[NamedNode]:
        slots = self._slots
        return [node for node in subjects if slots[hash(str(node)) % _SLOTS]] if self.is_complete else subjects
