"""What a rule can look at."""

from dataclasses import dataclass, field
from typing import NamedTuple

from pyoxigraph import NamedNode

from quadkeep.model.access import Access
from quadkeep.model.resources.iris import surrogate_behind
from quadkeep.model.resources.memberships import Membership
from quadkeep.model.resources.resource import Resource
from quadkeep.rdf.walks import breadth_first
from quadkeep.shacl.data_graph import Stated
from quadkeep.storage.transactions.transaction import Transaction

NOT_READABLE = "There is no such resource that you may read."


class Seen(NamedTuple):
    whole: Stated
    own: Stated
    """Without what a surrogate inherits."""
    release: Stated | None
    """Its release, where the writer sees a later version. They are a member then, and read all of the release too."""


@dataclass(frozen=True)
class ValidationContext:
    """The transaction in which a write is checked, and the rights of its writer."""

    change: Transaction
    access: Access
    _seen: dict[NamedNode, tuple[Resource, Seen | None]] = field(default_factory=dict)

    def readable(self, iri: NamedNode) -> Resource | None:
        resource = self.change.load(iri)
        return resource if resource and self.access.reads(resource) else None

    def seen(self, iri: NamedNode) -> Seen | None:
        """No more of a resource than the writer may read. Many resources link to one, so it is indexed once."""
        resource = self.change.load(iri)
        if resource is None:
            return None
        if iri not in self._seen or self._seen[iri][0] is not resource:
            view, seen = self.access.view(resource), None
            if view:
                release = resource.release if resource.release and resource.release.number != view.version else None
                whole = Stated(view.description.index)
                own = whole if view.own is view.description else Stated(view.own.index)
                seen = Seen(whole, own, Stated(release.description.index) if release else None)
            self._seen[iri] = resource, seen
        return self._seen[iri][1]

    def sees_member(self, membership: Membership, container: Resource) -> bool:
        """Whether the caller finds it among the members of the container's current version."""
        member = self.change.load(membership.member)
        return membership.is_current and self.access.sees_member(membership, container.current.number, member)

    def visible_owner(self, part: NamedNode) -> NamedNode | None:
        owner = surrogate_behind(part) or self.change.owners([part]).get(part)
        return owner if owner and self.access.sees_instance(part, self.change.load(owner)) else None

    def was_released(self, resource: Resource, number: int) -> bool:
        latest = resource.release.number if resource.release else 0
        return number == latest or (number < latest and number in self.change.records.history.releases(resource.iri))

    def is_within(self, iri: NamedNode, container: NamedNode) -> bool:
        """Whether the container holds it, at any depth, in a current version or a release."""

        def parents(member: NamedNode) -> list[NamedNode]:
            return [parent.iri for parent, _ in self.change.parents_of(member)]

        return container != iri and container in breadth_first([iri], parents)
