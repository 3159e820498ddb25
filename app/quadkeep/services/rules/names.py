"""Which IRIs a new resource or embedded instance may take, and for how long one that is gone holds its IRI."""

from collections.abc import Iterator

from pyoxigraph import NamedNode

from quadkeep.errors import Finding
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.resource import Resource
from quadkeep.services.rules.context import ValidationContext
from quadkeep.storage.transactions.transaction import Transaction


def is_taken(change: Transaction, iri: NamedNode, kind: Kind) -> bool:
    """Whether a new resource of this kind must be refused the IRI."""
    if not change.used([iri]):
        return False
    if change.site.iris.is_random(iri) or change.owners([iri]):
        return True
    users = [iri, *(owner for _, owner in change.former_owners([iri]))]
    return any(_is_held(change, user, kind) for user in map(change.load, users) if user)


def naming_faults(context: ValidationContext, resource: Resource, previous: Resource | None) -> Iterator[Finding]:
    change, site = context.change, context.change.site
    gained = sorted(resource.current.description.instances - (previous.parts if previous else frozenset()), key=str)
    for node, is_resource in change.used(gained).items():
        namesake = change.load(node) if is_resource else None
        if namesake and (site.iris.is_random(node) or _is_held(change, namesake, resource.kind)):
            yield Finding(node, "This IRI is or was a resource of its own, so it cannot name an embedded instance.")
    if not resource.is_relation:
        return
    # Any user can make a relation. It must not become a way to rename a term, or to keep others from linking to an IRI.
    new_names = gained if previous else [resource.iri, *gained]
    for node in new_names:
        if node in site.ontology.terms:
            yield Finding(
                node, "This is a term of an ontology. Use <> for the relation, and blank nodes for its parts."
            )
        elif node != resource.iri and not site.iris.is_local(node) and not context.access.edits_somewhere:
            yield Finding(node, "Only an editor may give an instance an IRI outside this site. Send a blank node.")


def _is_held(change: Transaction, last_bearer: Resource, wanted_by: Kind) -> bool:
    """Whether the last resource with an IRI keeps it from others, or an earlier one does."""
    earlier = change.records.lineage(last_bearer.predecessor) if last_bearer.predecessor else ()
    return any(_holds_its_names(bearer, wanted_by) for bearer in (last_bearer, *earlier))


def _holds_its_names(resource: Resource, wanted_by: Kind) -> bool:
    """A deleted resource does only if the public has known it. Even then a relation gives way to a workspace."""
    if resource.status is not Status.DELETED:
        return True
    return resource.published is not None and (resource.kind is not Kind.RELATION or wanted_by is Kind.RELATION)
