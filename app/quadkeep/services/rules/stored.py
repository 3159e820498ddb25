"""Holds a stored resource to the rules that are now in force."""

from collections.abc import Iterator

from quadkeep.errors import VIOLATION, Finding, Invalid
from quadkeep.model.editing.drafts import draft
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.resource import Resource
from quadkeep.services.rules.conformance import content_findings
from quadkeep.services.rules.containers import member_fault
from quadkeep.services.rules.context import ValidationContext
from quadkeep.services.rules.surroundings import Readable
from quadkeep.shacl.validation import check_structure


def can_be_mended(resource: Resource) -> bool:
    return resource.status not in (Status.WITHDRAWN, Status.DELETED)


def violations_in(context: ValidationContext, resource: Resource) -> list[Finding]:
    """Those of its current version, for a caller who may read that."""
    return [finding for finding in _findings(context, resource) if finding.severity == VIOLATION]


def _findings(context: ValidationContext, resource: Resource) -> Iterator[Finding]:
    site, description = context.change.site, resource.current.description
    try:
        draft(resource.iri, description.statements, resource, site)
    except Invalid as refusal:
        yield from refusal.findings
    yield from check_structure(description, site.schema)
    yield from content_findings(resource, context.access, site, Readable(context, resource))
    if resource.kind is Kind.CONTAINER:
        for membership in context.change.members_of(resource.iri):
            if context.sees_member(membership, resource) and (
                fault := member_fault(context, resource, membership.member)
            ):
                yield fault
