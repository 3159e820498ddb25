"""Finds the term that a writer probably meant, where a class or a property is unknown and one like it is not."""

import re
from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

from pyoxigraph import NamedNode

_NAMESPACE_AND_NAME = re.compile(r"(.*[/#:])([^/#:]{1,80})")
_NUMBER = re.compile(r"\d{3,}")
_LONGEST_IRI = 300
_SHORTEST_NAME = 3
_LONG_NAME = 10
"""From this length on, two letters may be wrong."""


class NearMisses:
    """Among terms of one sort, such as the classes. Only those in the same namespace are compared."""

    def __init__(self, terms: Iterable[NamedNode]) -> None:
        self._names: dict[str, dict[str, NamedNode]] = defaultdict(dict)
        for term in sorted(terms, key=str):
            if parts := _NAMESPACE_AND_NAME.fullmatch(term.value):
                self._names[parts[1]].setdefault(_plain(parts[2]), term)
        self._remembered = lru_cache(maxsize=4096)(self._nearest)

    def meant_by(self, unknown: NamedNode) -> NamedNode | None:
        return self._remembered(unknown.value) if len(unknown.value) <= _LONGEST_IRI else None

    def _nearest(self, iri: str) -> NamedNode | None:
        parts = _NAMESPACE_AND_NAME.fullmatch(iri)
        if parts is None or not (names := self._names.get(parts[1])):
            return None
        name = _plain(parts[2])
        # Each numbered term is one digit away from others, which says nothing.
        if name in names or len(name) < _SHORTEST_NAME or _NUMBER.search(parts[2]):
            return names.get(name)
        wrong = 2 if len(name) >= _LONG_NAME else 1
        alike = [other for other in names if abs(len(other) - len(name)) <= wrong]
        nearest = get_close_matches(name, alike, n=1, cutoff=0.999 - wrong / len(name))
        return names[nearest[0]] if nearest else None


def _plain(name: str) -> str:
    """Without what tells only how a name is written: capitals, joining marks and leading zeros."""
    return re.sub(r"[_-]|(?<!\d)0+(?=\d)", "", name.lower())
