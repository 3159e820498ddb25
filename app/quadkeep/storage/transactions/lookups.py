"""Lets a transaction ask the store about each IRI once. Several rules ask alike, and many resources link alike."""

from collections.abc import Callable, Collection, Iterable
from typing import Generic, TypeVar

from pyoxigraph import NamedNode

_Answer = TypeVar("_Answer")


class Lookup(Generic[_Answer]):
    def __init__(self, read: Callable[[list[NamedNode]], Iterable[tuple[NamedNode, _Answer]]]) -> None:
        """`read` gives each of some IRIs with each of its answers."""
        self._read = read
        self._answers: dict[NamedNode, list[_Answer]] = {}

    def pairs(self, iris: Collection[NamedNode]) -> list[tuple[NamedNode, _Answer]]:
        answers = self._answers
        if missing := [iri for iri in iris if iri not in answers]:
            found: dict[NamedNode, list[_Answer]] = {iri: [] for iri in missing}
            for iri, answer in self._read(list(found)):
                found[iri].append(answer)
            answers.update(found)
        return [(iri, answer) for iri in iris for answer in answers[iri]]
