"""Reads a resource's state as format version 1 held it, in `repo:NG_Metadata`."""

from collections.abc import Mapping
from dataclasses import replace

from pyoxigraph import NamedNode

from quadkeep.model.resources.audiences import AudiencePeriod, read_audience
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.iris import Iris
from quadkeep.model.resources.lifecycle import Status, Transition
from quadkeep.model.resources.resource import Event, Origin, Resource, Token, Version
from quadkeep.rdf.vocabulary import QK, REPO
from quadkeep.storage.nodes import Properties
from quadkeep.storage.records.history import version_node


def read_first_record(
    iri: NamedNode, record: Properties, versions: Mapping[NamedNode, Properties], iris: Iris
) -> Resource:
    """The resource with empty descriptions, which is all that its state is spelt from. So a damaged one opens too."""
    created = record.stamp(QK.created, QK.createdBy)

    def text(name: NamedNode) -> str:
        return record.text(name) if name in record else ""

    def version(name: NamedNode) -> Version:
        node = versions.get(version_node(iri, record.number(name)), Properties())
        stamp = node.stamp(QK.modified, QK.modifiedBy) if node.keys() >= {QK.modified, QK.modifiedBy} else created
        return Version(record.number(name), stamp, Description(iri))

    current = version(QK.version)
    if QK.deleted in record:
        current = replace(current, stamp=record.stamp(QK.deleted, QK.deletedBy))
    withdrawal = origin = None
    if QK.withdrawn in record:
        stamp = record.stamp(QK.withdrawn, QK.withdrawnBy)
        withdrawal = Event(Transition.WITHDRAW, stamp, current.number, text(QK.comment))
    if QK.origin in record:
        source = Resource.new(Description(record.iri(QK.origin)), "", created)
        origin = Origin(source, version(QK.originVersion) if QK.originVersion in record else None)
    return Resource(
        iri=iri,
        workspace=iris.workspace_name(text(QK.workspace)),
        status=Status(record[REPO.hasWorkflowState]),
        created=created,
        current=current,
        changed=record.time(QK.changed),
        published=record.time(QK.published) if QK.published in record else None,
        release=version(QK.releasedVersion) if QK.releasedVersion in record else None,
        withdrawal=withdrawal,
        claimant=record.iri(QK.claimedBy) if QK.claimedBy in record else None,
        token=Token(text(QK.token), record.stamp(QK.tokenCreated, QK.tokenBy)) if QK.token in record else None,
        kind=Kind(text(QK.kind) or Kind.ITEM),
        versioned=QK.versioned not in record,
        pid=text(QK.pid) or None,
        origin=origin,
        audience=read_audience(text(QK.audience)),
        audience_history=tuple(AudiencePeriod(read_audience(past)) for past in text(QK.pastAudiences).splitlines()),
    )
