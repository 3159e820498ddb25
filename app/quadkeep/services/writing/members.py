"""The members of containers."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import islice
from typing import Literal

from pyoxigraph import NamedNode

from quadkeep.errors import Finding, Invalid, NotFound
from quadkeep.model.accounts import Caller, Role
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.memberships import in_order, places_at_an_end, places_between
from quadkeep.model.resources.resource import Resource
from quadkeep.rdf.tables import Table
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.reading.presenting import open_for_reading, visible_members
from quadkeep.services.rules.containers import is_outside, member_fault
from quadkeep.services.service import Service
from quadkeep.services.write_path.writer import Guard, Outcome, Writer
from quadkeep.services.writing.receipts import Receipt

Position = Literal["first", "last"] | int | None
"""A number counts from 1, among the members that the caller sees."""


class Members(Service):
    def listing(
        self, caller: Caller, iri: NamedNode, version: int | None, offset: int, limit: int
    ) -> tuple[Table, bool]:
        opened = open_for_reading(self._store, caller, iri, version)
        _require_container(opened.resource)
        members = visible_members(self._store.records, opened.access, iri, opened.view.version)
        page = list(islice(members, offset, offset + limit + 1))
        return Table(["member"], [[member] for member in page[:limit]]), len(page) > limit

    def add(
        self, caller: Caller, iri: NamedNode, members: Sequence[NamedNode], position: Position, guard: Guard
    ) -> Receipt:
        with self._writing(caller) as writer:
            return Receipt.of(add_members(writer, writer.open_for_change(iri, guard), members, position), writer)

    def remove(
        self, caller: Caller, iri: NamedNode, members: Sequence[NamedNode], guard: Guard, *, unreadable: bool = False
    ) -> Receipt:
        """With `unreadable`, also each member that the caller may not read, and so perhaps cannot name."""
        with self._writing(caller) as writer:
            container = writer.open_for_change(iri, guard)
            if unreadable:
                writer.access.require_on(Role.CURATOR, container, "remove the members that you may not read")
                current = [held for held in writer.change.members_of(iri) if held.is_current]
                writer.change.prefetch(held.member for held in current)
                unseen = [held.member for held in current if not writer.context.sees_member(held, container)]
                members = [*members, *unseen]
            return Receipt.of(remove_members(writer, container, members), writer)


def add_members(writer: Writer, container: Resource, members: Sequence[NamedNode], position: Position) -> Outcome:
    """One that is a member already stays where it is, unless a position is given."""
    _require_container(container)
    change, model = writer.change, writer.change.site.schema.model_of(container.current.description)
    if position is not None and not (model and model.is_ordered):
        raise Invalid([Finding(container.iri, "Its content model is not qk:ordered, so a member has no `position`.")])
    change.prefetch(members)
    distinct = list(dict.fromkeys(members))
    faults = [fault for member in distinct if (fault := member_fault(writer.context, container, member))]
    if faults:
        raise Invalid(faults)
    memberships = [change.membership(container.iri, member) for member in distinct]
    placing = [membership for membership in memberships if position is not None or not membership.is_current]
    if not placing:
        return Outcome(container, changed=False)
    changed = container.changed_to(container.current.description, writer.stamp)
    places = _places(writer, changed, [membership.member for membership in placing], position)
    for membership, place in zip(placing, places, strict=True):
        outside = is_outside(writer.context, container, membership.member)
        change.save_membership(membership.placed(changed, place, outside=outside))
    change.save(changed)
    return Outcome(changed)


def remove_members(writer: Writer, container: Resource, members: Sequence[NamedNode]) -> Outcome:
    _require_container(container)
    change = writer.change
    memberships = [change.membership(container.iri, member) for member in members]
    for membership in memberships:
        member = change.load(membership.member)
        if not membership.is_current or not writer.access.may_remove(membership, container, member):
            raise NotFound(f"{membership.member} is not a member of {container.iri}.")
    if not memberships:
        return Outcome(container, changed=False)
    changed = container.changed_to(container.current.description, writer.stamp)
    for membership in memberships:
        change.save_membership(membership.ended(changed))
    change.save(changed)
    return Outcome(changed)


def _places(writer: Writer, container: Resource, moving: Sequence[NamedNode], position: Position) -> Sequence[Fraction]:
    version = container.current.number
    if isinstance(position, int):
        memberships = {held.member: held for held in writer.change.members_of(container.iri)}
        skipped = set(moving)
        others = [(place, iri) for place, iri in in_order(memberships.values(), version) if iri not in skipped]
        seen = (
            index for index, (_, iri) in enumerate(others) if writer.context.sees_member(memberships[iri], container)
        )
        writer.change.prefetch(iri for _, iri in others[:position])
        index = next(islice(seen, position - 1, None), None)
        if index:
            return places_between(others[index - 1][0], others[index][0], len(moving))
        position = "first" if index == 0 else "last"
    return places_at_an_end(version, len(moving), first=position == "first")


def _require_container(resource: Resource) -> None:
    if resource.kind is not Kind.CONTAINER:
        message = "Only a resource whose content model has the primary type qk:Container has members."
        raise Invalid([Finding(resource.iri, message, QK.member)])
