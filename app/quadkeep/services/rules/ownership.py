"""An embedded instance has one parent in the whole repository."""

from collections.abc import Iterator

from quadkeep.errors import Finding
from quadkeep.model.drafts import MIGRATE
from quadkeep.model.resource import Resource
from quadkeep.rdf.vocabulary import RDF
from quadkeep.services.rules.scene import Scene


def ownership_faults(scene: Scene, resource: Resource, previous: Resource | None) -> Iterator[Finding]:
    change, description = scene.change, resource.current.description
    gained = description.instances - (previous.parts if previous else frozenset())
    owners = change.owners(gained | description.links)
    for node, owner in sorted(owners.items(), key=str):
        if owner != resource.iri:
            parent = scene.visible_owner(node) or "another resource"
            yield Finding(node, f"This is a part of {parent} and cannot have a second parent. Copy it under a new IRI.")
    embedded = change.site.ontology.embedded_classes
    for link, type_ in change.records.types_of(description.links):
        if (
            type_ in embedded
            and link != resource.iri
            and (target := scene.readable(link))
            and type_ in target.current.description.values(link, RDF.type)
        ):
            yield Finding(link, f"This resource has the embedded class {type_}. {MIGRATE}")
    fresh = gained - owners.keys()
    if not fresh:
        return
    for node, is_resource in change.used(fresh).items():
        if is_resource:
            yield Finding(node, "This IRI is or was a resource of its own, so it cannot name an embedded instance.")
    for node in {node for node, holder in change.linking_to(fresh) if holder != resource.iri}:
        yield Finding(node, "Another resource links to this IRI, and would be its second parent. Use a new IRI.")
