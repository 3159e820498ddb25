"""A content relation: a resource that links two things, or tags one."""

from dataclasses import dataclass
from typing import Self

from pyoxigraph import NamedNode

from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import Description
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import QK, RDF

ENDS = (RDF.subject, RDF.object)


@dataclass(frozen=True)
class Reference:
    """One end: fixed to a version, bound to a range of versions, or else floating. A tag's object can be a literal."""

    target: Term
    version: int | None = None
    from_version: int | None = None
    to_version: int | None = None

    @property
    def named_versions(self) -> list[int]:
        return [number for number in (self.version, self.from_version, self.to_version) if number]

    @property
    def is_floating(self) -> bool:
        return not self.named_versions

    def holds(self, number: int) -> bool:
        """Whether a reference that is not floating covers that version. A range includes both its bounds."""
        if self.version:
            return number == self.version
        return (self.from_version or number) <= number <= (self.to_version or number)


@dataclass(frozen=True)
class Relation:
    subject: Reference
    predicate: NamedNode
    object: Reference

    @classmethod
    def of(cls, description: Description) -> Self:
        """Reads a description that has passed `shapes/relations.ttl`."""

        def reference(end: str) -> Reference:
            return Reference(
                target=description.values(description.iri, RDF[end])[0],
                version=description.number(QK[f"{end}Version"]),
                from_version=description.number(QK[f"{end}FromVersion"]),
                to_version=description.number(QK[f"{end}ToVersion"]),
            )

        predicate = description.link(RDF.predicate)
        assert predicate is not None
        return cls(reference("subject"), predicate, reference("object"))

    @property
    def is_tag(self) -> bool:
        return self.predicate == QK.taggedWith

    def names_versions_of(self, iri: NamedNode) -> bool:
        return any(end.target == iri and not end.is_floating for end in (self.subject, self.object))

    @property
    def ends(self) -> list[NamedNode]:
        return [end.target for end in (self.subject, self.object) if isinstance(end.target, NamedNode)]


def holding_links(description: Description, kind: Kind) -> frozenset[NamedNode]:
    """The links that would make it the parent of an embedded instance. A relation only points at its ends."""
    if kind is not Kind.RELATION:
        return description.links
    return description.links.intersection(
        statement.object
        for statement in description.statements
        if statement.subject != description.iri or statement.predicate not in ENDS
    )
