"""What OAI-PMH needs of the published view. It reads the same change log as /harvest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import Refusal, Unavailable
from quadkeep.model.accounts import ANONYMOUS, Workspace
from quadkeep.services.harvesting.harvest import Harvesting, Item
from quadkeep.services.harvesting.plan import Cursor, HarvestRequest
from quadkeep.services.reading.dublin_core import dublin_core_statements
from quadkeep.services.reading.presenting import Opened, with_members
from quadkeep.services.service import Service
from quadkeep.values import value

PAGE = 100


@dataclass(frozen=True)
class Selection:
    start: datetime | None = None
    end: datetime | None = None
    workspace: str | None = None
    resume: Cursor | None = None


@value
class DatedItem(Item):
    datestamp: datetime


class Oai(Service):
    @property
    def earliest(self) -> datetime:
        return self._store.founded

    def now(self) -> datetime:
        """Harvesters pass this as their next `from`, so it is no later than any commit that is still to show."""
        return self._store.horizon()

    def sets(self) -> list[Workspace]:
        return [workspace for _, workspace in sorted(self._store.site.workspaces.items()) if workspace.public]

    def item(self, iri: NamedNode) -> DatedItem | None:
        """None for what has never been published."""
        resource = next((holder for holder in self._store.records.lineage(iri) if holder.published), None)
        if resource is None or resource.iri != iri:
            return None
        access = self._access(ANONYMOUS)
        view = access.view(resource)
        item = Item(resource, with_members(self._store.records, access, resource, view) if view else None)
        return self._dated([item])[0]

    def page(self, selection: Selection) -> tuple[list[DatedItem], Cursor | None]:
        """Deleted records are included, with or without a start."""
        start, end = selection.start or self.earliest, selection.end
        request = HarvestRequest(
            since=start,
            inclusive=True,
            until=end,
            published_only=True,
            workspace=selection.workspace,
            limit=PAGE,
            resume=selection.resume,
        )
        while True:
            harvest = Harvesting(self._store).harvest(ANONYMOUS, request)
            items = [item for item in self._dated(list(harvest.items)) if end is None or item.datestamp <= end]
            if items or harvest.next is None:
                return items, harvest.next
            request = replace(request, resume=harvest.next)

    def dublin_core(self, item: Item) -> Sequence[Triple]:
        """Empty where it would come from an origin that is not public, or where the model's mapping fails."""
        assert item.view is not None
        try:
            return dublin_core_statements(self._store, Opened(item.resource, item.view, self._access(ANONYMOUS)))
        except Unavailable:
            raise
        except Refusal:
            return []

    def _dated(self, items: Sequence[Item]) -> list[DatedItem]:
        return [DatedItem(item.resource, item.view, item.resource.datestamp or item.resource.changed) for item in items]
