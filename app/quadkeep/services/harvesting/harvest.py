"""Reports of all that a caller may read, or of what changed in it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import islice, takewhile

from pyoxigraph import NamedNode

from quadkeep.model.access import Access
from quadkeep.model.accounts import ANONYMOUS, Caller
from quadkeep.model.resources.resource import Resource
from quadkeep.model.views import View, with_inferred_types
from quadkeep.services.harvesting.plan import Cursor, HarvestRequest, Plan
from quadkeep.services.reading.presenting import with_members
from quadkeep.services.service import Service
from quadkeep.storage.records.changelog import Position
from quadkeep.storage.records.states import StoredState
from quadkeep.values import value

_BATCH = 200


@value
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
        has_start = request.since is not None
        only = None
        if request.workspace:
            only = Access(caller, state.site).workspace(request.workspace, formerly=has_start).name
        reader = ANONYMOUS if request.published_only else caller
        plan = Plan(self._store, state, Access(reader, state.site), only, request)
        entries = plan.entries()
        cursor = None
        if request.limit and (last := _end_of_page(plan, request.limit)):
            entries = takewhile(lambda logged: logged[0].position <= last, entries)
            cursor = Cursor(plan.through, last.at, last.iri)
        return Harvest(plan.through, self._items(reader, (state for _, state in entries), request), cursor)

    def _items(self, reader: Caller, states: Iterator[StoredState], request: HarvestRequest) -> Iterator[Item]:
        """Resources are read as they are now. One that changed after the harvest began comes again in the next."""
        records = self._store.records
        for resources in records.in_batches(states, _BATCH):
            access = self._access(reader)
            for resource in resources.values():
                if view := access.view(resource):
                    view = with_members(records, access, resource, view)
                    yield Item(resource, with_inferred_types(view, access.site) if request.inferred else view)
                elif request.since is not None:
                    yield Item(resource, None)


def _end_of_page(plan: Plan, limit: int) -> Position | None:
    """The position of the page's last entry, or None if no entry follows the page."""
    last_and_next = list(islice(plan.entries(), limit - 1, limit + 1))
    return last_and_next[0][0].position if len(last_and_next) == 2 else None
