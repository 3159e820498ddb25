"""What holds for content relations."""

from collections.abc import Iterator

from pyoxigraph import NamedNode

from quadkeep.errors import Finding, NotFound
from quadkeep.model.existence import aware_of_end, ends_to_look_up
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.relations import ENDS, Reference, Relation
from quadkeep.model.resources.resource import Resource
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.services.rules.context import NOT_READABLE, ValidationContext


def relation_faults(context: ValidationContext, resource: Resource, previous: Resource | None) -> Iterator[Finding]:
    iri, description = resource.iri, resource.current.description
    relation = Relation.of(description)
    visibility = description.link(QK.visibility)
    if visibility and not (previous and previous.current.description.link(QK.visibility) == visibility):
        try:
            context.access.workspace(visibility.value)
        except NotFound as refusal:
            yield Finding(iri, str(refusal), QK.visibility, visibility)
    if previous:
        if relation != Relation.of(previous.current.description):
            yield Finding(iri, "A relation's ends, their versions and its predicate cannot be changed. Make a new one.")
        return
    if relation.predicate not in context.change.site.schema.predicates:
        message = "This is not a property of a relation ontology. GET /relations/predicates lists those."
        yield Finding(iri, message, RDF.predicate, relation.predicate)
    for path, reference in zip(ENDS, ends_to_look_up(resource), strict=False):
        if fault := _end_fault(context, relation, reference):
            yield Finding(iri, f"{reference.target}: {fault}", path, reference.target)


def _end_fault(context: ValidationContext, relation: Relation, end: Reference) -> str | None:
    if not isinstance(end.target, NamedNode):
        if not relation.is_tag:
            return "Only a tag, with the predicate qk:taggedWith, can have a literal as its object."
        return None if end.is_floating else "A literal has no versions."
    aware = aware_of_end(end, context.change)
    if aware is None or not context.access.reader.is_in(aware):
        return NOT_READABLE
    resource = context.change.load(end.target)
    if resource is None or resource.status is Status.DELETED:
        return None if end.is_floating else "Only a resource has versions of its own."
    return _version_fault(context, resource, end) if context.access.reads(resource) else NOT_READABLE


def _version_fault(context: ValidationContext, resource: Resource, end: Reference) -> str | None:
    if end.is_floating:
        return None
    if not resource.versioned:
        return "It is not versioned, so a reference to it cannot be fixed."
    if end.version and (end.from_version or end.to_version):
        return "Give one version or a range of versions, not both."
    if end.from_version and end.to_version and end.from_version > end.to_version:
        return f"The range from version {end.from_version} to version {end.to_version} is empty."
    for number in end.named_versions:
        if context.access.has_full_access(resource):
            is_readable = number <= resource.current.number
        else:
            is_readable = context.was_released(resource, number)
        if not is_readable:
            return f"It has no version {number} that you may read."
    return None
