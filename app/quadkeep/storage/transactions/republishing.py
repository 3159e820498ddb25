"""Carries a change of the site to more resources than one commit should hold, such as all that use a hidden property.

The first commit changes the site, so reads and harvests follow at once. The graphs for SPARQL and the search index are
copies, and follow slice by slice. No other write comes in between, and a slice can be taken twice.
"""

from collections.abc import Callable, Collection, Iterable
from contextlib import AbstractContextManager
from dataclasses import replace

from pyoxigraph import NamedNode

from quadkeep.model.site import Site
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import Engine
from quadkeep.storage.graphs import Graphs
from quadkeep.storage.nodes import describe
from quadkeep.storage.progress import ProgressLog
from quadkeep.storage.records.resources import Records
from quadkeep.storage.sparql import batches
from quadkeep.storage.transactions.renaming import terms_read_otherwise
from quadkeep.storage.transactions.site_changes import former_site, touched_by
from quadkeep.storage.transactions.slices import Slice
from quadkeep.storage.transactions.transaction import Transaction

_RESOURCES_AT_A_TIME = 200
_SMALL_THINGS_AT_A_TIME = 1000
_CURSOR = graphs.internal("site", "republished")

Committing = Callable[[Slice | None], AbstractContextManager[Transaction]]
"""Opens a transaction, for a writer who has the lock already."""


class Republisher:
    def __init__(
        self, engine: Engine, records: Records, site: Site, former: Site | None, committing: Committing
    ) -> None:
        """Without `former`, which is the site before the change, it goes on with what an earlier process began."""
        self._records, self._committing = records, committing
        self._site, self._former = site, former or former_site(site)
        self._cursor = engine.texts([_CURSOR], QK.at, graphs.PRIVATE).get(_CURSOR)
        """The last IRI up to which all is done, or the empty text once the terms are."""

    def run(self) -> None:
        if self._cursor is None:
            self._take(Slice(self._former, terms=terms_read_otherwise(self._former, self._site)), cursor="")
        done = self._cursor or ""
        due = sorted(iri.value for iri in touched_by(self._former, self._site, self._records) if iri.value > done)
        progress = ProgressLog("Republishing resources", len(due))
        for batch in batches(due, _RESOURCES_AT_A_TIME):
            self._take(Slice(self._former, list(map(NamedNode, batch))), cursor=batch[-1])
            progress.advance(len(batch))
        with self._committing(None) as change:
            change.site = replace(change.site, republishing=None)
            change.repairs.append((_cursor_record(self._cursor), {}))

    def _take(self, first: Slice, cursor: str) -> None:
        """The cursor moves once all that the slice left over is done too, since only taking it again finds that."""
        self._commit_with_overflow(first)
        with self._committing(None) as change:
            change.repairs.append((_cursor_record(self._cursor), _cursor_record(cursor)))
        self._cursor = cursor

    def _commit_with_overflow(self, taken: Slice) -> None:
        with self._committing(taken):
            pass
        for resources in _in_order(taken.left_dependents, _RESOURCES_AT_A_TIME):
            self._commit_with_overflow(Slice(self._former, resources, leaves_dependents=False))
        for memberships in batches(taken.left_memberships, _SMALL_THINGS_AT_A_TIME):
            self._commit_with_overflow(Slice(self._former, memberships=memberships))
        for records in _in_order(taken.left_records, _SMALL_THINGS_AT_A_TIME):
            with self._committing(None) as change:
                change.outdated_records.update(records)


def _in_order(iris: Collection[NamedNode], size: int) -> Iterable[list[NamedNode]]:
    return batches(sorted(iris, key=str), size)


def _cursor_record(cursor: str | None) -> Graphs:
    return {graphs.PRIVATE: describe(_CURSOR, {QK.at: cursor})}
