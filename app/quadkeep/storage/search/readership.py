"""Who reads one document of the index."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Self

from quadkeep.model.resources.audiences import (
    THE_PUBLIC,
    UNRESTRICTED,
    Audience,
    Principal,
    Reader,
    any_of,
    read_audience,
    spell_audience,
)
from quadkeep.model.resources.resource import Resource
from quadkeep.model.site import Site
from quadkeep.model.views import View, view_for
from quadkeep.storage.search.fields import Key
from quadkeep.storage.search.queries import Query, both, either, having

# Most readers see nearly what one of these two does, and a filter that says so is quicker than a list of readerships.
_USUAL_READERS = {"public": THE_PUBLIC, "unrestricted": UNRESTRICTED}


@dataclass(frozen=True)
class Readership:
    """The readers of one document: those who are in the audience and hold none of the `excluded` principals.

    A reader is in at most one readership of a resource, so a search finds each resource once.
    """

    audience: Audience
    excluded: frozenset[Principal]

    @classmethod
    def among(cls, terms: Collection[str]) -> list[Self]:
        """Those that these terms of the index spell."""
        spelt = (term.partition("\n") for term in terms if term not in _USUAL_READERS)
        return [cls(read_audience(audience), frozenset(excluded.split())) for audience, _, excluded in spelt]

    def __str__(self) -> str:
        return f"{spell_audience(self.audience)}\n{' '.join(sorted(self.excluded))}"

    @property
    def terms(self) -> list[str]:
        return [str(self), *(name for name, reader in _USUAL_READERS.items() if self.includes(reader))]

    def includes(self, reader: Reader) -> bool:
        return reader.is_in(self.audience) and not any(reader.holds(principal) for principal in self.excluded)


def views_of(resource: Resource, site: Site) -> Iterator[tuple[Readership, Reader, View]]:
    """Each view of the resource, with its readers and with what each of them is sure to hold.

    The view depends on whether a reader may read all of the resource, and all of its origin. Each case is tried.
    """
    full_readers = {resource.full_readers}
    if resource.origin:
        full_readers.add(resource.origin.resource.full_readers)
    admitted = frozenset(principal for choice in resource.audience for principal in choice)
    for size in range(len(full_readers), -1, -1):
        for held in map(frozenset, combinations(full_readers, size)):
            excluded = frozenset(full_readers) - held
            if view := view_for(Reader((admitted - excluded) | held), resource, site):
                audience = resource.audience.union(*(any_of(principal) for principal in held))
                yield Readership(audience, excluded), Reader(held), view


def readable_by(reader: Reader, readerships: Collection[Readership]) -> Query:
    """The documents that the reader may read."""

    def of(someone: Reader) -> set[str]:
        return {str(readership) for readership in readerships if readership.includes(someone)}

    own = of(reader)
    usual = {name: of(someone) for name, someone in _USUAL_READERS.items()}
    nearest = min(usual, key=lambda name: len(usual[name] ^ own))
    shared = both(having(Key.READERSHIP, [nearest]), without=[having(Key.READERSHIP, usual[nearest] - own)])
    return either([shared, having(Key.READERSHIP, own - usual[nearest])])
