"""The queue, what was sent back, and what changed between versions."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from pyoxigraph import NamedNode

from quadkeep.model.accounts import Caller, Role, Workspace
from quadkeep.model.resources.content_models import Cascade, Kind
from quadkeep.model.resources.lifecycle import Status, Transition
from quadkeep.model.resources.memberships import in_order
from quadkeep.model.resources.resource import Resource
from quadkeep.model.views import View, view_for
from quadkeep.services.curating.base import CuratingService, Linker
from quadkeep.services.curating.changes import BRIEF, FULL, Changes, changes_between
from quadkeep.services.curating.standing import Standing
from quadkeep.services.reading.dissemination import Dissemination
from quadkeep.services.reading.presenting import open_for_reading, readable_among, with_members
from quadkeep.services.reading.work import Work
from quadkeep.services.writing.workflow import WorkFilter, Workflow
from quadkeep.storage.records.resources import LostVersion

_MAX_COUNTED = 100


@dataclass(frozen=True)
class Review:
    standing: Standing
    changes: Changes | None
    """Since the release. None unless it is pending or submitted."""
    takes_members_along: bool
    """Whether its next transition moves its members too."""


@dataclass(frozen=True)
class SentBack:
    count: int
    example: Standing

    @property
    def may_be_more(self) -> bool:
        return self.count >= _MAX_COUNTED


class Reviewing(CuratingService):
    def standing(self, caller: Caller, iri: NamedNode) -> Standing:
        return self._standing(open_for_reading(self._store, caller, iri).resource, self._linker(caller))

    def manageable(self, caller: Caller, iri: NamedNode) -> Standing:
        """The standing, for a caller who has logged in. Such a one can at least tag the resource."""
        self._access(caller).require_login()
        return self.standing(caller, iri)

    def review(self, caller: Caller, iri: NamedNode) -> Review:
        return self._review(self.standing(caller, iri), self._linker(caller))

    def queue(self, caller: Caller, wanted: WorkFilter, offset: int, limit: int) -> tuple[list[Review], bool]:
        """A page of the queue, with what has waited longest first, and whether more follow."""
        work, has_more = Workflow(self._store).work(caller, wanted, offset, limit)
        linker = self._linker(caller)
        work.sort(key=lambda item: (item.resource.changed, item.label or ""))
        for item in work:
            if view := linker.access.view(item.resource):
                linker.namer.include(view)
        standings = [Standing.of(item, linker, self._store.records) for item in work]
        return [self._review(standing, linker) for standing in standings], has_more

    def workspaces(self, caller: Caller) -> list[tuple[Workspace, Role]]:
        access = self._access(caller)
        return [(access.site.workspaces[name], access.role_in(name)) for name in access.memberships]

    def sent_back(self, caller: Caller) -> SentBack | None:
        """What waits for the caller's revision. Where nothing does, this costs one look into an index."""
        access, records = self._access(caller), self._store.records
        workspaces = [name for name in access.memberships if access.role_in(name) >= Role.EDITOR]
        iris = records.sent_back(workspaces, access.user, 0, _MAX_COUNTED) if workspaces else []
        # Every page asks this, so a damaged resource must not fail it.
        with suppress(LostVersion):
            for resource, _ in readable_among(records, access, iris[:1]):
                return SentBack(len(iris), self._standing(resource, self._linker(caller)))
        return None

    def compare(self, caller: Caller, iri: NamedNode, old: int | None, new: int) -> Changes:
        """Without `old`, all the values of the new version."""
        reading = Dissemination(self._store)
        before = reading.read(caller, iri, old) if old else None
        return changes_between(before, reading.read(caller, iri, new), self._linker(caller), FULL)

    def in_words(self, caller: Caller, messages: Iterable[str]) -> Sequence[str]:
        linker = self._linker(caller)
        return [linker.in_words(message) for message in messages]

    def _standing(self, resource: Resource, linker: Linker) -> Standing:
        return Standing.of(Work.of(resource, linker.access, linker.namer), linker, self._store.records)

    def _review(self, standing: Standing, linker: Linker) -> Review:
        resource, access = standing.work.resource, linker.access
        new = access.view(resource)
        if new is None or new.status not in (Status.PENDING, Status.SUBMITTED):
            return Review(standing, None, takes_members_along=False)
        old = None
        if resource.release:
            old = view_for(access.reader, resource, access.site, (resource.release, Status.RELEASED))
        if resource.kind is Kind.CONTAINER and self._members_differ(resource, old, new):
            new = with_members(self._store.records, access, resource, new)
            old = with_members(self._store.records, access, resource, old) if old else None
        model = access.site.schema.model_of(new.own)
        transition = Transition.SUBMIT if new.status is Status.PENDING else Transition.RELEASE
        cascades = model is not None and model.cascade(transition) in (Cascade.REQUIRED, Cascade.TRIED)
        return Review(standing, changes_between(old, new, linker, BRIEF), cascades)

    def _members_differ(self, container: Resource, old: View | None, new: View) -> bool:
        """Told without loading the members, which finding those that the caller may see would take."""
        memberships = self._store.records.memberships.of_containers([container.iri])
        before = in_order(memberships, old.version) if old else []
        return before != in_order(memberships, new.version)
