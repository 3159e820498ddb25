"""One resource of an import's input."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import Finding
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.parts import PROVENANCE
from quadkeep.model.resources.resource import Stamp, Version
from quadkeep.model.transfer.export_notes import NotedWithdrawal
from quadkeep.model.transfer.legacy import DumpMetadata
from quadkeep.model.transfer.mending import Action
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import QK

_NOT_CONTENT = PROVENANCE | {QK.member}


@dataclass(frozen=True)
class ExportedVersion:
    number: int
    stamp: Stamp
    statements: Sequence[Triple]
    released: bool
    members: Sequence[NamedNode] = ()
    outside: frozenset[NamedNode] = frozenset()
    """The members that are only IRIs."""


@dataclass(frozen=True)
class ExportedResource:
    """A resource as an export has it."""

    iri: NamedNode
    created: Stamp
    status: Status
    versions: Sequence[ExportedVersion]
    """The oldest first. The last is the current one, and the last that was released is the release."""
    withdrawal: NotedWithdrawal | None = None
    tags_with_term: bool = False

    @property
    def release(self) -> ExportedVersion | None:
        return next((version for version in reversed(self.versions) if version.released), None)


@dataclass(frozen=True)
class Basis:
    """The stored state from which a resource's new statements were worked out. They may replace no other."""

    version: int
    digest: str | None
    """None if there was no such resource."""

    @classmethod
    def of(cls, stored: Version | None) -> Self:
        return cls(stored.number, stored.description.digest) if stored else cls(0, None)


@dataclass(frozen=True)
class InputResource:
    """One resource of the input, under the IRIs that it will have."""

    iri: NamedNode
    statements: Sequence[Triple]
    members: Sequence[Term]
    provenance: Sequence[Triple]
    legacy: DumpMetadata | None = None
    release: Sequence[Triple] | None = None
    """What may be released, where that is less than all."""
    actions: Sequence[Action] = field(default_factory=list)
    exported: ExportedResource | None = None
    """All that an export has of it, for an import with migrate=true."""
    losses: Sequence[Finding] = ()
    basis: Basis | None = None
    """A row of a sheet has one. It says nothing of members, so a container keeps those that it has."""

    @classmethod
    def of(cls, iri: NamedNode, statements: Sequence[Triple]) -> Self:
        """Sets the members and the provenance apart from the content."""
        content: list[Triple] = []
        members: list[Term] = []
        provenance: list[Triple] = []
        for statement in statements:
            if statement.predicate not in _NOT_CONTENT or statement.subject != iri:
                content.append(statement)
            elif statement.predicate == QK.member:
                members.append(statement.object)
            else:
                provenance.append(statement)
        return cls(iri, content, members, provenance)

    @property
    def workspace(self) -> NamedNode | None:
        """The one that a dump or an export names for it."""
        return self.legacy.workspace if self.legacy else None

    @property
    def versions(self) -> list[tuple[Sequence[Term], Sequence[Triple]]]:
        """The members that must be resources, and the statements, of each version that it brings."""
        if self.exported is None:
            return [(self.members, self.statements)]
        versions: list[tuple[Sequence[Term], Sequence[Triple]]] = []
        for version in self.exported.versions:
            inside = [member for member in version.members if member not in version.outside]
            versions.append((inside, version.statements))
        return versions

    def with_export(self, exported: ExportedResource) -> Self:
        current = exported.versions[-1]
        return replace(self, statements=current.statements, members=current.members, exported=exported)
