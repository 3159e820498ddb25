"""Which feeds of the change log a harvest reads, and from where. Each resource comes from one feed."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import islice

from quadkeep.model.access import Access
from quadkeep.model.accounts import ALL_RELATIONS
from quadkeep.storage.records.changelog import PUBLIC, Change, Entry, Feed, Position, feed_of
from quadkeep.storage.store import Store
from quadkeep.storage.transactions.transaction import State

_RELATIONS = feed_of("")


@dataclass(frozen=True)
class Cursor:
    """Where a page ended. All pages of one harvest cover the same commits."""

    through: datetime
    at: datetime
    iri: str


@dataclass(frozen=True)
class HarvestRequest:
    since: datetime | None = None
    inclusive: bool = False
    until: datetime | None = None
    published_only: bool = False
    workspace: str | None = None
    limit: int | None = None
    resume: Cursor | None = None


class Plan:
    def __init__(self, store: Store, state: State, access: Access, only: str | None, request: HarvestRequest) -> None:
        self._store, self._heads, self._access, self._only, self._since = store, state.heads, access, only, None
        if request.since:
            self._since = Position.before(request.since) if request.inclusive else Position.past(request.since)
        self._resume = Position(request.resume.at, request.resume.iri) if request.resume else None
        self._own = {name for name in access.memberships if only in (None, name)}
        moves = {name: times[-1] for name, times in access.account.moves.items()} if access.account else {}
        # Joining or leaving a workspace changes the caller's view of all that is in it, or that leans on it.
        self._moved = {name: at for name, at in moves.items() if self._since and Position.before(at) >= self._since}
        self._reads_public = not access.is_administrator and only not in self._own
        self._reads_relations = access.caller.name is not None and only is None
        feeds = [*map(feed_of, self._own), *[PUBLIC] * self._reads_public, *[_RELATIONS] * self._reads_relations]
        heads = (self._heads[feed].at for feed in feeds if feed in self._heads)
        limits = (request.until, request.resume.through if request.resume else None)
        self.through = min([max([store.founded, *moves.values(), *heads]), *filter(None, limits)])

    def entries(self) -> Iterator[Entry]:
        workspaces = sorted((self._own | self._moved.keys()) - {ALL_RELATIONS})
        streams = [self._members(name) for name in workspaces if self._only in (None, name)]
        merged = heapq.merge(*streams, self._public(), self._relations(), key=lambda entry: entry.position)
        return (entry for entry in merged if not self._is_superseded(entry))

    def _is_superseded(self, entry: Entry) -> bool:
        """Whether this is the removal of a resource whose IRI has gone to another, which the harvest also reports."""
        if entry.record == entry.iri:
            return False
        for later in self._store.records.lineage(entry.iri):
            is_known = self._access.knows_of(later) or later.published is not None
            if is_known and self._only in (None, later.workspace):
                return True
            if later.predecessor == entry.record:
                break
        return False

    def _members(self, workspace: str) -> Iterator[Entry]:
        account, is_member = self._access.account, workspace in self._own
        until = self.through if is_member else min(self.through, self._moved[workspace])
        for entry in self._read(feed_of(workspace), until, whole=workspace in self._moved):
            end = entry.at if entry.change is Change.REMOVAL else until
            if self._access.is_new_to(workspace, entry.created, entry.at):
                continue
            if account is None or account.was_member(workspace, entry.created, end, is_now=is_member):
                yield entry

    def _public(self) -> Iterator[Entry]:
        has_all = self._since is None and self._reads_relations and self._own >= self._access.site.workspaces.keys()
        for entry in self._read(PUBLIC, self.through) if self._reads_public and not has_all else ():
            workspace = entry.workspace
            comes_elsewhere = workspace in self._own or (not workspace and self._reads_relations)
            if self._only in (None, workspace) and not comes_elsewhere and not self._knew_as_member(entry):
                yield entry

    def _knew_as_member(self, entry: Entry) -> bool:
        return entry.workspace in self._moved and entry.created <= self._moved[entry.workspace]

    def _relations(self) -> Iterator[Entry]:
        """Who may see a relation differs from one to the next, so each is looked at."""
        entries = self._read(_RELATIONS, self.through) if self._reads_relations else iter(())
        while batch := list(islice(entries, 100)):
            relations = self._store.records.load_all(entry.record for entry in batch)
            for entry in batch:
                relation = relations[entry.record]
                if self._access.reads(relation) or (self._since and self._access.may_have_read(relation, self.through)):
                    yield entry

    def _read(self, feed: Feed, until: datetime, *, whole: bool = False) -> Iterator[Entry]:
        since = self._since
        after = max(filter(None, (None if self._moved else since, self._resume)), default=None)
        for entry in self._store.log.read(feed, self._heads.get(feed), after, until):
            is_new = since is not None and entry.position > since
            if is_new or (
                entry.change is not Change.REMOVAL
                and (since is None or whole or entry.change is Change.READER_DEPENDENT)
            ):
                yield entry
