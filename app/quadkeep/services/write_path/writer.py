"""The one write path. Whoever asks, a change to a resource's statements or status is authorised and validated here.

Members, claims, tokens and identifiers are no part of the statements. Their services open the resource through the
`Writer`, which authorises that, and save them in its transaction.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from quadkeep.errors import WARNING, Conflict, Finding, Invalid, OverLimit
from quadkeep.model.access import Access
from quadkeep.model.accounts import Caller, Role
from quadkeep.model.editing.drafts import Draft, declared_kind, draft, own_statements
from quadkeep.model.existence import readers_of_release
from quadkeep.model.forms.resource_maps import DRAFTING_SCOPE, with_scope
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import Description, main_type
from quadkeep.model.resources.files import File, faults_in_files, files_in
from quadkeep.model.resources.lifecycle import Status, Transition
from quadkeep.model.resources.resource import Resource, Stamp, Version
from quadkeep.model.site import Site
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.rules import containers, kinds, models, names, ownership, relations
from quadkeep.services.rules.conformance import content_findings, minimum_findings, refuse_violations
from quadkeep.services.rules.context import ValidationContext
from quadkeep.services.rules.knock_on import knock_on_warnings, warnings_on_withdrawing
from quadkeep.services.rules.surroundings import NOTHING_INCOMING, Incoming, Readable
from quadkeep.services.write_path.groundwork import Groundwork, lay_groundwork
from quadkeep.services.write_path.guards import UNGUARDED, Guard
from quadkeep.services.write_path.validation import Certificate, Validation
from quadkeep.storage.store import Store
from quadkeep.storage.transactions.transaction import Transaction

__all__ = ["UNGUARDED", "Guard", "Outcome", "Writer"]


@dataclass(frozen=True)
class Outcome:
    resource: Resource
    changed: bool = True
    warnings: Sequence[Finding] = ()
    certificates: Sequence[Certificate] = ()
    """Handed to the same write in a later transaction, they spare it the shapes, unless the rules have changed."""


class Writer:
    """One caller's changes within one transaction. A refused change leaves the transaction as it was."""

    def __init__(self, caller: Caller, change: Transaction, store: Store) -> None:
        self.change = change
        self.access = Access(caller, change.site)
        self.context = ValidationContext(change, self.access)
        self.stamp = Stamp(change.now, self.access.user)
        self.imported_over: dict[NamedNode, Description] = {}
        """What each imported resource said before. An import asks once for what they have all broken."""
        self._store = store
        self._validated: dict[NamedNode, tuple[Description, Validation]] = {}
        self._groundwork: dict[NamedNode, Groundwork] = {}

    def open(self, iri: NamedNode) -> Resource:
        """The resource that a write is aimed at."""
        resource = self.change.load(iri)
        if (resource is None or resource.status is Status.DELETED) and (parent := self.context.visible_owner(iri)):
            message = (
                f"This is an embedded instance of {parent}. It is changed, and moves through the workflow, with it."
            )
            raise Invalid([Finding(iri, message)])
        return self.access.readable(iri, resource)

    def open_for_change(self, iri: NamedNode, guard: Guard, *, whole: bool = False) -> Resource:
        resource = self.open(iri)
        self.access.require_change(resource)
        if whole:
            self.access.require_origin(resource)
        if not resource.is_relation:  # A withdrawn one can still be deleted.
            resource.require_changeable()
        resource.require_unclaimed_by_others(self.stamp.by)
        guard.check(resource, self.change.site)
        return resource

    def expect(self, new: Mapping[NamedNode, Sequence[Triple]], workspace: str, *, with_shapes: bool = True) -> None:
        """Makes it quicker to `create` many resources from these very statements. It refuses and saves nothing."""
        if self.access.role_in(workspace) >= Role.EDITOR:
            limit = self._store.settings.max_statements
            allowed = {iri: statements for iri, statements in new.items() if len(statements) <= limit}
            self._groundwork = lay_groundwork(allowed, self.change.site, with_shapes=with_shapes)
            self.change.look_ahead([laid.draft.description for laid in self._groundwork.values()])

    def create(
        self,
        iri: NamedNode,
        statements: Sequence[Triple],
        workspace: str,
        uploads: Collection[File] = (),
        *,
        certificates: Collection[Certificate] | None = None,
        incoming: Incoming = NOTHING_INCOMING,
        groundwork: Groundwork | None = None,
    ) -> Outcome:
        site, groundwork = self.change.site, groundwork or self._groundwork.pop(iri, None)
        if groundwork and not groundwork.is_for(iri, statements, site):
            groundwork = None
        kind = groundwork.kind if groundwork else declared_kind(iri, statements, site)
        name = self.access.require_creation(kind, workspace)
        if not site.iris.is_reserved(iri) and names.is_taken(self.change, iri, kind):
            raise Conflict(f"{iri} is or was in use, so it cannot be created. /new gives unused IRIs.")
        drafted = groundwork.draft if groundwork else self.draft(iri, statements, None)
        validation = Validation(self.context, drafted.sent, certificates, incoming, groundwork)
        outcome = self._save(Resource.new(drafted.description, name, self.stamp), drafted, None, validation, uploads)
        attributes = {"collection": name, "type": main_type(drafted.description).value}
        self.change.set_attributes(iri, {DRAFTING_SCOPE: {key: value for key, value in attributes.items() if value}})
        return outcome

    def replace(
        self,
        resource: Resource,
        statements: Sequence[Triple],
        uploads: Collection[File] = (),
        *,
        certificates: Collection[Certificate] | None = None,
        incoming: Incoming = NOTHING_INCOMING,
    ) -> Outcome:
        drafted = self.draft(resource.iri, statements, resource)
        if not drafted.is_change:
            refuse_violations(containers.listing_faults(self.context, resource, drafted.members))
            return Outcome(resource, changed=False, warnings=drafted.warnings)
        validation = Validation(self.context, drafted.sent, certificates, incoming)
        return self._save(resource.changed_to(drafted.description, self.stamp), drafted, resource, validation, uploads)

    def restore(self, resource: Resource, earlier: Version) -> Outcome:
        """Replaces the statements by those of one of its own earlier versions, whose files it may have again."""
        statements = earlier.description.statements
        drafted = self.draft(resource.iri, statements, resource)
        if not drafted.is_change:
            return Outcome(resource, changed=False)
        changed = resource.changed_to(drafted.description, self.stamp)
        validation = Validation(self.context, drafted.sent)
        return self._save(changed, drafted, resource, validation, files_from=earlier.description)

    def delete(self, resource: Resource) -> Outcome:
        if resource.kind is Kind.MODEL:
            models.require_unused(self.context, resource)
        tombstone = resource.deleted(self.stamp)
        if resource.kind is Kind.CONTAINER and any(
            membership.is_current for membership in self.change.members_of(resource.iri)
        ):
            advice = f"Remove them first. {containers.UNREADABLE_MEMBERS}"
            raise Conflict(f"{resource.iri} has members, so it cannot be deleted. {advice}")
        self.change.save(tombstone)
        self.change.set_attributes(resource.iri, {})
        return Outcome(
            tombstone, warnings=knock_on_warnings(self.context, {resource.iri: resource.current.description})
        )

    def move(
        self,
        iri: NamedNode,
        transition: Transition,
        comment: str = "",
        guard: Guard = UNGUARDED,
        *,
        as_found: bool = False,
    ) -> Outcome:
        """Moves this resource alone. `cascades.push` also applies a container's rule.

        `as_found` restores the state that a dump records. It skips validation, since a dump has no files to count.
        """
        resource = self.open(iri)
        self.access.require_transition(resource, transition)
        resource.require_unclaimed_by_others(self.stamp.by)
        guard.check(resource, self.change.site)
        event = resource.event(transition, self.stamp, comment)
        if resource.kind is Kind.MODEL:
            models.check_model_transition(self.context, resource, transition)
        moved = resource.after(event)
        if transition in (Transition.SUBMIT, Transition.RELEASE) and not as_found:
            refuse_violations(self._findings_on_moving(moved))
        if transition is Transition.WITHDRAW:
            moved = replace(moved, withdrawal_audience=readers_of_release(resource, self.change))
        if transition is Transition.REVISE:
            events = [*self.change.records.history.events(iri), *self.change.events.get(iri, ())]
            moved = replace(moved, sent_back_to=resource.revisers(events, self.stamp.by))
        self.change.save(moved, event)
        if transition is Transition.RELEASE:
            self.change.set_attributes(iri, with_scope(self.change.attributes(iri), DRAFTING_SCOPE, {}))
        if transition is Transition.WITHDRAW and not as_found:
            return Outcome(moved, warnings=warnings_on_withdrawing(self.context, moved))
        return Outcome(moved)

    def restrict_to_creator(self, relation: Resource) -> None:
        """Makes a relation private, whatever its status, because the workspace that it was shown to is gone."""
        self.access.require_administrator("make another user's relation private")
        iri, old = relation.iri, relation.current
        kept = [
            statement
            for statement in old.description.statements
            if (statement.subject, statement.predicate) != (iri, QK.visibility)
        ]
        description = Description.of(iri, [*kept, Triple(iri, QK.visibility, Literal("private"))])
        version = Version(old.number + 1, self.stamp, description)
        release = version if relation.release else None
        self.change.save(replace(relation, current=version, release=release, token=None))

    def change_site(self, site: Site) -> None:
        self.change.site = site
        self.access = Access(self.access.caller, site)
        self.context = ValidationContext(self.change, self.access)

    def draft(self, iri: NamedNode, statements: Sequence[Triple], previous: Resource | None) -> Draft:
        if len(statements) > (limit := self._store.settings.max_statements):
            raise OverLimit(f"{iri} has {len(statements):,} statements, and the limit is {limit:,}.")
        own, warnings = self.without_inherited(iri, statements, previous)
        drafted = draft(iri, own, previous, self.change.site)
        return replace(drafted, warnings=[*warnings, *drafted.warnings]) if warnings else drafted

    def without_inherited(
        self, iri: NamedNode, statements: Sequence[Triple], previous: Resource | None
    ) -> tuple[Sequence[Triple], list[Finding]]:
        """The statements that are not marked as inherited, and a warning for each marked one that was altered."""
        own, marked = own_statements(iri, statements, previous, self.change.site)
        view = self.access.view(previous) if marked else None
        shown = view.description.statements if view else ()
        shown_values = {(statement.predicate, statement.object) for statement in shown}
        message = "This is marked as inherited, so it was ignored. Remove the mark to make the record your own."
        warnings = [
            Finding(statement.subject, message, statement.predicate, statement.object, WARNING)
            for statement in marked
            if (statement.predicate, statement.object) not in shown_values
            and not isinstance(statement.object, BlankNode)
        ]
        return own, warnings

    def _save(
        self,
        resource: Resource,
        drafted: Draft,
        previous: Resource | None,
        validation: Validation,
        uploads: Collection[File] = (),
        files_from: Description | None = None,
    ) -> Outcome:
        description = drafted.description
        before = files_from or (previous.current.description if previous else Description(resource.iri))
        # The other rules rely on the structure, so it is checked first.
        structure = validation.structure_findings(description)
        warnings = refuse_violations([*faults_in_files(description, before, uploads), *structure])
        resource = kinds.classified(self.context, resource, previous)
        findings = list(self._faults_among_resources(resource, drafted, previous))
        findings += validation.content_findings(resource)
        warnings += refuse_violations(findings)
        self.change.save(resource)
        self._validated[resource.iri] = description, validation
        warnings += validation.near_misses(description)
        old = previous.current.description if previous else Description(resource.iri)
        if validation.incoming is NOTHING_INCOMING:
            warnings += knock_on_warnings(self.context, {resource.iri: old})
        else:
            self.imported_over.setdefault(resource.iri, old)
        return Outcome(resource, warnings=[*drafted.warnings, *warnings], certificates=validation.earned)

    def _findings_on_moving(self, moved: Resource) -> list[Finding]:
        """The rules or the other resources may have changed since it was written, and this caller may see more."""
        site, incoming = self.change.site, NOTHING_INCOMING
        description, validation = self._validated.get(moved.iri, (None, None))
        if validation and description is moved.current.description:
            if not (validation.has_looked_back and moved.status is Status.RELEASED):
                return minimum_findings(moved, self.access, site)
            incoming = validation.incoming
        return content_findings(moved, self.access, site, Readable(self.context, moved, incoming))

    def _faults_among_resources(
        self, resource: Resource, drafted: Draft, previous: Resource | None
    ) -> Iterator[Finding]:
        context = self.context
        yield from ownership.ownership_faults(context, resource, previous)
        yield from ownership.removed_instance_faults(context, resource, previous)
        yield from names.naming_faults(context, resource, previous)
        yield from containers.listing_faults(context, resource, drafted.members)
        yield from containers.placement_faults(context, resource, previous)
        yield from containers.contents_faults(context, resource, previous)
        if resource.kind is Kind.MODEL:
            yield from models.model_faults(context, resource, self._store.construct)
        if resource.is_relation:
            yield from relations.relation_faults(context, resource, previous)
        if resource.kind is not Kind.ITEM and files_in(drafted.description):
            yield Finding(
                resource.iri, f"Only a regular item has files and streams of its own. This is a {resource.kind}."
            )
