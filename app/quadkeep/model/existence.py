"""Who may know that a thing exists: a resource, one of its parts, or the ends of a relation."""

from typing import Protocol

from pyoxigraph import NamedNode

from quadkeep.model.resources.audiences import EVERYONE, Audience, all_of, any_of, members_of
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.relations import Reference, Relation
from quadkeep.model.resources.resource import Resource
from quadkeep.model.site import Site
from quadkeep.model.views import is_open, public_part
from quadkeep.rdf.vocabulary import QK


class Catalogue(Protocol):
    """One state of the repository."""

    @property
    def site(self) -> Site: ...

    def load(self, iri: NamedNode) -> Resource | None: ...

    def holder_of(self, part: NamedNode) -> Resource | None: ...


def aware_of(resource: Resource, site: Site) -> Audience:
    """Who may know that the resource exists, including those who are told that it was withdrawn or deleted."""
    if resource.is_relation:
        return resource.audience
    if resource.release and site.is_public(resource.workspace):
        return resource.withdrawal_audience
    return any_of(resource.full_readers)


def aware_of_instances(holder: Resource, site: Site) -> dict[NamedNode, Audience]:
    """Who may know of each embedded instance of the current version and the release. Files are such instances."""
    instances = {instance for description in holder.live_descriptions for instance in description.instances}
    shown: frozenset[NamedNode] = frozenset()
    if instances and holder.release and is_open(holder, site):
        shown = public_part(holder.release.description, site).instances
    full_readers = all_of(holder.audience, any_of(holder.full_readers))
    return {instance: holder.audience if instance in shown else full_readers for instance in instances}


def aware_of_end(end: Reference, catalogue: Catalogue) -> Audience | None:
    """Who may know of what one end of a relation points to, or None if there is no such thing."""
    site, iri = catalogue.site, end.target
    if not isinstance(iri, NamedNode) or site.account_of(iri):
        return EVERYONE
    if workspace := site.workspace_of(iri):
        return EVERYONE if workspace.public else any_of(members_of(workspace.name))
    resource = catalogue.load(iri)
    if resource and resource.status is not Status.DELETED:
        return aware_of(resource, site)
    holder = catalogue.holder_of(iri)
    return aware_of_instances(holder, site)[iri] if holder else None


def ends_to_look_up(resource: Resource) -> list[Reference]:
    """The ends of a relation, without one that is an ontology's term. Everyone may know of a term."""
    relation = Relation.of(resource.current.description)
    return [relation.subject] if resource.tags_with_term else [relation.subject, relation.object]


def has_both_ends(resource: Resource, catalogue: Catalogue) -> bool:
    return all(aware_of_end(end, catalogue) is not None for end in ends_to_look_up(resource))


def audience_of(resource: Resource, catalogue: Catalogue) -> Audience:
    """Those whom a relation's visibility admits and who may know of its ends."""
    description = resource.current.description
    visibility = description.text_value(QK.visibility) or "public"
    if resource.release is None or visibility == "private":
        audience = any_of(resource.full_readers)
    elif visibility == "public":
        audience = EVERYONE
    else:
        audience = any_of(resource.full_readers, members_of(catalogue.site.iris.workspace_name(visibility)))
    of_ends = [aware_of_end(end, catalogue) for end in ends_to_look_up(resource)]
    audience = all_of(audience, resource.withdrawal_audience, *(aware for aware in of_ends if aware is not None))
    # Once an end is lost, only the stored audience says who knew of it.
    return all_of(audience, resource.audience) if resource.has_lost_an_end else audience


def readers_of_release(resource: Resource, catalogue: Catalogue) -> Audience:
    if resource.is_relation:
        return audience_of(resource, catalogue)
    return EVERYONE if catalogue.site.is_public(resource.workspace) else any_of(resource.full_readers)
