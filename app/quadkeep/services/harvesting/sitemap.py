"""The public pages that search engines should know of."""

from datetime import datetime
from math import ceil

from pyoxigraph import NamedNode

from quadkeep.errors import NotFound
from quadkeep.model.accounts import ANONYMOUS
from quadkeep.services.reading.presenting import readable_among
from quadkeep.services.service import Service
from quadkeep.storage.search.entries import Sort
from quadkeep.storage.search.fields import Key
from quadkeep.storage.search.queries import having

FILE_SIZE = 10_000
"""The protocol allows 50,000 addresses in 50 MB. Fewer are quicker to answer, and fit however long they are."""

_PATIENCE = 5.0


class Sitemap(Service):
    """Whoever asks, it lists what the public may read, less content models and relations."""

    def files(self) -> int:
        """How many there are. The first has the home page, so there is always one."""
        return max(1, ceil(len(self._listed()) / FILE_SIZE))

    def file(self, number: int) -> list[tuple[NamedNode, datetime]]:
        """The resources of one file, counted from 1, each with when it last changed for the public."""
        if not 1 <= number <= self.files():
            raise NotFound(f"The sitemap has no file {number}. /sitemap.xml lists its files.")
        records = self._store.records
        iris = [NamedNode(iri) for iri in self._listed()[(number - 1) * FILE_SIZE : number * FILE_SIZE]]
        states = records.states(iris)
        # The page of a surrogate opens only for those who may read its origin.
        origins = {iri: origin for iri, state in states.items() if (origin := state.origin)}
        open_origins = {
            origin.iri for origin, _ in readable_among(records, self._access(ANONYMOUS), {*origins.values()})
        }
        listed = [iri for iri in iris if iri not in origins or origins[iri] in open_origins]
        return [(iri, datestamp) for iri in listed if (datestamp := states[iri].datestamp)]

    def _listed(self) -> list[str]:
        """In the order of their IRIs, which no edit changes."""
        public = self._store.index.current(_PATIENCE).seen_by(self._access(ANONYMOUS).reader)
        ordinary = having(Key.SORT, [Sort.NAMED.value, Sort.NAMELESS.value])
        return public.remember("sitemap", lambda: sorted(public.terms(ordinary, Key.URI)))
