"""Reports of all that a caller may read, or of what changed in it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import islice, takewhile

from pyoxigraph import NamedNode

from quadkeep.model.access import Access
from quadkeep.model.accounts import ANONYMOUS, Caller
from quadkeep.model.resources.resource import Resource
from quadkeep.model.views import View
from quadkeep.services.harvesting.plan import Cursor, HarvestRequest, Plan
from quadkeep.services.reading.presenting import with_members
from quadkeep.services.service import Service
from quadkeep.storage.records.changelog import Entry

_BATCH = 100


@dataclass(frozen=True)
class Item:
    resource: Resource
    view: View | None
    """None if the resource has left the caller's view."""

    @property
    def iri(self) -> NamedNode:
        return self.resource.iri


@dataclass(frozen=True)
class Harvest:
    through: datetime
    """The last commit covered. It is the last that this caller could see, so a draft does not move it for others."""
    items: Iterator[Item]
    next: Cursor | None


class Harvesting(Service):
    def harvest(self, caller: Caller, request: HarvestRequest) -> Harvest:
        state = self._store.state
        only, bounded = None, request.since is not None
        if request.workspace:
            only = Access(caller, state.site).workspace(request.workspace, formerly=bounded).name
        reader = ANONYMOUS if request.published_only else caller
        plan = Plan(self._store, state, Access(reader, state.site), only, request)
        entries, cursor = plan.entries(), None
        if request.limit and len(edge := list(islice(plan.entries(), request.limit - 1, request.limit + 1))) == 2:
            last = edge[0].position
            entries = takewhile(lambda entry: entry.position <= last, entries)
            cursor = Cursor(plan.through, *last)
        return Harvest(plan.through, self._items(reader, entries, removals=bounded), cursor)

    def _items(self, reader: Caller, entries: Iterator[Entry], *, removals: bool) -> Iterator[Item]:
        """Resources are read as they are now. One that changed after the harvest began comes again in the next."""
        records = self._store.records
        while batch := [entry.record for entry in islice(entries, _BATCH)]:
            resources = records.load_all(batch)
            access = self._access(reader)
            for resource in map(resources.__getitem__, batch):
                if view := access.view(resource):
                    yield Item(resource, with_members(records, access, resource, view))
                elif removals:
                    yield Item(resource, None)
