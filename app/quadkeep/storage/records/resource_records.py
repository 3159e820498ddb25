"""A resource's record: the statements in `repo:NG_Metadata` that hold its state, and how they are read back."""

from collections.abc import Mapping
from datetime import datetime

from pyoxigraph import NamedNode, Triple

from quadkeep.model.resources.audiences import EVERYONE, Audience, AudiencePeriod, read_audience, spell_audience
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.iris import Iris
from quadkeep.model.resources.lifecycle import Status, Transition
from quadkeep.model.resources.resource import Event, Origin, Resource, Token, Version
from quadkeep.rdf.terms import format_time
from quadkeep.rdf.vocabulary import QK, REPO
from quadkeep.storage.nodes import Properties, describe
from quadkeep.storage.records.history import VersionKey
from quadkeep.storage.records.keys import keys_of, properties_of
from quadkeep.storage.records.queues import queues_of


def resource_record(resource: Resource | None, iris: Iris, node: NamedNode | None = None) -> set[Triple]:
    """The statements that hold a resource's state, about its own IRI or else about `node`. Defaults are left out."""
    if resource is None:
        return set()
    iri = node or resource.iri
    token, withdrawal, origin = resource.token, resource.withdrawal, resource.origin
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
            QK.sentBackTo: " ".join(user.value for user in resource.sent_back_to) or None,
            QK.kind: None if resource.kind is Kind.ITEM else str(resource.kind),
            QK.versioned: None if resource.versioned else False,
            QK.pid: resource.pid,
            QK.origin: origin.resource.iri if origin else None,
            QK.originVersion: origin.fixed.number if origin and origin.fixed else None,
            QK.audience: spell_audience(resource.audience) or None,
            QK.withdrawalAudience: spell_audience(resource.withdrawal_audience) or None,
            QK.lostAnEnd: resource.has_lost_an_end or None,
            QK.tagsWithTerm: resource.tags_with_term or None,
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
    if resource.status is Status.DELETED:
        deletion = resource.current.stamp
        return statements | describe(iri, {QK.deleted: deletion.at, QK.deletedBy: deletion.by})
    statements |= {Triple(iri, QK.queue, queue) for queue in queues_of(resource)}
    return statements | {Triple(iris.name_of(part), QK.partOf, iri) for part in resource.parts}


def version_keys(iri: NamedNode, record: Properties) -> list[VersionKey]:
    """The versions that `read_resource` needs for this record."""
    if QK.deleted in record:
        return []
    keys = [(iri, record.number(name)) for name in (QK.version, QK.releasedVersion) if name in record]
    if QK.originVersion in record:
        keys.append((record.iri(QK.origin), record.number(QK.originVersion)))
    return keys


def read_resource(
    iri: NamedNode,
    record: Properties,
    versions: Mapping[VersionKey, Version],
    origins: Mapping[NamedNode, Resource],
    iris: Iris,
) -> Resource:
    """The inverse of `resource_record`. `versions` and `origins` must have those that the record names."""
    number = record.number(QK.version)
    if QK.deleted in record:
        current = Version(number, record.stamp(QK.deleted, QK.deletedBy), Description(iri))
    else:
        current = versions[iri, number]
    withdrawal = None
    if QK.withdrawn in record:
        stamp = record.stamp(QK.withdrawn, QK.withdrawnBy)
        withdrawal = Event(Transition.WITHDRAW, stamp, number, record.text(QK.comment))
    origin = None
    if QK.origin in record:
        source = origins[record.iri(QK.origin)]
        fixed = versions[source.iri, record.number(QK.originVersion)] if QK.originVersion in record else None
        origin = Origin(source, fixed)
    return Resource(
        iri=iri,
        workspace=iris.workspace_name(record.text(QK.workspace)),
        status=Status(record[REPO.hasWorkflowState]),
        created=record.stamp(QK.created, QK.createdBy),
        current=current,
        changed=record.time(QK.changed),
        published=record.time(QK.published) if QK.published in record else None,
        release=versions[iri, record.number(QK.releasedVersion)] if QK.releasedVersion in record else None,
        withdrawal=withdrawal,
        claimant=record.iri(QK.claimedBy) if QK.claimedBy in record else None,
        token=Token(record.text(QK.token), record.stamp(QK.tokenCreated, QK.tokenBy)) if QK.token in record else None,
        kind=Kind(record.text(QK.kind)) if QK.kind in record else Kind.ITEM,
        versioned=QK.versioned not in record,
        pid=record.text(QK.pid) if QK.pid in record else None,
        origin=origin,
        audience=_read_audience(record, QK.audience),
        withdrawal_audience=_read_audience(record, QK.withdrawalAudience),
        has_lost_an_end=QK.lostAnEnd in record,
        tags_with_term=QK.tagsWithTerm in record,
        predecessor=record.iri(QK.predecessor) if QK.predecessor in record else None,
        audience_history=_read_audience_history(record),
        sent_back_to=tuple(map(NamedNode, record.text(QK.sentBackTo).split())) if QK.sentBackTo in record else (),
    )


def _spell_period(period: AudiencePeriod) -> str:
    """A line of the audience, the start and the end, apart by tabs. Format version 1 has only the audience."""
    times = [format_time(moment) if moment else "" for moment in (period.since, period.until)]
    return "\t".join([spell_audience(period.audience), *times]).rstrip("\t") + "\n"


def _read_period(line: str) -> AudiencePeriod:
    audience, *times = line.split("\t")
    since_and_until = [datetime.fromisoformat(time) if time else None for time in times]
    return AudiencePeriod(read_audience(audience), *since_and_until)


def _read_audience_history(record: Properties) -> tuple[AudiencePeriod, ...]:
    if QK.pastAudiences not in record:
        return ()
    return tuple(_read_period(line) for line in record.text(QK.pastAudiences).splitlines())


def _read_audience(record: Properties, name: NamedNode) -> Audience:
    return read_audience(record.text(name)) if name in record else EVERYONE
