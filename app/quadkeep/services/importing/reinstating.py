"""The write that brings an exported resource back, with the version numbers, release and withdrawal that it had.

`Writer.create` holds a resource to what may be made today. A site also holds what could be made once, such as a
surrogate whose origin has since been withdrawn. So the rules on which the store relies are kept here, and a shape or
a model that the resource has outgrown gives a warning.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from pyoxigraph import NamedNode

from quadkeep.errors import VIOLATION, WARNING, Conflict, Finding, Invalid
from quadkeep.model.editing.drafts import declared_kind
from quadkeep.model.resources.audiences import EVERYONE, any_of
from quadkeep.model.resources.content_models import ContentModel, Kind
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.files import faults_in_files
from quadkeep.model.resources.iris import with_new_blank_nodes
from quadkeep.model.resources.lifecycle import Status, Transition
from quadkeep.model.resources.memberships import Membership, places_at_an_end
from quadkeep.model.resources.resource import Event, Origin, Resource, Version
from quadkeep.model.transfer.export_notes import NotedWithdrawal
from quadkeep.rdf.vocabulary import QK
from quadkeep.rdf.writing import n_triples
from quadkeep.services.importing.input_resource import ExportedResource, ExportedVersion
from quadkeep.services.rules import kinds, names, ownership, relations
from quadkeep.services.rules.conformance import refuse_violations
from quadkeep.services.rules.surroundings import Incoming
from quadkeep.services.write_path.validation import Certificate, Validation
from quadkeep.services.write_path.writer import Outcome, Writer
from quadkeep.shacl.validation import check_structure, faults_in_model
from quadkeep.storage.transactions.earlier_versions import record_earlier_versions


class Reinstater:
    """Writes exported resources in one transaction, and remembers their versions until it ends."""

    def __init__(self, writer: Writer) -> None:
        self._writer, self._change = writer, writer.change
        self._uncommitted: dict[tuple[NamedNode, int], tuple[Version, bool]] = {}
        """By IRI and number, each version that was written here, and whether it was released."""

    def reinstate(
        self,
        exported: ExportedResource,
        workspace: str,
        pid: str | None,
        *,
        certificates: Collection[Certificate],
        incoming: Incoming,
    ) -> Outcome:
        writer, change, iri = self._writer, self._change, exported.iri
        writer.access.require_administrator("bring back an exported resource")
        kind = declared_kind(iri, exported.versions[-1].statements, change.site)
        name = writer.access.require_creation(kind, workspace)
        if names.is_taken(change, iri, kind):
            raise Conflict(f"{iri} is or was in use, so it cannot be created.")
        versions = {given.number: self._version(exported, given) for given in exported.versions}
        current = versions[exported.versions[-1].number]
        classified = self._classified(current.description, name)
        resource = replace(
            classified,
            tags_with_term=classified.tags_with_term and exported.tags_with_term,
            created=exported.created,
            status=exported.status,
            current=current,
            release=versions[exported.release.number] if exported.release else None,
            pid=pid,
        )
        if exported.withdrawal:
            resource = self._withdrawn(resource, exported.withdrawal)
        refuse_violations(self._faults(resource, exported))
        validation = Validation(writer.context, n_triples(exported.versions[-1].statements), certificates, incoming)
        warnings = _violations_as_warnings(validation.content_findings(resource))
        change.save(resource, *self._events(resource, exported))
        for membership in _memberships(resource, exported.versions, versions):
            change.save_membership(membership)
        if resource.versioned:
            record_earlier_versions(change, resource, list(versions.values())[:-1])
            self._uncommitted |= {(iri, old.number): (versions[old.number], old.released) for old in exported.versions}
        return Outcome(resource, warnings=warnings, certificates=validation.earned)

    def version(self, resource: Resource, number: int) -> Version | None:
        """One that this site holds, also if this transaction brought it."""
        for version in (resource.current, resource.release):
            if version and version.number == number:
                return version
        if (resource.iri, number) in self._uncommitted:
            return self._uncommitted[resource.iri, number][0]
        return self._change.records.history.version(resource.iri, number)

    def _version(self, exported: ExportedResource, given: ExportedVersion) -> Version:
        """An earlier version may be from before an ontology changed. It is never written to, so it stays as it was."""
        iri = exported.iri
        if given is exported.versions[-1] or given is exported.release:
            description = self._writer.draft(iri, given.statements, None).description
            refuse_violations(check_structure(description, self._change.site.schema))
        else:
            description = Description.of(iri, with_new_blank_nodes(given.statements))
        refuse_violations(faults_in_files(description, Description(iri)))
        return Version(given.number, given.stamp, description)

    def _classified(self, description: Description, workspace: str) -> Resource:
        without_origin = description.without({QK.origin, QK.originVersion})
        new = Resource.new(without_origin, workspace, self._writer.stamp)
        resource = kinds.classified(self._writer.context, new, None)
        origin = description.link(QK.origin)
        if origin is None:
            return resource
        if resource.kind is not Kind.ITEM:
            raise Invalid([Finding(resource.iri, f"A surrogate is an item, and this is a {resource.kind}.", QK.origin)])
        return replace(resource, kind=Kind.SURROGATE, origin=self._origin(description, origin))

    def _origin(self, surrogate: Description, iri: NamedNode) -> Origin:
        origin, number = self._change.load(iri), surrogate.number(QK.originVersion)
        if origin is None or origin.kind is not Kind.ITEM or origin.release is None:
            raise Invalid([Finding(surrogate.iri, "An origin is a regular item that was released.", QK.origin, iri)])
        if number is None:
            return Origin(origin)
        if (iri, number) in self._uncommitted:
            was_released = self._uncommitted[iri, number][1]
        else:
            was_released = origin.versioned and self._writer.context.was_released(origin, number)
        if not was_released or (version := self.version(origin, number)) is None:
            raise Invalid([Finding(surrogate.iri, f"It has no released version {number}.", QK.origin, iri)])
        return Origin(origin, version)

    def _withdrawn(self, resource: Resource, withdrawal: NotedWithdrawal) -> Resource:
        event = Event(
            Transition.WITHDRAW, withdrawal.made.stamp, resource.current.number, withdrawal.comment, resource.pid
        )
        is_open = resource.is_relation or self._change.site.is_public(resource.workspace)
        audience = EVERYONE if is_open and not withdrawal.in_private else any_of(resource.full_readers)
        return replace(resource.after(event), withdrawal_audience=audience)

    def _faults(self, resource: Resource, exported: ExportedResource) -> Iterator[Finding]:
        context = self._writer.context
        yield from ownership.ownership_faults(context, resource, None)
        yield from names.naming_faults(context, resource, None)
        if resource.release and resource.release is not resource.current:
            yield from ownership.ownership_faults(context, replace(resource, current=resource.release), None)
        if resource.is_relation:
            yield from relations.relation_faults(context, resource, None)
        if resource.kind is Kind.MODEL and resource.release and not resource.withdrawal:
            yield from faults_in_model(ContentModel(resource.release.description), self._change.site.schema)
        if resource.kind is not Kind.CONTAINER and any(version.members for version in exported.versions):
            yield Finding(resource.iri, "Only a container has members.", QK.member)

    def _events(self, resource: Resource, exported: ExportedResource) -> Iterator[Event]:
        """A release is dated now, since that is when this site began to show it. A withdrawal keeps its date."""
        stamp = self._writer.stamp
        for version in exported.versions:
            if version.released:
                yield Event(Transition.RELEASE, stamp, version.number, pid=resource.pid)
        if resource.status is Status.SUBMITTED:
            yield Event(Transition.SUBMIT, stamp, resource.current.number, pid=resource.pid)
        if resource.withdrawal:
            yield resource.withdrawal


def _violations_as_warnings(findings: Iterable[Finding]) -> list[Finding]:
    return [
        replace(finding, severity=WARNING, message=f"{finding.message} It is imported as it was.")
        for finding in findings
        if finding.severity == VIOLATION
    ]


def _memberships(
    container: Resource, history: Sequence[ExportedVersion], versions: dict[int, Version]
) -> Iterable[Membership]:
    held: dict[NamedNode, Membership] = {}
    for given in history:
        then = replace(container, current=versions[given.number])
        held = {member: membership.ended(then) for member, membership in held.items()}
        places = places_at_an_end(given.number, len(given.members), first=False)
        for member, place in zip(given.members, places, strict=True):
            membership = held.get(member, Membership(container.iri, member))
            held[member] = membership.placed(then, place, outside=member in given.outside)
    return held.values()
