"""Writes one resource of an import."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter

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
from quadkeep.services.importing.input_resource import Basis, ExportedResource, InputResource
from quadkeep.services.importing.reinstating import Reinstater
from quadkeep.services.importing.report import UNEXPLAINED_WITHDRAWAL, ImportOptions, OnDuplicate
from quadkeep.services.importing.workspaces import WorkspaceMapping
from quadkeep.services.rules.surroundings import Incoming
from quadkeep.services.write_path.guards import UNGUARDED
from quadkeep.services.write_path.validation import Certificate
from quadkeep.services.write_path.writer import Outcome, Writer
from quadkeep.services.writing import cascades
from quadkeep.services.writing.members import add_members, remove_members
from quadkeep.services.writing.xml_warnings import xml_warnings
from quadkeep.storage.records.keys import By

CREATED, REPLACED, UNCHANGED = "created", "replaced", "unchanged"

_TRANSITIONS_TO = {
    Status.SUBMITTED: [Transition.SUBMIT],
    Status.RELEASED: [Transition.SUBMIT, Transition.RELEASE],
    Status.WITHDRAWN: [Transition.SUBMIT, Transition.RELEASE, Transition.WITHDRAW],
}


class Duplicate(Conflict):
    """The IRI is in use, and not for the same content."""

    def __init__(self, message: str, *, replaceable: bool = False) -> None:
        super().__init__(message)
        self.replaceable = replaceable


class MovedOn(Duplicate):
    """The resource is no longer as it was when its row was downloaded or read."""

    def __init__(self, basis: Basis, seen: Resource | None) -> None:
        change = "It has changed since its row was read."
        if seen and basis.version not in (0, seen.current.number):
            change = f"The row is of version {basis.version}, and the resource is now at version {seen.current.number}."
        super().__init__(f"{change} Download it again, and redo the change.")


@dataclass
class Deposit:
    writer: Writer
    reinstater: Reinstater
    workspaces: WorkspaceMapping
    options: ImportOptions
    given: InputResource
    incoming: Incoming
    certificates: Collection[Certificate]
    """Those that the resource earned when it was checked, if it has been."""
    earned: list[Certificate] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    losses: list[Finding] = field(default_factory=list)
    """What the input has of the resource, and this site does not get."""

    def make(self) -> str:
        """Returns what became of the resource."""
        writer, given = self.writer, self.given
        existing = writer.change.load(given.iri)
        if existing and existing.status is Status.DELETED:
            existing = None  # The rules for names say whether its IRI is free again.
        seen = writer.access.as_seen(existing) if existing else None
        statements = self._without_absent_files(given.statements, seen)
        if seen and self._is_the_same(seen, statements):
            return UNCHANGED
        if given.basis and (seen or not existing) and given.basis != Basis.of(seen.current if seen else None):
            raise MovedOn(given.basis, seen)
        replaced = self._replaceable(existing) if existing else None
        workspace = self.workspaces.enter(writer, given.workspace)
        if replaced and given.workspace and replaced.workspace != workspace:
            raise Duplicate(f"{given.iri} exists in another workspace than the input's, which has other readers.")
        with writer.change.savepoint():
            if given.exported and not replaced:
                self._reinstate(given.exported, workspace)
            else:
                self._write(statements, replaced, workspace)
        self.warnings += xml_warnings(writer.open(given.iri).current.description)
        return REPLACED if replaced else CREATED

    @property
    def _status(self) -> Status:
        if self.given.exported:
            return self.given.exported.status
        if self.given.legacy and self.given.legacy.status:
            return self.given.legacy.status
        return self.options.status

    def _reinstate(self, exported: ExportedResource, workspace: str) -> None:
        versions = [
            replace(version, statements=self._without_absent_files(version.statements, None))
            for version in exported.versions
        ]
        try:
            outcome = self.reinstater.reinstate(
                replace(exported, versions=versions),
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
        """Writes the resource and takes it to its status. A release behind a pending edit is written first."""
        writer, given = self.writer, self.given
        initial = statements if given.release is None else self._without_absent_files(given.release, replaced)
        if replaced:
            self.warnings += self._replace(replaced, initial).warnings
        else:
            self._create(initial, workspace)
        if not given.basis:
            self._set_members()
        transitions = _TRANSITIONS_TO.get(self._status, [])
        if given.exported and given.exported.release and not given.exported.versions[-1].released:
            self._lose("Only its pending edit replaces what is here. The export's release was left out.")
            transitions = [transition for transition in transitions if transition is not Transition.RELEASE]
        for transition in transitions:
            if writer.open(given.iri).allows(transition):
                self._move(transition)
        if given.release is not None:
            self._replace(writer.open(given.iri), statements)

    def _replace(self, resource: Resource, statements: Sequence[Triple]) -> Outcome:
        outcome = self.writer.replace(resource, statements, certificates=self.certificates, incoming=self.incoming)
        self.earned += outcome.certificates
        return outcome

    def _create(self, statements: Sequence[Triple], workspace: str) -> None:
        try:
            outcome = self.writer.create(
                self.given.iri, statements, workspace, certificates=self.certificates, incoming=self.incoming
            )
        except Conflict as refusal:
            raise Duplicate(str(refusal)) from None
        self.warnings += outcome.warnings
        self.earned += outcome.certificates
        if legacy := self.given.legacy:
            resource = outcome.resource
            created = resource.created if resource.is_relation else legacy.created  # A relation's creator controls it.
            current = replace(resource.current, stamp=legacy.modified)
            self.writer.change.save(replace(resource, created=created, pid=self._free_pid(), current=current))

    def _free_pid(self) -> str | None:
        pid = self.given.legacy.pid if self.given.legacy else None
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
        given, comment = self.given, ""
        if transition is Transition.WITHDRAW:
            withdrawal = given.exported.withdrawal if given.exported else None
            comment = withdrawal.comment if withdrawal and not withdrawal.in_private else UNEXPLAINED_WITHDRAWAL
        if given.legacy:  # Each member of a dump has a state of its own.
            self.writer.move(given.iri, transition, comment, as_found=True)
        else:
            cascades.push(self.writer, given.iri, transition, comment)

    def _is_the_same(self, seen: Resource, statements: Sequence[Triple]) -> bool:
        """Only what the caller may read is compared, so the rest cannot be guessed at."""
        given = self.given
        if self.writer.draft(seen.iri, statements, seen).is_change:
            return False
        if not (given.basis or self._has_members(seen, given.members)):
            return False
        workspace = seen.workspace if given.basis else self.workspaces.name_of(given.workspace)
        if given.exported:
            is_as_far = (seen.status, bool(seen.release)) == (self._status, bool(given.exported.release))
        else:
            is_as_far = self._status is not Status.RELEASED or seen.release is not None
        if seen.workspace not in ("", workspace) or not is_as_far:
            message = f"It exists with this content, and stays {seen.status} in its workspace."
            self.warnings.append(Finding(seen.iri, message, severity=WARNING))
        return True

    def _members(self, container: Resource) -> list[NamedNode]:
        """The members that the caller sees, in order."""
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
        writer, container = self.writer, self.writer.open(self.given.iri)
        if container.kind is not Kind.CONTAINER and not self.given.members:
            return
        members = [member for member in self.given.members if isinstance(member, NamedNode)]
        if len(members) < len(self.given.members):
            raise Invalid([Finding(container.iri, "A member is named by its IRI.", QK.member)])
        if surplus := set(self._members(container)) - set(members):
            container = remove_members(writer, container, list(surplus)).resource
        if not self._has_members(container, members):
            add_members(writer, container, members, "last" if self._is_ordered(container) else None)

    def _without_absent_files(self, statements: Sequence[Triple], existing: Resource | None) -> Sequence[Triple]:
        """RDF carries a file's description but not its bytes, and only an upload may set a hash."""
        if QK.sha256 not in map(attrgetter("predicate"), statements):
            return statements
        sent = Description.of(self.given.iri, statements)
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
        if (loss := Finding(self.given.iri, message, severity=WARNING)) not in self.losses:
            self.losses.append(loss)
