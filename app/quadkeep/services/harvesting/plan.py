"""Which feeds of the change log a harvest reads, and from where. Each resource comes from one feed."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import islice

from quadkeep.model.access import Access
from quadkeep.model.accounts import ALL_RELATIONS
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.resource import Resource
from quadkeep.storage.records.changelog import PUBLIC, Change, Entry, Feed, Position, feed_of
from quadkeep.storage.records.states import StoredState
from quadkeep.storage.store import Store
from quadkeep.storage.transactions.transaction import State

_RELATIONS = feed_of("")  # Relations have no workspace.
_RELATIONS_AT_A_TIME = 100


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
    inferred: bool = False


class Plan:
    """The entries of the change log that one harvest reports. `only` names a workspace to which it is limited."""

    def __init__(self, store: Store, state: State, access: Access, only: str | None, request: HarvestRequest) -> None:
        self._store = store
        self._heads = state.heads
        self._access = access
        self._only = only
        self._since = _start_of(request)
        self._resume = Position(request.resume.at, request.resume.iri) if request.resume else None
        self._own_workspaces = {name for name in access.memberships if self._covers(name)}
        # Joining or leaving a workspace changes the caller's view of all that is in it, or that depends on it.
        self._joined_or_left = {name: at for name, at in _last_moves(access).items() if self._is_in_period(at)}
        # An ontology can change the inferred types of any resource, and the log has no entries for that.
        self._reclassified = access.site.ontologies_changed if request.inferred else None
        self._repeats_all = self._reclassified is not None and self._is_in_period(self._reclassified)
        self._reads_public = not access.is_administrator and only not in self._own_workspaces
        self._reads_relations = access.caller.name is not None and only is None
        self.through = self._end_of(request)
        """The time of the last commit that the harvest covers."""

    def entries(self) -> Iterator[tuple[Entry, StoredState]]:
        """In the order of their positions, each with the state of its resource."""
        workspaces = (self._own_workspaces | self._joined_or_left.keys()) - {ALL_RELATIONS}
        streams = [self._workspace_entries(name) for name in sorted(workspaces) if self._covers(name)]
        if self._reads_public:
            streams.append(self._public_entries())
        if self._reads_relations:
            streams.append(self._relation_entries())
        latest = self._store.log.latest(heapq.merge(*streams))
        return ((entry, state) for entry, state in latest if not self._is_superseded(state))

    def _covers(self, workspace: str) -> bool:
        return self._only is None or self._only == workspace

    def _is_in_period(self, at: datetime) -> bool:
        """Whether a change at that time is among those asked for. A full harvest asks for none."""
        return self._since is not None and Position.before(at) >= self._since

    def _end_of(self, request: HarvestRequest) -> datetime:
        """The time of the last change that the caller could see, unless the request ends earlier."""
        changes = [self._store.founded, *_last_moves(self._access).values()]
        changes += [self._heads[feed].at for feed in self._feeds() if feed in self._heads]
        if self._reclassified:
            changes.append(self._reclassified)
        end = max(changes)
        if request.until:
            end = min(end, request.until)
        if request.resume:
            end = min(end, request.resume.through)
        return end

    def _feeds(self) -> list[Feed]:
        """Those that the caller may read now."""
        feeds = [feed_of(workspace) for workspace in self._own_workspaces]
        if self._reads_public:
            feeds.append(PUBLIC)
        if self._reads_relations:
            feeds.append(_RELATIONS)
        return feeds

    def _is_superseded(self, state: StoredState) -> bool:
        """Whether this is the removal of a resource whose IRI has gone to another, which the harvest also reports."""
        if state.node is state.iri:
            return False
        for later in self._store.records.lineage(state.iri):
            if self._covers(later.workspace) and self._tells_of(later):
                return True
            if later.predecessor == state.node:
                break
        return False

    def _tells_of(self, resource: Resource) -> bool:
        """A caller who has joined or left its workspace is told of it only if it existed while they were a member."""
        access, workspace, created = self._access, resource.workspace, resource.created.at
        if resource.published is not None:
            return True
        if access.account is None or resource.is_relation or workspace not in self._joined_or_left:
            return access.knows_of(resource)
        end = resource.changed if resource.status is Status.DELETED else max(self.through, created)
        was_member = access.account.was_member(workspace, created, end, is_now=workspace in self._own_workspaces)
        return was_member and not access.predates_membership(workspace, created, resource.changed)

    def _workspace_entries(self, workspace: str) -> Iterator[Entry]:
        """Those of the resources that existed while the caller was a member."""
        account = self._access.account
        is_member = workspace in self._own_workspaces
        until = self.through if is_member else min(self.through, self._joined_or_left[workspace])
        for entry in self._read(feed_of(workspace), until, with_unchanged=workspace in self._joined_or_left):
            if self._access.predates_membership(workspace, entry.created, entry.at):
                continue
            end = entry.at if entry.change is Change.REMOVAL else until
            if account is None or account.was_member(workspace, entry.created, end, is_now=is_member):
                yield entry

    def _public_entries(self) -> Iterator[Entry]:
        """Those that no other feed of this harvest has."""
        is_member_of_all = self._own_workspaces >= self._access.site.workspaces.keys()
        if self._since is None and self._reads_relations and is_member_of_all:
            return  # The caller's own feeds have all that a full harvest needs.
        for entry in self._read(PUBLIC, self.through):
            if self._covers(entry.workspace) and not self._comes_from_another_feed(entry):
                yield entry

    def _comes_from_another_feed(self, entry: Entry) -> bool:
        is_relation = not entry.workspace
        if entry.workspace in self._own_workspaces or (is_relation and self._reads_relations):
            return True
        left_at = self._joined_or_left.get(entry.workspace)
        return left_at is not None and entry.created <= left_at

    def _relation_entries(self) -> Iterator[Entry]:
        """Who may see a relation differs from one to the next, so each is looked at."""
        entries = self._store.log.latest(self._read(_RELATIONS, self.through))
        while batch := list(islice(entries, _RELATIONS_AT_A_TIME)):
            relations = self._store.records.of({state.node: state for _, state in batch})
            for entry, state in batch:
                relation = relations[state.node]
                if self._access.reads(relation) or (self._since and self._access.may_have_read(relation, self.through)):
                    yield entry

    def _read(self, feed: Feed, until: datetime, *, with_unchanged: bool = False) -> Iterator[Entry]:
        """The entries of one feed that the harvest reports.

        Without a start, those are all but the removals. With one, they are all after it, and the earlier ones of
        resources that look different to a caller who has joined or left a workspace.
        """
        since = self._since
        with_unchanged = with_unchanged or self._repeats_all
        for entry in self._store.log.read(feed, self._heads.get(feed), self._read_after(), until):
            is_new = since is not None and entry.position > since
            is_wanted_anyway = since is None or with_unchanged or entry.change is Change.READER_DEPENDENT
            if is_new or (is_wanted_anyway and entry.change is not Change.REMOVAL):
                yield entry

    def _read_after(self) -> Position | None:
        """The position up to which no feed has anything to report."""
        positions = []
        if self._since and not self._joined_or_left and not self._repeats_all:
            positions.append(self._since)
        if self._resume:
            positions.append(self._resume)
        return max(positions, default=None)


def _start_of(request: HarvestRequest) -> Position | None:
    if request.since is None:
        return None
    return Position.before(request.since) if request.inclusive else Position.past(request.since)


def _last_moves(access: Access) -> dict[str, datetime]:
    """When the caller last joined or left each workspace."""
    if access.account is None:
        return {}
    return {workspace: times[-1] for workspace, times in access.account.membership_changes.items()}
