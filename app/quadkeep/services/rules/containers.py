"""What holds between containers, their members and their tables of contents."""

from collections.abc import Iterator, Sequence

from pyoxigraph import NamedNode

from quadkeep.errors import Finding
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.resource import Resource
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.rules.context import NOT_READABLE, ValidationContext

UNREADABLE_MEMBERS = "A curator removes the members that they may not read with DELETE /members?unreadable=true."


def member_fault(context: ValidationContext, container: Resource, iri: NamedNode) -> Finding | None:
    """Why the container cannot take the member, if it cannot."""
    message = _why_unsuitable(context, container, iri) or _why_misplaced(context, container, iri)
    return Finding(container.iri, f"{iri} cannot be a member. {message}", QK.member, iri) if message else None


def is_outside(context: ValidationContext, container: Resource, iri: NamedNode) -> bool:
    """Whether the container holds, or would hold, a bare IRI and not a resource of this repository.

    To a caller who may not know of a resource with another site's IRI, that IRI is as good as unused. Nor can a
    relation, which any user can make, keep such an IRI out of a container.
    """
    change, iris = context.change, context.change.site.iris
    if iris.is_local(iri) or iris.is_reserved(iri):
        return False
    if (held := change.membership(container.iri, iri)).is_current:
        return held.is_outside
    named = change.load(context.visible_owner(iri) or iri)
    return named is None or named.status is Status.DELETED or named.is_relation or not context.access.knows_of(named)


def _why_unsuitable(context: ValidationContext, container: Resource, iri: NamedNode) -> str | None:
    allowed = context.change.site.schema.models[container.model or container.iri].member_models
    member = None
    if not is_outside(context, container, iri):
        if context.visible_owner(iri):
            return "It is an embedded instance. Add the resource that holds it."
        member = context.readable(iri)
        if member is None:
            return NOT_READABLE
        if member.is_relation:
            return "It is a relation."
    seen = context.access.as_seen(member) if member else None
    if allowed and not (seen and seen.model in allowed):
        absent = "" if member else "It is not in the repository. "
        return f"{absent}Members must have one of these content models: {', '.join(map(str, allowed))}."
    return None


def _why_misplaced(context: ValidationContext, container: Resource, iri: NamedNode) -> str | None:
    member = context.change.load(iri)
    if iri == container.iri or (member and member.kind is Kind.CONTAINER and context.is_within(container.iri, iri)):
        return "The container would hold itself."
    if context.change.site.schema.models[container.model or container.iri].is_sole_parent:
        for parent, _ in context.change.parents_of(iri):
            if parent.iri != container.iri and parent.model == container.model and not parent.withdrawal:
                named = parent.iri if context.access.has_full_access(parent) else "another container"
                return f"It can have only one parent of this model, and {named} holds it, now or in its release."
    return None


def placement_faults(context: ValidationContext, resource: Resource, previous: Resource | None) -> Iterator[Finding]:
    """A member that takes another model must still suit the containers that hold it."""
    if previous is None or previous.model == resource.model:
        return
    for parent, membership in context.change.parents_of(resource.iri):
        allowed = context.change.site.schema.models[parent.model or parent.iri].member_models
        if allowed and resource.model not in allowed and not parent.withdrawal and not membership.is_outside:
            named = parent.iri if context.access.has_full_access(parent) else "a container"
            yield Finding(resource.iri, f"It is a member of {named}, which does not take this model.", QK.contentModel)


def listing_faults(context: ValidationContext, resource: Resource, listed: Sequence[Term]) -> Iterator[Finding]:
    """Members that a writer sends back are passed over. One that is not a member would be lost, so it is refused."""
    for member in listed:
        membership = context.change.membership(resource.iri, member) if isinstance(member, NamedNode) else None
        if membership is None or not context.sees_member(membership, resource):
            yield Finding(
                resource.iri, "This is not a member. Members are added with POST /members.", QK.member, member
            )


def contents_faults(context: ValidationContext, resource: Resource, previous: Resource | None) -> Iterator[Finding]:
    description = resource.current.description
    container = description.link(QK.contentsOf)
    if container is None and not description.values(resource.iri, QK.entry):
        return
    found = context.readable(container) if container else None
    if resource.kind is not Kind.TABLE_OF_CONTENTS:
        yield Finding(
            resource.iri, "This needs a content model whose primary type is qk:TableOfContents.", QK.contentsOf
        )
    elif found is None or found.kind is not Kind.CONTAINER:
        # A table whose container is gone, or is closed to the writer, takes any change but a new entry.
        is_same = previous is not None and previous.current.description.link(QK.contentsOf) == container
        if previous and container and is_same and _targets(resource) <= _targets(previous):
            return
        yield Finding(resource.iri, "Name a container that you may read.", QK.contentsOf, container)
    else:
        # An entry whose member has since been removed does not block other changes.
        known = _earlier_targets(previous, found.iri)
        for statement in description.statements:
            is_new_entry = statement.predicate == QK.pointsTo and statement.object not in known
            if is_new_entry and not _shows_in(context, statement.object, found):
                message = f"This is not a member of {container}, at any depth."
                yield Finding(statement.subject, message, QK.pointsTo, statement.object)


def _earlier_targets(previous: Resource | None, container: NamedNode) -> set[Term]:
    """What a table of contents pointed to before the write, if it was of the same container."""
    if previous is None or previous.current.description.link(QK.contentsOf) != container:
        return set()
    return _targets(previous)


def _targets(table: Resource) -> set[Term]:
    statements = table.current.description.statements
    return {statement.object for statement in statements if statement.predicate == QK.pointsTo}


def _shows_in(context: ValidationContext, target: Term, container: Resource) -> bool:
    if not isinstance(target, NamedNode):
        return False
    is_bare_iri = any(membership.is_outside for _, membership in context.change.parents_of(target))
    return (is_bare_iri or context.readable(target) is not None) and context.is_within(target, container.iri)
