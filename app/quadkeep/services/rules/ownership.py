"""An embedded instance has one parent in the whole repository."""

from collections.abc import Collection, Iterator

from pyoxigraph import NamedNode

from quadkeep.errors import Finding
from quadkeep.model.editing.drafts import MIGRATE
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.relations import holding_links
from quadkeep.model.resources.resource import Resource
from quadkeep.rdf.vocabulary import RDF
from quadkeep.services.rules.context import ValidationContext


def ownership_faults(context: ValidationContext, resource: Resource, previous: Resource | None) -> Iterator[Finding]:
    change, description = context.change, resource.current.description
    gained = description.instances - (previous.parts if previous else frozenset())
    links = holding_links(description, resource.kind)
    owners = change.owners(gained | links)
    for node, owner in sorted(owners.items(), key=str):
        if owner != resource.iri:
            parent = context.visible_owner(node) or "another resource"
            yield Finding(node, f"This is a part of {parent} and cannot have a second parent. Copy it under a new IRI.")
    embedded = change.site.ontology.embedded_classes
    for link, type_ in change.stored_types(links):
        if (
            type_ in embedded
            and link != resource.iri
            and (target := context.readable(link))
            and type_ in target.current.description.values(link, RDF.type)
        ):
            yield Finding(link, f"This resource has the embedded class {type_}. {MIGRATE}")
    for node in {node for node, holder in change.linking_to(gained - owners.keys()) if holder != resource.iri}:
        yield Finding(node, "Another resource links to this IRI, and would be its second parent. Use a new IRI.")


def removed_instance_faults(
    context: ValidationContext, resource: Resource, previous: Resource | None
) -> Iterator[Finding]:
    """A new link must not lead to an instance that has been removed.

    Any user can make a relation, so its instances bind nobody else.
    """
    new_links = holding_links(resource.current.description, resource.kind)
    if previous:
        new_links -= previous.current.description.links
    for node, holder in _removed_among(context, new_links):
        if holder.iri == resource.iri or not holder.is_relation or context.change.site.iris.is_random(node):
            yield Finding(node, "This embedded instance has been removed. Describe it again, or leave the link out.")


def _removed_among(context: ValidationContext, iris: Collection[NamedNode]) -> Iterator[tuple[NamedNode, Resource]]:
    """Each that names nothing now, with a living resource that once held it."""
    change = context.change
    for node, owner in change.former_owners(iris):
        holder, namesake = change.load(owner), change.load(node)
        is_back = change.owners([node]) or (namesake and namesake.status is not Status.DELETED)
        if holder and holder.status is not Status.DELETED and not is_back:
            yield node, holder
