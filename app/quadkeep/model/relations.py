"""A content relation: a resource that links two others, or tags one."""

from dataclasses import dataclass
from typing import Self

from pyoxigraph import NamedNode

from quadkeep.model.audiences import EVERYONE, Audience, any_of, members_of
from quadkeep.model.content_models import Kind
from quadkeep.model.description import Description
from quadkeep.model.resource import Resource
from quadkeep.model.site import Site
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import QK, RDF


@dataclass(frozen=True)
class Reference:
    """Floating if it has no version. Only a tag's object can be a literal."""

    target: Term
    version: int | None


@dataclass(frozen=True)
class Relation:
    subject: Reference
    predicate: NamedNode
    object: Reference

    @classmethod
    def of(cls, description: Description) -> Self:
        """Takes the description to have passed `shapes/relations.ttl`."""

        def reference(end: NamedNode, version: NamedNode) -> Reference:
            return Reference(description.values(description.iri, end)[0], description.number(version))

        predicate = description.link(RDF.predicate)
        assert predicate is not None
        return cls(reference(RDF.subject, QK.subjectVersion), predicate, reference(RDF.object, QK.objectVersion))

    @property
    def ends(self) -> list[NamedNode]:
        return [each.target for each in (self.subject, self.object) if isinstance(each.target, NamedNode)]


def knowers(resource: Resource, site: Site) -> Audience:
    """Who may know that the resource exists. That includes those who are told that it was withdrawn."""
    if resource.kind is Kind.RELATION:
        return resource.audience
    return EVERYONE if resource.release and site.is_public(resource.workspace) else any_of(resource.keepers)


def audience_of(relation: Resource, ends: list[Resource], site: Site) -> Audience:
    """Those whom its visibility admits and who may know of both its ends."""
    visibility = relation.current.description.text_value(QK.visibility) or "public"
    if relation.release is None or visibility == "private":
        own = any_of(relation.keepers)
    elif visibility == "public":
        own = EVERYONE
    else:
        own = any_of(relation.keepers, members_of(site.iris.workspace_name(visibility)))
    return own.union(*(knowers(end, site) for end in ends))
