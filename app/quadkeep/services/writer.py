"""The one write path. Whoever asks, a change to a resource is authorised, computed and validated here."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from hmac import compare_digest

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import VIOLATION, Conflict, Finding, Invalid, Malformed, OverLimit, Stale
from quadkeep.model.access import Access
from quadkeep.model.accounts import Caller, Role
from quadkeep.model.description import Description
from quadkeep.model.drafts import Draft, draft
from quadkeep.model.lifecycle import Transition
from quadkeep.model.resource import Resource, Stamp
from quadkeep.model.views import member_view
from quadkeep.settings import Settings
from quadkeep.shacl.validation import validate
from quadkeep.storage.transaction import Transaction


@dataclass(frozen=True)
class Guard:
    """How a writer shows that they have seen the latest state: by a token, or by the tags of views they have read."""

    token: str | None = None
    tags: frozenset[str] | None = None
    workspace: str | None = None
    """Where the writer takes the resource to be."""


@dataclass(frozen=True)
class Outcome:
    resource: Resource
    changed: bool = True
    warnings: Sequence[Finding] = ()


class Writer:
    """One caller's changes within one transaction. A refused change leaves the transaction as it was."""

    def __init__(self, caller: Caller, change: Transaction, settings: Settings) -> None:
        self.change = change
        self.access = Access(caller, change.site)
        self.stamp = Stamp(change.now, self.access.user)
        self.validate: Callable[[Description], list[Finding]] = self.validate_against(self.linked)
        self._max_statements = settings.max_statements

    def open(self, iri: NamedNode) -> Resource:
        """The resource that a write is aimed at."""
        resource = self.change.load(iri)
        if resource is None and (parent := self._visible_owner(iri)):
            message = (
                f"This is an embedded instance of {parent}. It is changed, and moves through the workflow, with it."
            )
            raise Invalid([Finding(iri, message)])
        return self.access.readable(iri, resource)

    def open_for_change(self, iri: NamedNode, guard: Guard | None) -> Resource:
        """Only a writer that has read the resource within this transaction may go without a guard."""
        resource = self.open(iri)
        self.access.require_change(resource)
        resource.require_changeable()
        resource.require_unclaimed_by_others(self.stamp.by)
        if guard and guard.token is None and guard.tags is None:
            raise Malformed("Give a `token` from action=gettoken, or the resource's ETag in If-Match.")
        self._check(resource, guard)
        return resource

    def create(self, iri: NamedNode, statements: Sequence[Triple], workspace: str) -> Outcome:
        name = self.access.workspace(workspace).name
        self.access.require(Role.EDITOR, name, "create a resource")
        if not self.change.site.iris.is_reserved(iri) and self.change.used([iri]):
            raise Conflict(f"{iri} is or was in use, so it cannot be created. /new gives unused IRIs.")
        drafted = self._draft(iri, statements, None)
        return self._save(Resource.new(drafted.description, name, self.stamp), drafted, None)

    def replace(self, resource: Resource, statements: Sequence[Triple]) -> Outcome:
        drafted = self._draft(resource.iri, statements, resource)
        if not drafted.is_change:
            return Outcome(resource, False, drafted.warnings)
        return self._save(resource.changed_to(drafted.description, self.stamp), drafted, resource)

    def delete(self, resource: Resource) -> Outcome:
        tombstone = resource.deleted(self.stamp)
        self.change.save(tombstone)
        return Outcome(tombstone)

    def move(self, iri: NamedNode, transition: Transition, comment: str = "", guard: Guard | None = None) -> Outcome:
        resource = self.open(iri)
        self.access.require_transition(resource, transition)
        resource.require_unclaimed_by_others(self.stamp.by)
        self._check(resource, guard)
        event = resource.event(transition, self.stamp, comment)
        self.change.save(moved := resource.after(event), event)
        return Outcome(moved)

    def linked(self, iri: NamedNode) -> Sequence[Triple]:
        """What the shapes may see of another resource: no more than the writer may read."""
        view = self.access.view(self.change.load(iri))
        return view.description.statements if view else ()

    def validate_against(
        self, linked: Callable[[NamedNode], Iterable[Triple]]
    ) -> Callable[[Description], list[Finding]]:
        return lambda description: validate(description, self.change.site.schema, linked)

    def _check(self, resource: Resource, guard: Guard | None) -> None:
        token, tags = (guard.token, guard.tags) if guard else (None, None)
        if guard and guard.workspace and self.change.site.iris.workspace_name(guard.workspace) != resource.workspace:
            raise Conflict(f"{resource.iri} is in the workspace {resource.workspace!r}, and cannot move to another.")
        if tags is not None and tags.isdisjoint({"*", member_view(resource, self.change.site).tag}):
            raise Stale(f"{resource.iri} has changed since that ETag. Read it again, and redo the change.")
        if token is not None and not (
            resource.token and compare_digest(resource.token.secret.encode(), token.encode())
        ):
            raise Conflict(
                f"The token for {resource.iri} is spent or wrong. Get a new one, and read the resource again."
            )

    def _draft(self, iri: NamedNode, statements: Sequence[Triple], previous: Resource | None) -> Draft:
        if len(statements) > self._max_statements:
            raise OverLimit(f"{iri} has {len(statements):,} statements, and the limit is {self._max_statements:,}.")
        return draft(iri, statements, previous, self.change.site)

    def _save(self, resource: Resource, drafted: Draft, previous: Resource | None) -> Outcome:
        findings = [*self._ownership_faults(drafted.description, previous), *self.validate(drafted.description)]
        if violations := [each for each in findings if each.severity == VIOLATION]:
            raise Invalid(violations)
        self.change.save(resource)
        return Outcome(resource, True, [*drafted.warnings, *findings])

    def _ownership_faults(self, description: Description, previous: Resource | None) -> Iterator[Finding]:
        """The rule of one parent, as far as it spans resources."""
        gained = description.instances - (previous.parts if previous else frozenset())
        owners = self.change.owners(gained | description.links)
        for node, owner in sorted(owners.items(), key=str):
            if owner != description.iri:
                parent = self._visible_owner(node) or "another resource"
                yield Finding(
                    node, f"This is a part of {parent} and cannot have a second parent. Copy it under a new IRI."
                )
        fresh = gained - owners.keys()
        if not fresh:
            return
        for node, is_resource in self.change.used(fresh).items():
            if is_resource:
                yield Finding(node, "This IRI is or was a resource of its own, so it cannot name an embedded instance.")
        for node in {node for node, holder in self.change.linking_to(fresh) if holder != description.iri}:
            yield Finding(node, "Another resource links to this IRI, and would be its second parent. Use a new IRI.")

    def _visible_owner(self, part: NamedNode) -> NamedNode | None:
        owner = self.change.owners([part]).get(part)
        return owner if owner and self.access.sees_instance(part, self.change.load(owner)) else None
