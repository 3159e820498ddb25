"""The work queues: one key for each workspace, status and claim, so that a listing reads only what it lists."""

from functools import lru_cache

from pyoxigraph import NamedNode

from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.resource import Resource
from quadkeep.storage import graphs

Claim = NamedNode | bool
"""Claimed by this user, by anyone (True), or by nobody (False)."""

CLAIMED, UNCLAIMED = True, False


@lru_cache(maxsize=4096)
def queue_key(workspace: str, status: Status, claim: Claim) -> NamedNode:
    if isinstance(claim, NamedNode):
        return graphs.internal("queue", workspace, status, graphs.key_of(claim))
    return graphs.internal("queue", workspace, status, "claimed" if claim else "unclaimed")


def sent_back_key(workspace: str, user: NamedNode | None) -> NamedNode:
    """The queue of what was sent back to this user, or to anyone."""
    return graphs.internal("queue", workspace, "sent-back", graphs.key_of(user) if user else "anyone")


def queues_of(resource: Resource) -> list[NamedNode]:
    """A claimed resource is in two queues: its claimant's, and that of all claimed resources. So is one sent back."""
    claims: list[Claim] = [CLAIMED, resource.claimant] if resource.claimant else [UNCLAIMED]
    queues = [queue_key(resource.workspace, resource.status, claim) for claim in claims]
    if resource.sent_back_to:
        queues += [sent_back_key(resource.workspace, user) for user in (None, *resource.sent_back_to)]
    return queues
