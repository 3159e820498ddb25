"""The writes that only a migration makes. They hold data to the repository's rules, but not to the site's shapes."""

from collections.abc import Sequence, Set
from dataclasses import replace

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import Finding, Invalid
from quadkeep.model.editing.drafts import Draft, declared_kind, draft
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.lifecycle import Status, Transition
from quadkeep.model.resources.resource import Event, Resource, Version
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.rules.conformance import refuse_violations
from quadkeep.services.write_path.writer import Writer
from quadkeep.shacl.validation import check_structure

_COMMENT = "Embedded instances were migrated."


def rewrite(
    writer: Writer,
    resource: Resource,
    current: Sequence[Triple],
    release: Sequence[Triple] | None,
    extracted: Set[NamedNode] = frozenset(),
) -> None:
    """Gives a resource a new release, a new current version or both. A pending edit stays pending."""
    writer.access.require_administrator("migrate a resource")
    changed, events = resource, []
    if release is not None and resource.release:
        drafted = _drafted(writer, replace(resource, current=resource.release), release, extracted)
        if drafted.is_change:
            version = Version(resource.current.number + 1, writer.stamp, drafted.description)
            changed = replace(resource, current=version, release=version)
            events = [Event(Transition.RELEASE, writer.stamp, version.number, _COMMENT, resource.pid)]
    overtakes_pending_edit = bool(events) and resource.has_pending_edit
    drafted = _drafted(writer, changed, current, extracted)
    if drafted.is_change or overtakes_pending_edit:
        status = Status.PENDING if resource.status is Status.RELEASED else resource.status
        version = Version(changed.current.number + 1, writer.stamp, drafted.description)
        changed = replace(changed, current=version, status=status)
    if overtakes_pending_edit and resource.kind is Kind.CONTAINER:
        for membership in writer.change.members_of(resource.iri):
            writer.change.save_membership(membership.carried_over(resource))
    if changed is not resource:
        writer.change.save(replace(changed, token=None), *events)


def dissolve(writer: Writer, resource: Resource) -> None:
    """Ends a resource that has become an embedded instance, or was an orphan."""
    writer.access.require_administrator("migrate a resource")
    writer.change.save(resource.tombstone(writer.stamp))
    writer.change.set_attributes(resource.iri, {})


def promote(
    writer: Writer, iri: NamedNode, workspace: str, current: Sequence[Triple], release: Sequence[Triple] | None
) -> None:
    """Makes a resource of a former instance: a draft, a release, or a release with a pending edit."""
    writer.access.require_administrator("migrate a resource")
    site, first = writer.change.site, current if release is None else release
    for statements in (first, current):
        has_model = any((statement.subject, statement.predicate) == (iri, QK.contentModel) for statement in statements)
        if has_model or declared_kind(iri, statements, site) is not Kind.ITEM:
            raise Invalid([Finding(iri, "It would be more than a plain item. Remove its type or its qk: settings.")])
    description = draft(iri, first, None, site).description
    refuse_violations(check_structure(description, site.schema))
    resource, events = Resource.new(description, workspace, writer.stamp), []
    if release is not None:
        for transition in (Transition.SUBMIT, Transition.RELEASE):
            event = resource.event(transition, writer.stamp, _COMMENT)
            events.append(event)
            resource = resource.after(event)
    drafted = _drafted(writer, resource, current, frozenset())
    if drafted.is_change:
        resource = resource.changed_to(drafted.description, writer.stamp)
    writer.change.save(resource, *events)


def _drafted(writer: Writer, resource: Resource, statements: Sequence[Triple], extracted: Set[NamedNode]) -> Draft:
    site = writer.change.site
    drafted = draft(resource.iri, statements, resource, site, extracted)
    if drafted.is_change:
        refuse_violations(check_structure(drafted.description, site.schema))
    return drafted
