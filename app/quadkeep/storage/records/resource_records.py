"""A resource's record: its state, what `view=metadata` shows of that, and its entries in the store's own indexes."""

from pyoxigraph import NamedNode

from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.iris import Iris
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.resource import Resource
from quadkeep.rdf.vocabulary import QK, REPO
from quadkeep.storage import graphs
from quadkeep.storage.graphs import Graphs, Lines
from quadkeep.storage.nodes import describe, line
from quadkeep.storage.records.keys import keys_of, listed_under, properties_of
from quadkeep.storage.records.queues import queues_of


def resource_record(resource: Resource | None, iris: Iris, node: NamedNode | None = None) -> Graphs:
    """All but its state's literal, under the resource's own IRI or else under `node`."""
    if resource is None:
        return {}
    node = node or resource.iri
    return {
        graphs.METADATA: shown_state(resource, iris, node),
        graphs.PRIVATE: index_entries(resource, iris, node),
    }


def state_record(node: NamedNode, state: str | None) -> Graphs:
    return {graphs.PRIVATE: {line(node, QK.state, state)}} if state else {}


def shown_state(resource: Resource, iris: Iris, node: NamedNode) -> Lines:
    """For administrators' queries. The repository itself reads the state's literal."""
    statements = describe(
        node,
        {
            REPO.hasWorkflowState: resource.status.iri,
            QK.workspace: iris.workspace(resource.workspace),
            QK.version: resource.current.number,
            QK.releasedVersion: resource.release.number if resource.release else None,
            QK.claimedBy: resource.claimant,
            QK.kind: None if resource.kind is Kind.ITEM else str(resource.kind),
            QK.pid: resource.pid,
            QK.origin: resource.origin.resource.iri if resource.origin else None,
        },
    )
    if withdrawal := resource.withdrawal:
        at, by = withdrawal.stamp.at, withdrawal.stamp.by
        statements |= describe(node, {QK.withdrawn: at, QK.withdrawnBy: by, QK.comment: withdrawal.comment})
    if resource.status is Status.DELETED:
        statements |= describe(node, {QK.deleted: resource.current.stamp.at, QK.deletedBy: resource.current.stamp.by})
    return statements


def index_entries(resource: Resource, iris: Iris, node: NamedNode) -> Lines:
    entries = listed_under(keys_of(resource), node)
    if resource.status is not Status.DELETED:
        entries.add(line(node, QK.uses, properties_of(resource)))
        entries |= listed_under(queues_of(resource), node)
        entries.update(line(iris.name_of(part), QK.partOf, node) for part in resource.parts)
    return entries
