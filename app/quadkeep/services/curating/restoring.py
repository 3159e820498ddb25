"""Going back to an earlier version."""

from pyoxigraph import NamedNode

from quadkeep.errors import NotFound
from quadkeep.model.accounts import Caller
from quadkeep.model.resources.memberships import in_order
from quadkeep.model.resources.resource import Resource
from quadkeep.services.service import Service
from quadkeep.services.write_path.writer import Guard, Outcome, Writer
from quadkeep.services.writing.members import Position, add_members, remove_members
from quadkeep.services.writing.receipts import Receipt


class Restoring(Service):
    def restore(self, caller: Caller, iri: NamedNode, number: int, guard: Guard) -> Receipt:
        """Makes one new version with the statements, files and members of that one. Today's rules apply to it.

        Members that the caller may not read are neither removed nor brought back.
        """
        with self._writing(caller) as writer:
            resource = writer.open_for_change(iri, guard, whole=True)
            earlier = writer.change.records.history.version(iri, number)
            if earlier is None:
                raise NotFound(f"{iri} has no version {number}.")
            present = _seen_members(writer, resource, resource.current.number)
            wanted = _seen_members(writer, resource, number)
            restored = resource
            # A container can change its model only while it is empty, so members go first and come last.
            if surplus := set(present) - set(wanted):
                restored = remove_members(writer, restored, list(surplus)).resource
            outcome = writer.restore(restored, earlier)
            restored = outcome.resource
            if wanted != [member for member in present if member not in surplus]:
                model = writer.change.site.schema.model_of(earlier.description)
                position: Position = "last" if model and model.is_ordered else None
                restored = add_members(writer, restored, wanted, position).resource
            return Receipt.of(Outcome(restored, restored is not resource, outcome.warnings), writer)


def _seen_members(writer: Writer, container: Resource, version: int) -> list[NamedNode]:
    change = writer.change
    memberships = {membership.member: membership for membership in change.members_of(container.iri)}
    members = [member for _, member in in_order(memberships.values(), version)]
    change.prefetch(members)
    return [
        member for member in members if writer.access.sees_member(memberships[member], version, change.load(member))
    ]
