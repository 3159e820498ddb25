"""Moving resources through their life cycle, and sharing out the work."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from pyoxigraph import Literal, NamedNode

from quadkeep.errors import Conflict
from quadkeep.model.access import ROLE_FOR, Access
from quadkeep.model.accounts import Caller, Role
from quadkeep.model.resources.iris import Iris
from quadkeep.model.resources.lifecycle import LIVE_STATUSES, Status, Transition
from quadkeep.rdf.tables import Row, Table
from quadkeep.rdf.terms import time_literal
from quadkeep.services.reading.names import Namer
from quadkeep.services.reading.presenting import readable_among
from quadkeep.services.reading.work import Work
from quadkeep.services.service import Service
from quadkeep.services.write_path.writer import UNGUARDED, Guard, Outcome, Writer
from quadkeep.services.writing import cascades
from quadkeep.services.writing.batches import on_all
from quadkeep.services.writing.receipts import Receipt
from quadkeep.storage.records.queues import Claim

Guards = Mapping[NamedNode, Guard]
"""The resources of a batch, each with the conditions on its move."""


@dataclass(frozen=True)
class WorkFilter:
    status: Status | None = None
    type: NamedNode | None = None
    workspace: str | None = None
    owner: str | None = None
    unclaimed: bool | None = None
    sent_back: bool = False
    """Only what was sent back. With an `owner`, only what was sent back to the caller."""


class Workflow(Service):
    def push(
        self, caller: Caller, iri: NamedNode, transition: Transition, comment: str = "", guard: Guard = UNGUARDED
    ) -> Receipt:
        with self._writing(caller) as writer:
            return _push(writer, iri, transition, comment, guard)

    def push_all(self, caller: Caller, guards: Guards, transition: Transition, comment: str = "") -> list[Receipt]:
        with self._writing(caller) as writer:
            return on_all(writer.change, guards, lambda iri: _push(writer, iri, transition, comment, guards[iri]))

    def claim(self, caller: Caller, iri: NamedNode, guard: Guard = UNGUARDED) -> Receipt:
        with self._writing(caller) as writer:
            return _claim(writer, iri, guard)

    def claim_all(self, caller: Caller, guards: Guards) -> list[Receipt]:
        with self._writing(caller) as writer:
            return on_all(writer.change, guards, lambda iri: _claim(writer, iri, guards[iri]))

    def unclaim(self, caller: Caller, iri: NamedNode) -> Receipt:
        with self._writing(caller) as writer:
            return _unclaim(writer, iri)

    def unclaim_all(self, caller: Caller, iris: Collection[NamedNode]) -> list[Receipt]:
        with self._writing(caller) as writer:
            return on_all(writer.change, iris, lambda iri: _unclaim(writer, iri))

    def transitions(self, caller: Caller, workspace: str | None = None, iri: NamedNode | None = None) -> Table:
        """Each transition, and whether the caller may take it: on the resource, in the workspace, or anywhere."""
        self._access(caller).require_login()
        resource = None
        if iri:
            with self._writing(caller, dry_run=True) as writer:
                resource = writer.open(iri)
        access = self._access(caller)
        names = [access.workspace(workspace).name] if workspace else access.memberships
        role = max(map(access.role_in, names), default=Role.ANYONE)

        def row(transition: Transition) -> Row:
            allowed = Literal(access.may_take(resource, transition) if resource else role >= ROLE_FOR[transition])
            return [
                transition.iri,
                Literal(str(transition)),
                transition.source.iri,
                transition.target.iri,
                Literal(str(ROLE_FOR[transition])),
                allowed,
            ]

        return Table(
            ["transition", "label", "from", "to", "role", "allowed"], [row(transition) for transition in Transition]
        )

    def resources(self, caller: Caller, wanted: WorkFilter, offset: int, limit: int) -> tuple[Table, bool]:
        work, has_more = self.work(caller, wanted, offset, limit)
        columns = ["subject", "label", "type", "state", "workspace", "owner", "version", "modified"]
        return Table(columns, [_row(item, self._store.iris) for item in work]), has_more

    def work(self, caller: Caller, wanted: WorkFilter, offset: int, limit: int) -> tuple[list[Work], bool]:
        """A page of the resources in the caller's workspaces, and whether more follow."""
        access = self._access(caller)
        access.require_login()
        workspaces = access.memberships
        if wanted.workspace:
            workspaces = [access.workspace(wanted.workspace).name]
            access.require(Role.READER, workspaces[0], "list work")
        statuses = [wanted.status] if wanted.status else LIVE_STATUSES
        types = access.site.ontology.with_subclasses(wanted.type) if wanted.type else None
        records = self._store.records
        if wanted.sent_back:
            iris = records.sent_back(workspaces, access.user if wanted.owner else None, offset, limit + 1)
        else:
            iris = records.queued(workspaces, statuses, _claims(wanted, access), types, offset, limit + 1)
        found = readable_among(records, access, iris[:limit])
        namer = Namer(records, access, self._languages(caller))
        return [Work.of(resource, access, namer) for resource, _ in found], len(iris) > limit


def _push(writer: Writer, iri: NamedNode, transition: Transition, comment: str, guard: Guard) -> Receipt:
    outcome, members = cascades.push(writer, iri, transition, comment, guard)
    return Receipt.of(outcome, writer, members=members)


def _claim(writer: Writer, iri: NamedNode, guard: Guard) -> Receipt:
    resource = writer.open_for_change(iri, guard)
    writer.change.save(replace(resource, claimant=writer.stamp.by))
    return Receipt.of(Outcome(resource, changed=resource.claimant is None), writer)


def _unclaim(writer: Writer, iri: NamedNode) -> Receipt:
    resource = writer.open(iri)
    writer.access.require_end_of_claim(resource)
    if resource.claimant is None:
        raise Conflict(f"{iri} is not claimed.")
    writer.change.save(replace(resource, claimant=None))
    return Receipt.of(Outcome(resource), writer)


def _claims(wanted: WorkFilter, access: Access) -> list[Claim]:
    if wanted.owner is None:
        return [True, False] if wanted.unclaimed is None else [not wanted.unclaimed]
    owner = access.user if wanted.owner == "self" else access.site.user_iri(wanted.owner)
    return [owner, False] if wanted.unclaimed else [owner]


def _row(work: Work, iris: Iris) -> Row:
    resource = work.resource
    return [
        resource.iri,
        Literal(work.label) if work.label else None,
        work.type,
        resource.status.iri,
        iris.workspace(resource.workspace),
        resource.claimant,
        Literal(resource.current.number),
        time_literal(resource.current.stamp.at),
    ]
