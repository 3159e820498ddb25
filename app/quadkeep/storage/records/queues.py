"""The work queues: one key for each workspace, status and claim, so that a listing reads only what it lists."""

from pyoxigraph import NamedNode

from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.resource import Resource
from quadkeep.storage import graphs

Claim = NamedNode | bool
"""Claimed by this user, by anyone (True), or by nobody (False)."""

CLAIMED, UNCLAIMED = True, False


def queue_key(workspace: str, status: Status, claim: Claim) -> NamedNode:
    if isinstance(claim, NamedNode):
        return graphs.internal("queue", workspace, status, graphs.key_of(claim))
    return graphs.internal("queue", workspace, status, "claimed" if claim else "unclaimed")


def queues_of(resource: Resource) -> list[NamedNode]:
    """A claimed resource is in two queues: its claimant's, and that of all claimed resources."""
    claims: list[Claim] = [CLAIMED, resource.claimant] if resource.claimant else [UNCLAIMED]
    return [queue_key(resource.workspace, resource.status, claim) for claim in claims]
