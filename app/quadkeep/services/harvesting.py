"""Reports of all that a caller may read, or of what changed in it."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import islice, takewhile

from pyoxigraph import NamedNode

from quadkeep.model.access import Access
from quadkeep.model.accounts import ANONYMOUS, Caller
from quadkeep.model.views import View
from quadkeep.services.service import Service
from quadkeep.storage.changelog import PUBLIC, ChangeLog, Entry, Feed, Position, feed_of
from quadkeep.storage.transaction import State

_BATCH = 100


@dataclass(frozen=True)
class Bookmark:
    """Where a page ended. All pages of one harvest cover the same commits."""

    through: datetime
    at: datetime
    iri: str


@dataclass(frozen=True)
class HarvestRequest:
    since: datetime | None = None
    inclusive: bool = False
    published_only: bool = False
    workspace: str | None = None
    limit: int | None = None
    resume: Bookmark | None = None


@dataclass(frozen=True)
class Harvest:
    through: datetime
    """The last commit covered. It is the last that this caller could see, so a draft does not move it for others."""
    items: Iterator[tuple[NamedNode, View | None]]
    """Each resource with its view, or None if it has left the caller's view."""
    next: Bookmark | None


class Harvesting(Service):
    def harvest(self, caller: Caller, request: HarvestRequest) -> Harvest:
        state = self._store.state
        # A commit that a harvester is told of must not be lost to a power cut.
        self._store.engine.sync()
        only = Access(caller, state.site).workspace(request.workspace).name if request.workspace else None
        reader = ANONYMOUS if request.published_only else caller
        plan = _Plan(self._store.log, state, Access(reader, state.site), only, request, self._store.founded)
        entries, bookmark = plan.entries(), None
        if request.limit and len(edge := list(islice(plan.entries(), request.limit - 1, request.limit + 1))) == 2:
            last = edge[0].position
            entries = takewhile(lambda entry: entry.position <= last, entries)
            bookmark = Bookmark(plan.through, *last)
        return Harvest(plan.through, self._items(reader, entries, removals=request.since is not None), bookmark)

    def _items(
        self, reader: Caller, entries: Iterator[Entry], *, removals: bool
    ) -> Iterator[tuple[NamedNode, View | None]]:
        """Resources are read as they are now. One that changed after the harvest began comes again in the next."""
        while batch := [entry.iri for entry in islice(entries, _BATCH)]:
            resources = self._store.records.load_all(batch)
            access = self._access(reader)
            for iri in batch:
                if (view := access.view(resources[iri])) or removals:
                    yield iri, view


class _Plan:
    """Which feeds a harvest reads, and from where. Each resource comes from one feed."""

    def __init__(
        self, log: ChangeLog, state: State, access: Access, only: str | None, request: HarvestRequest, founded: datetime
    ) -> None:
        self._log, self._heads, self._only, self._since = log, state.heads, only, None
        if request.since:
            self._since = Position.before(request.since) if request.inclusive else Position.past(request.since)
        self._resume = Position(request.resume.at, request.resume.iri) if request.resume else None
        self._own = {name for name in access.memberships if only in (None, name)}
        changes = access.account.membership_changes if access.account else {}
        changes = {name: at for name, at in changes.items() if only in (None, name)}
        # Joining or leaving a workspace changes the caller's view of all that is in it.
        self._moved = {name: at for name, at in changes.items() if self._since and Position.before(at) >= self._since}
        self._reads_public = not access.is_administrator and only not in self._own
        feeds = [*map(feed_of, self._own), *([PUBLIC] if self._reads_public else [])]
        self.through = max(
            [founded, *changes.values(), *(self._heads[feed].at for feed in feeds if feed in self._heads)]
        )
        if request.resume:
            self.through = min(self.through, request.resume.through)

    def entries(self) -> Iterator[Entry]:
        streams = [self._members(name) for name in sorted(self._own | self._moved.keys())]
        merged = heapq.merge(*streams, self._public(), key=lambda entry: entry.position)
        return (entry for entry in merged if not entry.is_removal or (self._since and entry.position > self._since))

    def _members(self, workspace: str) -> Iterator[Entry]:
        if workspace not in self._moved:
            return self._read(feed_of(workspace), self._since, self.through)
        until = self.through if workspace in self._own else min(self.through, self._moved[workspace])
        return self._read(feed_of(workspace), None, until)

    def _public(self) -> Iterator[Entry]:
        for entry in self._read(PUBLIC, self._since, self.through) if self._reads_public else ():
            known_as_member = entry.workspace in self._moved and entry.created <= self._moved[entry.workspace]
            if self._only in (None, entry.workspace) and entry.workspace not in self._own and not known_as_member:
                yield entry

    def _read(self, feed: Feed, after: Position | None, until: datetime) -> Iterator[Entry]:
        return self._log.read(
            feed, self._heads.get(feed), max(filter(None, (after, self._resume)), default=None), until
        )
