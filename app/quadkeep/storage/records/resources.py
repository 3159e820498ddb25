"""The state of each resource, as `repo:NG_Metadata` holds it."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import datetime

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.model.forms.resource_maps import Attributes
from quadkeep.model.resources.audiences import EVERYONE, Audience, AudiencePeriod, read_audience, spell_audience
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.iris import Iris
from quadkeep.model.resources.lifecycle import LIVE_STATUSES, Status, Transition
from quadkeep.model.resources.resource import Event, Origin, Resource, Token, Version
from quadkeep.rdf.terms import format_time
from quadkeep.rdf.vocabulary import QK, RDF, REPO
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import ALL_ROWS, Engine
from quadkeep.storage.nodes import Properties, describe
from quadkeep.storage.records.attributes import read_attributes
from quadkeep.storage.records.history import History, VersionKey
from quadkeep.storage.records.keys import keys_of, properties_of
from quadkeep.storage.records.memberships import Memberships
from quadkeep.storage.records.tombstones import iri_of
from quadkeep.storage.sparql import batches

Claim = NamedNode | bool
"""Claimed by this user, by anyone, or by nobody."""


class LostVersion(Exception):
    pass


def record(resource: Resource | None, iris: Iris, node: NamedNode | None = None) -> set[Triple]:
    """The statements that hold its state, about its own IRI or else about `node`."""
    if resource is None:
        return set()
    iri, token, withdrawal, origin = node or resource.iri, resource.token, resource.withdrawal, resource.origin
    deletion = resource.current.stamp if resource.status is Status.DELETED else None
    statements = describe(
        iri,
        {
            REPO.hasWorkflowState: resource.status.iri,
            QK.workspace: iris.workspace(resource.workspace),
            QK.created: resource.created.at,
            QK.createdBy: resource.created.by,
            QK.version: resource.current.number,
            QK.releasedVersion: resource.release.number if resource.release else None,
            QK.changed: resource.changed,
            QK.published: resource.published,
            QK.claimedBy: resource.claimant,
            QK.kind: None if resource.kind is Kind.ITEM else str(resource.kind),
            QK.versioned: None if resource.versioned else False,
            QK.pid: resource.pid,
            QK.origin: origin.resource.iri if origin else None,
            QK.originVersion: origin.fixed.number if origin and origin.fixed else None,
            QK.audience: spell_audience(resource.audience) or None,
            QK.withdrawalAudience: spell_audience(resource.withdrawal_audience) or None,
            QK.lostAnEnd: resource.has_lost_an_end or None,
            QK.predecessor: resource.predecessor,
            QK.uses: properties_of(resource) or None,
            QK.pastAudiences: "".join(map(_spell_period, resource.audience_history)) or None,
        },
    )
    statements |= {Triple(iri, QK.key, key) for key in keys_of(resource)}
    if token:
        statements |= describe(
            iri, {QK.token: token.secret, QK.tokenCreated: token.stamp.at, QK.tokenBy: token.stamp.by}
        )
    if withdrawal:
        at, by = withdrawal.stamp.at, withdrawal.stamp.by
        statements |= describe(iri, {QK.withdrawn: at, QK.withdrawnBy: by, QK.comment: withdrawal.comment})
    if deletion:
        return statements | describe(iri, {QK.deleted: deletion.at, QK.deletedBy: deletion.by})
    claims: list[Claim] = [True, resource.claimant] if resource.claimant else [False]
    statements |= {Triple(iri, QK.queue, _queue(resource.workspace, resource.status, claim)) for claim in claims}
    return statements | {Triple(iris.name_of(part), QK.partOf, iri) for part in resource.parts}


def _queue(workspace: str, status: Status, claim: Claim) -> NamedNode:
    """One key for the three things that curators filter by, so that a listing reads only what it lists."""
    holder = graphs.key_of(claim) if isinstance(claim, NamedNode) else "claimed" if claim else "unclaimed"
    return graphs.internal("queue", workspace, status, holder)


class Records:
    """Reads committed state."""

    def __init__(self, engine: Engine, iris: Iris) -> None:
        self._engine = engine
        self._iris = iris
        self.history = History(engine)
        self.memberships = Memberships(engine)

    def load(self, iri: NamedNode) -> Resource | None:
        return self.load_all([iri]).get(iri)

    def load_all(self, iris: Iterable[NamedNode]) -> dict[NamedNode, Resource]:
        """The resources among these IRIs, tombstones included."""
        return {iri: resource for batch in batches(iris) for iri, resource in self._load(batch).items()}

    def lineage(self, iri: NamedNode) -> Iterator[Resource]:
        """The resource, and then the tombstones of those that had its IRI before, the latest first."""
        resource = self.load(iri)
        while resource:
            yield resource
            resource = self.load(resource.predecessor) if resource.predecessor else None

    def owners(self, parts: Iterable[NamedNode]) -> dict[NamedNode, NamedNode]:
        """The resource whose current version or release holds each part."""
        return dict(self._engine.values(parts, QK.partOf, graphs.METADATA))

    def used(self, iris: Collection[NamedNode]) -> dict[NamedNode, bool]:
        """The IRIs that are or were in use: True for a resource, False for a part."""
        nodes = self._engine.nodes(graphs.METADATA, iris) if iris else {}
        return {iri: REPO.hasWorkflowState in properties for iri, properties in nodes.items()}

    def former_owners(self, parts: Iterable[NamedNode]) -> list[tuple[NamedNode, NamedNode]]:
        """Each part with each resource that has removed it."""
        return self._engine.values(parts, QK.wasPartOf, graphs.METADATA)

    def pointing_at(self, iri: NamedNode, predicate: NamedNode) -> list[NamedNode]:
        """The store's own nodes that name the resource by this property."""
        rows = self._engine.select("subjects-with", graph=graphs.METADATA, predicate=predicate, values=[iri])
        return [node for (node,) in rows]

    def some_linking_to(self, node: NamedNode, within: Iterable[NamedNode], limit: int) -> list[NamedNode]:
        return sorted(
            self._holders(self._engine.select("some-links-to", node=node, graphs=within, limit=limit)), key=str
        )

    def attributes(self, iri: NamedNode) -> Attributes:
        return read_attributes(self._engine, iri)

    def using(self, properties: Collection[NamedNode]) -> set[NamedNode]:
        """The resources that use or inherit these properties."""
        spelt = [Literal(str(property_)) for property_ in properties]
        return {iri for (iri,) in self._engine.select("users-of-properties", properties=spelt)} if spelt else set()

    def with_instances(self) -> list[NamedNode]:
        return [iri for (iri,) in self._engine.select("holders")]

    def types_of(self, iris: Iterable[NamedNode]) -> list[tuple[NamedNode, ...]]:
        """An IRI that is no resource has no graph of its own, and so no type."""
        return self._engine.values(iris, RDF.type, None)

    def _holders(self, rows: Sequence[tuple[NamedNode, ...]]) -> set[NamedNode]:
        owners = self.owners(subject for (subject,) in rows)
        return {owners.get(subject, subject) for (subject,) in rows}

    def keyed(self, key: NamedNode, limit: int = ALL_ROWS) -> Iterator[NamedNode]:
        """The resources under a key, in the order of their IRIs. With a limit, any so many of them."""
        return iter(sorted((iri for _, iri in self._engine.select("keyed", keys=[key], limit=limit)), key=str))

    def keyed_pairs(self, keys: Iterable[NamedNode]) -> list[tuple[NamedNode, NamedNode]]:
        """Each key with each resource under it."""
        return [row for batch in batches(keys) for row in self._engine.select("keyed", keys=batch, limit=ALL_ROWS)]

    def in_workspace(self, workspace: str) -> list[NamedNode]:
        return self.queued([workspace], LIVE_STATUSES, [True, False], None, 0, ALL_ROWS)

    def claimed_by(self, user: NamedNode, workspaces: Sequence[str]) -> list[NamedNode]:
        """In these workspaces, and among the relations."""
        return self.queued([*workspaces, ""], LIVE_STATUSES, [user], None, 0, ALL_ROWS)

    def is_empty(self, workspace: str) -> bool:
        return not self.queued([workspace], LIVE_STATUSES, [True, False], None, 0, 1)

    def queued(
        self,
        workspaces: Sequence[str],
        statuses: Sequence[Status],
        claims: Sequence[Claim],
        types: Collection[NamedNode] | None,
        offset: int,
        limit: int,
    ) -> list[NamedNode]:
        queues = [
            _queue(workspace, status, claim) for workspace in workspaces for status in statuses for claim in claims
        ]
        rows = self._engine.page("queued", offset, limit, queues=queues, any_type=types is None, type_list=types or ())
        return [iri for (iri,) in rows]

    def _load(self, iris: list[NamedNode]) -> dict[NamedNode, Resource]:
        previous = None
        while True:
            nodes = self._engine.nodes(graphs.METADATA, iris)
            states = {iri: state for iri, state in nodes.items() if REPO.hasWorkflowState in state}
            keys = {key for iri, state in states.items() for key in _version_keys(iri, state)}
            versions = self.history.versions(keys)
            if len(versions) == len(keys):
                origins = self.load_all({state.iri(QK.origin) for state in states.values() if QK.origin in state})
                return {node: self._resource(iri_of(node), state, versions, origins) for node, state in states.items()}
            # A commit between the two reads can remove a version. Then the state has moved too.
            if states == previous:
                iri, number = min(keys - versions.keys(), key=str)
                raise LostVersion(f"The store has lost version {number} of {iri}.")
            previous = states

    def _resource(
        self,
        iri: NamedNode,
        state: Properties,
        versions: Mapping[VersionKey, Version],
        origins: Mapping[NamedNode, Resource],
    ) -> Resource:
        number = state.number(QK.version)
        if QK.deleted in state:
            current = Version(number, state.stamp(QK.deleted, QK.deletedBy), Description(iri))
        else:
            current = versions[iri, number]
        withdrawal = None
        if QK.withdrawn in state:
            withdrawal = Event(
                Transition.WITHDRAW, state.stamp(QK.withdrawn, QK.withdrawnBy), number, state.text(QK.comment)
            )
        origin = None
        if QK.origin in state:
            source = origins[state.iri(QK.origin)]
            origin = Origin(
                source, versions[source.iri, state.number(QK.originVersion)] if QK.originVersion in state else None
            )
        return Resource(
            iri=iri,
            workspace=self._iris.workspace_name(state.text(QK.workspace)),
            status=Status(state[REPO.hasWorkflowState]),
            created=state.stamp(QK.created, QK.createdBy),
            current=current,
            changed=state.time(QK.changed),
            published=state.time(QK.published) if QK.published in state else None,
            release=versions[iri, state.number(QK.releasedVersion)] if QK.releasedVersion in state else None,
            withdrawal=withdrawal,
            claimant=state.iri(QK.claimedBy) if QK.claimedBy in state else None,
            token=Token(state.text(QK.token), state.stamp(QK.tokenCreated, QK.tokenBy)) if QK.token in state else None,
            kind=Kind(state.text(QK.kind)) if QK.kind in state else Kind.ITEM,
            versioned=QK.versioned not in state,
            pid=state.text(QK.pid) if QK.pid in state else None,
            origin=origin,
            audience=_audience(state, QK.audience),
            withdrawal_audience=_audience(state, QK.withdrawalAudience),
            has_lost_an_end=QK.lostAnEnd in state,
            predecessor=state.iri(QK.predecessor) if QK.predecessor in state else None,
            audience_history=_audience_history(state),
        )


def _spell_period(period: AudiencePeriod) -> str:
    """A line of the audience, the start and the end, apart by tabs. Format version 1 has only the audience."""
    times = [format_time(moment) if moment else "" for moment in (period.since, period.until)]
    return "\t".join([spell_audience(period.audience), *times]).rstrip("\t") + "\n"


def _audience_history(state: Properties) -> tuple[AudiencePeriod, ...]:
    periods = []
    for line in state.text(QK.pastAudiences).splitlines() if QK.pastAudiences in state else ():
        audience, *times = line.split("\t")
        since_and_until = (datetime.fromisoformat(time) if time else None for time in times)
        periods.append(AudiencePeriod(read_audience(audience), *since_and_until))
    return tuple(periods)


def _audience(state: Properties, name: NamedNode) -> Audience:
    return read_audience(state.text(name)) if name in state else EVERYONE


def _version_keys(iri: NamedNode, state: Properties) -> list[VersionKey]:
    if QK.deleted in state:
        return []
    keys = [(iri, state.number(name)) for name in (QK.version, QK.releasedVersion) if name in state]
    return [*keys, (state.iri(QK.origin), state.number(QK.originVersion))] if QK.originVersion in state else keys
