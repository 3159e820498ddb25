"""What a rule can look at."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyoxigraph import NamedNode, Triple

from quadkeep.model.access import Access
from quadkeep.model.resources.iris import surrogate_behind
from quadkeep.model.resources.memberships import Membership
from quadkeep.model.resources.resource import Resource
from quadkeep.rdf.walks import breadth_first
from quadkeep.storage.transactions.transaction import Transaction

NOT_READABLE = "There is no such resource that you may read."


@dataclass(frozen=True)
class ValidationContext:
    """The transaction in which a write is checked, and the rights of its writer."""

    change: Transaction
    access: Access

    def readable(self, iri: NamedNode) -> Resource | None:
        resource = self.change.load(iri)
        return resource if resource and self.access.reads(resource) else None

    def readable_statements(self, iri: NamedNode) -> Sequence[Triple]:
        """No more of a resource than the writer may read."""
        view = self.access.view(self.change.load(iri))
        return view.description.statements if view else ()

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
