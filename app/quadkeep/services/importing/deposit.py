"""Writes one resource of an import."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import WARNING, Conflict, Finding, Forbidden, Invalid
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.files import files_in
from quadkeep.model.resources.lifecycle import Status, Transition
from quadkeep.model.resources.memberships import in_order
from quadkeep.model.resources.resource import Resource
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.importing.parcels import Parcel
from quadkeep.services.importing.reinstating import Found, Reinstater
from quadkeep.services.importing.report import UNEXPLAINED_WITHDRAWAL, ImportOptions, OnDuplicate
from quadkeep.services.importing.workspaces import Workspaces
from quadkeep.services.write_path.guards import UNGUARDED
from quadkeep.services.write_path.validation import Certificate, Incoming
from quadkeep.services.write_path.writer import Outcome, Writer
from quadkeep.services.writing import cascades
from quadkeep.services.writing.members import add_members, remove_members
from quadkeep.services.writing.xml_warnings import xml_warnings
from quadkeep.storage.records.keys import By

CREATED, REPLACED, UNCHANGED = "created", "replaced", "unchanged"

_WAY_TO = {
    Status.SUBMITTED: [Transition.SUBMIT],
    Status.RELEASED: [Transition.SUBMIT, Transition.RELEASE],
    Status.WITHDRAWN: [Transition.SUBMIT, Transition.RELEASE, Transition.WITHDRAW],
}


class Duplicate(Conflict):
    """The IRI is in use, and not for the same content."""

    def __init__(self, message: str, *, replaceable: bool = False) -> None:
        super().__init__(message)
        self.replaceable = replaceable


@dataclass
class Deposit:
    writer: Writer
    reinstater: Reinstater
    workspaces: Workspaces
    options: ImportOptions
    parcel: Parcel
    incoming: Incoming
    certificates: Collection[Certificate]
    """Those that the resource earned when it was checked, if it has been."""
    earned: list[Certificate] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    losses: list[Finding] = field(default_factory=list)
    """What the input has of the resource, and this site does not get."""

    def make(self) -> str:
        """Returns what became of the resource."""
        writer, parcel = self.writer, self.parcel
        existing = writer.change.load(parcel.iri)
        if existing and existing.status is Status.DELETED:
            existing = None  # The rules for names say whether its IRI is free again.
        seen = existing and writer.access.as_seen(existing)
        statements = self._without_absent_files(parcel.statements, seen)
        if seen and self._is_the_same(seen, statements):
            return UNCHANGED
        replaced = existing and self._replaceable(existing)
        workspace = self.workspaces.enter(writer, parcel.workspace)
        if replaced and parcel.workspace and replaced.workspace != workspace:
            raise Duplicate(f"{parcel.iri} exists in another workspace than the input's, which has other readers.")
        with writer.change.savepoint():
            if parcel.found and not replaced:
                self._reinstate(parcel.found, workspace)
            else:
                self._write(statements, replaced, workspace)
        self.warnings += xml_warnings(writer.open(parcel.iri).current.description)
        return REPLACED if replaced else CREATED

    @property
    def _status(self) -> Status:
        if self.parcel.found:
            return self.parcel.found.status
        return (self.parcel.legacy and self.parcel.legacy.status) or self.options.status

    def _reinstate(self, found: Found, workspace: str) -> None:
        versions = [
            replace(version, statements=self._without_absent_files(version.statements, None))
            for version in found.versions
        ]
        try:
            outcome = self.reinstater.reinstate(
                replace(found, versions=versions),
                workspace,
                self._free_pid(),
                certificates=self.certificates,
                incoming=self.incoming,
            )
        except Conflict as refusal:
            raise Duplicate(str(refusal)) from None
        self.warnings += outcome.warnings
        self.earned += outcome.certificates

    def _write(self, statements: Sequence[Triple], replaced: Resource | None, workspace: str) -> None:
        writer, parcel = self.writer, self.parcel
        first = statements if parcel.release is None else self._without_absent_files(parcel.release, replaced)
        if replaced:
            self.warnings += self._replace(replaced, first).warnings
        else:
            self._create(first, workspace)
        self._set_members()
        way = _WAY_TO.get(self._status, [])
        if parcel.found and parcel.found.release and not parcel.found.versions[-1].released:
            self._lose("Only its pending edit replaces what is here. The export's release was left out.")
            way = [transition for transition in way if transition is not Transition.RELEASE]
        for transition in way:
            if writer.open(parcel.iri).allows(transition):
                self._move(transition)
        if parcel.release is not None:
            self._replace(writer.open(parcel.iri), statements)

    def _replace(self, resource: Resource, statements: Sequence[Triple]) -> Outcome:
        outcome = self.writer.replace(resource, statements, certificates=self.certificates, incoming=self.incoming)
        self.earned += outcome.certificates
        return outcome

    def _create(self, statements: Sequence[Triple], workspace: str) -> None:
        try:
            outcome = self.writer.create(
                self.parcel.iri, statements, workspace, certificates=self.certificates, incoming=self.incoming
            )
        except Conflict as refusal:
            raise Duplicate(str(refusal)) from None
        self.warnings += outcome.warnings
        self.earned += outcome.certificates
        if legacy := self.parcel.legacy:
            resource = outcome.resource
            created = legacy.created if resource.workspace else resource.created  # A relation's creator controls it.
            current = replace(resource.current, stamp=legacy.modified)
            self.writer.change.save(replace(resource, created=created, pid=self._free_pid(), current=current))

    def _free_pid(self) -> str | None:
        pid = self.parcel.legacy.pid if self.parcel.legacy else None
        if pid and any(self.writer.change.keyed(By.PID.key(pid))):
            self._lose(f"Another resource has its identifier {pid}.")
            return None
        return pid

    def _replaceable(self, existing: Resource) -> Resource:
        if not self.writer.access.reads(existing):
            raise Duplicate(f"{existing.iri} is or was in use, and cannot be replaced.")
        if self.options.duplicate is not OnDuplicate.REPLACE:
            raise Duplicate(f"{existing.iri} exists with other content.", replaceable=True)
        try:
            return self.writer.open_for_change(existing.iri, UNGUARDED, whole=True)
        except (Conflict, Forbidden) as refusal:
            raise Duplicate(str(refusal)) from None

    def _move(self, transition: Transition) -> None:
        parcel, comment = self.parcel, ""
        if transition is Transition.WITHDRAW:
            withdrawal = parcel.found and parcel.found.withdrawal
            comment = withdrawal.comment if withdrawal and not withdrawal.in_private else UNEXPLAINED_WITHDRAWAL
        if parcel.legacy:  # Each member of a dump has a state of its own.
            self.writer.move(parcel.iri, transition, comment, as_found=True)
        else:
            cascades.push(self.writer, parcel.iri, transition, comment)

    def _is_the_same(self, seen: Resource, statements: Sequence[Triple]) -> bool:
        """Only what the caller may read is compared, so the rest cannot be guessed at."""
        parcel = self.parcel
        if self.writer.draft(seen.iri, statements, seen).is_change or not self._has_members(seen, parcel.members):
            return False
        workspace = self.workspaces.name_of(parcel.workspace)
        if parcel.found:
            is_as_far = (seen.status, bool(seen.release)) == (self._status, bool(parcel.found.release))
        else:
            is_as_far = self._status is not Status.RELEASED or seen.release is not None
        if seen.workspace not in ("", workspace) or not is_as_far:
            message = f"It exists with this content, and stays {seen.status} in its workspace."
            self.warnings.append(Finding(seen.iri, message, severity=WARNING))
        return True

    def _members(self, container: Resource) -> list[NamedNode]:
        """Those that the caller sees."""
        writer = self.writer
        memberships = writer.change.members_of(container.iri) if container.kind is Kind.CONTAINER else []
        writer.change.prefetch(membership.member for membership in memberships)
        seen = [membership for membership in memberships if writer.context.sees_member(membership, container)]
        return [member for _, member in in_order(seen, container.current.number)]

    def _is_ordered(self, container: Resource) -> bool:
        model = self.writer.change.site.schema.model_of(container.current.description)
        return model is not None and model.is_ordered

    def _has_members(self, container: Resource, members: Sequence[Term]) -> bool:
        held = self._members(container)
        return held == list(members) if self._is_ordered(container) else set(held) == set(members)

    def _set_members(self) -> None:
        """The order of the input is the order of the members."""
        writer, container = self.writer, self.writer.open(self.parcel.iri)
        members = [member for member in self.parcel.members if isinstance(member, NamedNode)]
        if len(members) < len(self.parcel.members):
            raise Invalid([Finding(container.iri, "A member is named by its IRI.", QK.member)])
        if surplus := set(self._members(container)) - set(members):
            container = remove_members(writer, container, list(surplus)).resource
        if not self._has_members(container, members):
            add_members(writer, container, members, "last" if self._is_ordered(container) else None)

    def _without_absent_files(self, statements: Sequence[Triple], existing: Resource | None) -> Sequence[Triple]:
        """RDF carries a file's description but not its bytes, and only an upload may set a hash."""
        if not any(statement.predicate == QK.sha256 for statement in statements):
            return statements
        sent = Description.of(self.parcel.iri, statements)
        held = files_in(existing.current.description) if existing else []
        known = {(file.node, file.sha256) for file in held}
        absent = [
            file
            for file in files_in(sent)
            if (file.node, file.sha256) not in known and not sent.text_value(QK.inherited, file.node)
        ]
        for file in absent:
            self._lose(f"The file {file.name!r} was left out, since RDF has no bytes. Upload it.")
        return sent.without((), {file.node for file in absent}).statements

    def _lose(self, message: str) -> None:
        if (loss := Finding(self.parcel.iri, message, severity=WARNING)) not in self.losses:
            self.losses.append(loss)
