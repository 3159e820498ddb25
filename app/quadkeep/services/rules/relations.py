"""What holds for content relations."""

from collections.abc import Iterator

from pyoxigraph import NamedNode

from quadkeep.errors import Finding, NotFound
from quadkeep.model.relations import Reference, Relation
from quadkeep.model.resource import Resource
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.services.rules.scene import NOT_READABLE, Scene


def relation_faults(scene: Scene, resource: Resource, previous: Resource | None) -> Iterator[Finding]:
    iri, description = resource.iri, resource.current.description
    relation = Relation.of(description)
    visibility = description.link(QK.visibility)
    if visibility and not (previous and previous.current.description.link(QK.visibility) == visibility):
        try:
            scene.access.workspace(visibility.value)
        except NotFound as refusal:
            yield Finding(iri, str(refusal), QK.visibility, visibility)
    if previous:
        if relation != Relation.of(previous.current.description):
            yield Finding(iri, "A relation's ends, their versions and its predicate cannot be changed. Make a new one.")
        return
    if relation.predicate not in scene.change.site.schema.predicates:
        message = "This is not a property of a relation ontology. GET /relations/predicates lists those."
        yield Finding(iri, message, RDF.predicate, relation.predicate)
    for path, reference in ((RDF.subject, relation.subject), (RDF.object, relation.object)):
        if fault := _end_fault(scene, reference, is_tag=relation.predicate == QK.taggedWith):
            yield Finding(iri, f"{reference.target}: {fault}", path, reference.target)


def _end_fault(scene: Scene, reference: Reference, *, is_tag: bool) -> str | None:
    number = reference.version
    if not isinstance(reference.target, NamedNode):
        if not is_tag:
            return "Only a tag, with the predicate qk:taggedWith, can have a literal as its object."
        return "A literal has no versions." if number else None
    end = scene.readable(reference.target)
    if end is None:
        return NOT_READABLE
    if number and not end.versioned:
        return "It is not versioned, so a reference to it cannot be fixed."
    if number and not (number <= end.current.number if scene.access.keeps(end) else scene.was_released(end, number)):
        return f"It has no version {number} that you may read."
    return None
