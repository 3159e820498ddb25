"""The one write path. Whoever asks, a change to a resource is authorised, computed and validated here."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.errors import VIOLATION, WARNING, Conflict, Finding, Invalid, OverLimit
from quadkeep.model.access import Access
from quadkeep.model.accounts import Caller
from quadkeep.model.content_models import Kind
from quadkeep.model.description import Description, main_type
from quadkeep.model.drafts import Draft, declared_kind, draft, own_statements
from quadkeep.model.files import File, files_in, forgeries
from quadkeep.model.lifecycle import Status, Transition
from quadkeep.model.resource import Event, Resource, Stamp, Version
from quadkeep.model.resource_maps import DRAFTING_SCOPE, with_scope
from quadkeep.model.site import Site
from quadkeep.services.guards import UNGUARDED, Guard
from quadkeep.services.rules import containers, kinds, models, ownership, relations
from quadkeep.services.rules.conformance import content_findings, minimum_findings
from quadkeep.services.rules.scene import Scene
from quadkeep.shacl.surroundings import Lookup
from quadkeep.shacl.validation import check_structure
from quadkeep.storage.store import Store
from quadkeep.storage.transaction import Transaction

__all__ = ["UNGUARDED", "Guard", "Outcome", "Writer"]


@dataclass(frozen=True)
class Outcome:
    resource: Resource
    changed: bool = True
    warnings: Sequence[Finding] = ()


class Writer:
    """One caller's changes within one transaction. A refused change leaves the transaction as it was."""

    def __init__(self, caller: Caller, change: Transaction, store: Store) -> None:
        self.change = change
        self.access = Access(caller, change.site)
        self.scene = Scene(change, self.access)
        self.stamp = Stamp(change.now, self.access.user)
        self.lookup: Lookup = self.linked
        """What shapes see of other resources."""
        self.rehearsed = False
        """Set by a caller that has just held the same content to the same shapes, so that they need not run twice."""
        self._store = store

    def open(self, iri: NamedNode) -> Resource:
        """The resource that a write is aimed at."""
        resource = self.change.load(iri)
        if (resource is None or resource.status is Status.DELETED) and (parent := self.scene.visible_owner(iri)):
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
        if resource.kind is not Kind.RELATION:  # A withdrawn one can still be deleted.
            resource.require_changeable()
        resource.require_unclaimed_by_others(self.stamp.by)
        guard.check(resource, self.change.site)
        return resource

    def create(self, iri: NamedNode, statements: Sequence[Triple], workspace: str) -> Outcome:
        site = self.change.site
        name = self.access.require_creation(declared_kind(iri, statements, site), workspace)
        if not site.iris.is_reserved(iri) and self.change.used([iri]):
            raise Conflict(f"{iri} is or was in use, so it cannot be created. /new gives unused IRIs.")
        drafted = self.draft(iri, statements, None)
        outcome = self._save(Resource.new(drafted.description, name, self.stamp), drafted, None)
        first = {"collection": name, "type": main_type(drafted.description).value}
        self.change.set_attributes(iri, {DRAFTING_SCOPE: {key: value for key, value in first.items() if value}})
        return outcome

    def replace(self, resource: Resource, statements: Sequence[Triple], upload: File | None = None) -> Outcome:
        drafted = self.draft(resource.iri, statements, resource)
        if not drafted.is_change:
            _refuse_violations(containers.listing_faults(self.scene, resource, drafted.members))
            return Outcome(resource, False, drafted.warnings)
        return self._save(resource.changed_to(drafted.description, self.stamp), drafted, resource, upload)

    def delete(self, resource: Resource) -> Outcome:
        if resource.kind is Kind.MODEL:
            models.require_unused(self.scene, resource)
        tombstone = resource.deleted(self.stamp)
        if resource.kind is Kind.CONTAINER and any(each.is_current for each in self.change.members_of(resource.iri)):
            raise Conflict(f"{resource.iri} has members, so it cannot be deleted. Remove them first.")
        self.change.save(tombstone)
        self.change.set_attributes(resource.iri, {})
        return Outcome(tombstone)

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

        `as_found` restores the state that a dump records. A dump has no files, so minimum counts do not bind it.
        """
        resource = self.open(iri)
        self.access.require_transition(resource, transition)
        resource.require_unclaimed_by_others(self.stamp.by)
        guard.check(resource, self.change.site)
        event = resource.event(transition, self.stamp, comment)
        if resource.kind is Kind.MODEL:
            models.check_model_transition(self.scene, resource, transition)
        if transition in (Transition.SUBMIT, Transition.RELEASE) and not as_found:
            _refuse_violations(minimum_findings(resource, self.access, self.change.site))
        self.change.save(moved := resource.after(event), event)
        if transition is Transition.RELEASE:
            self.change.set_attributes(iri, with_scope(self.change.attributes(iri), DRAFTING_SCOPE, {}))
        return Outcome(moved)

    def rewrite(self, resource: Resource, current: Sequence[Triple], release: Sequence[Triple] | None) -> None:
        """For a migration, which also replaces the release. Stored data is not held to the site's shapes."""
        self.access.require_administrator("migrate a resource")
        changed, events = resource, []
        if release is not None and resource.release:
            drafted = self._restructured(replace(resource, current=resource.release), release)
            if drafted.is_change:
                version = Version(resource.current.number + 1, self.stamp, drafted.description)
                changed = replace(resource, current=version, release=version)
                events = [Event(Transition.RELEASE, self.stamp, version.number, "Embedded instances were migrated.")]
        drafted = self._restructured(changed, current)
        if drafted.is_change or (events and resource.status in (Status.PENDING, Status.SUBMITTED)):
            status = Status.PENDING if resource.status is Status.RELEASED else resource.status
            changed = replace(
                changed, current=Version(changed.current.number + 1, self.stamp, drafted.description), status=status
            )
        if changed is not resource:
            self.change.save(replace(changed, token=None), *events)

    def dissolve(self, resource: Resource) -> None:
        """For a migration: the resource has become an embedded instance, or was an orphan."""
        self.access.require_administrator("migrate a resource")
        self.change.save(resource.tombstone(self.stamp))
        self.change.set_attributes(resource.iri, {})

    def change_site(self, site: Site) -> None:
        self.change.site = site
        self.access = Access(self.access.caller, site)
        self.scene = Scene(self.change, self.access)

    def _restructured(self, resource: Resource, statements: Sequence[Triple]) -> Draft:
        drafted = self.draft(resource.iri, statements, resource)
        _refuse_violations(check_structure(drafted.description, self.change.site.schema) if drafted.is_change else ())
        return drafted

    def linked(self, iri: NamedNode) -> Sequence[Triple]:
        """No more of another resource than the writer may read."""
        view = self.access.view(self.change.load(iri))
        return view.description.statements if view else ()

    def draft(self, iri: NamedNode, statements: Sequence[Triple], previous: Resource | None) -> Draft:
        if len(statements) > (limit := self._store.settings.max_statements):
            raise OverLimit(f"{iri} has {len(statements):,} statements, and the limit is {limit:,}.")
        own, warnings = self.own(iri, statements, previous)
        drafted = draft(iri, own, previous, self.change.site)
        return Draft(drafted.description, drafted.is_change, [*warnings, *drafted.warnings], drafted.members)

    def own(
        self, iri: NamedNode, statements: Sequence[Triple], previous: Resource | None
    ) -> tuple[Sequence[Triple], list[Finding]]:
        """Less what is marked as inherited, with a warning for each such statement that the writer had altered."""
        own, aside = own_statements(iri, statements, previous, self.change.site)
        view = self.access.view(previous) if aside else None
        true = {(each.predicate, each.object) for each in view.description.statements} if view else set()
        altered = [
            each
            for each in aside
            if (each.predicate, each.object) not in true and not isinstance(each.object, BlankNode)
        ]
        message = "This is marked as inherited, so it was ignored. Remove the mark to make the record your own."
        return own, [Finding(each.subject, message, each.predicate, each.object, WARNING) for each in altered]

    def _save(
        self, resource: Resource, drafted: Draft, previous: Resource | None, upload: File | None = None
    ) -> Outcome:
        description, site = drafted.description, self.change.site
        before = previous.current.description if previous else Description(resource.iri)
        structure = [] if self.rehearsed else check_structure(description, site.schema)
        warnings = _refuse_violations([*forgeries(description, before, upload), *structure])
        resource = kinds.classified(self.scene, resource, previous)
        findings = list(self._faults_among_resources(resource, drafted, previous))
        if not self.rehearsed:
            findings += content_findings(resource, self.access, site, self.lookup)
        warnings += _refuse_violations(findings)
        self.change.save(resource)
        return Outcome(resource, True, [*drafted.warnings, *warnings])

    def _faults_among_resources(
        self, resource: Resource, drafted: Draft, previous: Resource | None
    ) -> Iterator[Finding]:
        scene = self.scene
        yield from ownership.ownership_faults(scene, resource, previous)
        yield from containers.listing_faults(scene, resource, drafted.members)
        yield from containers.placement_faults(scene, resource, previous)
        yield from containers.contents_faults(scene, resource, previous)
        if resource.kind is Kind.MODEL:
            yield from models.model_faults(scene, resource, self._store.construct)
        if resource.kind is Kind.RELATION:
            yield from relations.relation_faults(scene, resource, previous)
        if resource.kind is not Kind.ITEM and files_in(drafted.description):
            yield Finding(
                resource.iri, f"Only a regular item has files and streams of its own. This is a {resource.kind}."
            )


def _refuse_violations(findings: Iterable[Finding]) -> list[Finding]:
    """Returns the findings if they are all milder than a violation."""
    found = list(findings)
    if violations := [each for each in found if each.severity == VIOLATION]:
        raise Invalid(violations)
    return found
