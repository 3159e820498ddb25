"""Tells without a look-up that the default graph lacks a subject, or that subject's statements of some property.

A write asks about each IRI that it brings or links to, and nearly always finds nothing. RocksDB must search each of its
tables to learn that.
"""

from collections.abc import Collection, Iterable

from pyoxigraph import NamedNode

from quadkeep.rdf.vocabulary import QK

_SLOTS = 2**23
"""With 100,000 resources, about one absent IRI in twenty shares its slot with another."""
_OTHERS, _ANY = 1, 0xFF
_BITS = {str(QK.partOf): 2, str(QK.wasPartOf): 4}
"""A resource that others link to has a state, and rarely these."""


class SubjectFilter:
    """A Bloom filter with a byte for each subject, whose bits stand for properties. It forgets nothing."""

    def __init__(self) -> None:
        self._slots = bytearray(_SLOTS)
        self.is_complete = False
        """Until it has each statement of the store, it rules nothing out."""

    def add(self, statements: Iterable[str]) -> None:
        """Takes the start of each, as N-Triples spells it. Call this before they are stored, and one at a time."""
        for statement in statements:
            subject, predicate, _ = statement.split(" ", 2)
            self._slots[hash(subject) % _SLOTS] |= _BITS.get(predicate, _OTHERS)

    def possible(self, subjects: Iterable[NamedNode], predicates: Collection[NamedNode] = ()) -> Iterable[NamedNode]:
        """Those that may have one of the properties, or any property if none is named."""
        if not self.is_complete:
            return subjects
        slots, bits = self._slots, sum({_BITS.get(str(predicate), _OTHERS) for predicate in predicates}) or _ANY
        return [node for node in subjects if slots[hash(str(node)) % _SLOTS] & bits]
