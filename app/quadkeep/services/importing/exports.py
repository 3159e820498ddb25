"""Reads the resources of an export of ours, each from its graph and its notes."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import WARNING, Finding, Invalid, Malformed
from quadkeep.model.editing.drafts import declared_kind
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.files import files_in
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.transfer.export_notes import (
    MAX_VERSION,
    EarlierVersionNote,
    NotedMembers,
    NotedStamp,
    NotedWithdrawal,
    ResourceNote,
    WorkspaceNote,
)
from quadkeep.model.transfer.legacy import DumpMetadata
from quadkeep.model.transfer.mending import Action, Step
from quadkeep.rdf.reading.parsing import Source, read_triples
from quadkeep.rdf.terms import Term, renamed, text_of
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.importing.dumps import Dump
from quadkeep.services.importing.input_resource import ExportedResource, ExportedVersion, InputResource
from quadkeep.services.importing.report import UNEXPLAINED_WITHDRAWAL, ImportReport, LeftOut
from quadkeep.services.importing.staged_resources import StagedResources
from quadkeep.services.write_path.writer import Writer
from quadkeep.storage.staging.database import Staging

_NOT_IN_AN_EXPORT = (
    "An export has no accounts, attributes, maps or deleted resources. Of a resource's history it has the current "
    "version, the release and the withdrawal. A backup has all of these."
)
_WITHOUT_NOTES = (
    "This export has no notes, so it lacks the release behind each pending edit, the comments of withdrawals, "
    "and which workspaces were public and which properties hidden."
)


class Exports:
    def __init__(self, staging: Staging, resources: StagedResources, dump: Dump, report: ImportReport) -> None:
        self._staging, self._resources, self._dump, self._report = staging, resources, dump, report

    def resource(self, root: NamedNode, writer: Writer) -> InputResource:
        """The resource with its versions, status and provenance, for an import with migrate=true."""
        note, legacy = self.note(root), self._dump.legacy(root, writer)
        self._report.tell_once(Finding(None, _NOT_IN_AN_EXPORT if note else _WITHOUT_NOTES, severity=WARNING))
        self._require_hidden(root, writer)
        if note and note.unmigrated:
            raise LeftOut(root, "It holds instances of a class that is no longer embedded. Migrate the old site first.")
        if note and note.has_lost_an_end:
            raise LeftOut(root, "One of its ends was deleted on the old site.")
        versions, actions = self._mended(root, [*self._earlier(root, note), self._current(root, legacy)], writer)
        status = legacy.status or Status.PENDING
        if status is Status.RELEASED and not versions[-1].released:
            status = Status.PENDING
        exported = ExportedResource(
            self._resources.new_iri(root),
            legacy.created,
            status,
            versions,
            _withdrawal(note, legacy),
            tags_with_term=note is not None and note.tags_with_term,
        )
        if status is Status.WITHDRAWN and exported.release is None:
            raise Invalid([Finding(root, "It is withdrawn, and the export has no release of it.")])
        current = versions[-1]
        return InputResource(
            exported.iri,
            current.statements,
            current.members,
            provenance=(),
            legacy=legacy,
            actions=actions,
            exported=exported,
            losses=self._losses(root, exported),
        )

    def check_for_plain_import(self, root: NamedNode, writer: Writer) -> list[Finding]:
        """Without migrate=true the caller chooses the workspace and the status, and is told what that shows."""
        if not self._report.options.release:
            return [replace(finding, severity=WARNING) for finding in self._unhidden(root, writer)]
        self._require_hidden(root, writer)
        legacy = self._dump.legacy(root, writer)
        if legacy.status is not Status.RELEASED:
            was = f"It is {legacy.status} in the export"
        elif legacy.workspace and not self._was_public(legacy.workspace):
            was = f"The export does not show its workspace {legacy.workspace} to be public"
        else:
            return []
        return [Finding(root, f"{was}, and status=released releases it. migrate=true would not.", severity=WARNING)]

    def note(self, root: NamedNode) -> ResourceNote | None:
        texts = self._staging.notes.texts(root, ResourceNote.TOPIC)
        if len(texts) > 1:
            raise Invalid([Finding(root, "Two exports have it in different states. Import one at a time.")])
        return ResourceNote.read(root, texts[0]) if texts else None

    def number(self, root: NamedNode) -> int:
        """The number of the version in its graph."""
        numbers = [
            text_of(statement.object) for statement in self._staging.about(root) if statement.predicate == QK.version
        ]
        if len(numbers) != 1 or not re.fullmatch("[0-9]{1,9}", numbers[0]) or not 1 <= int(numbers[0]) <= MAX_VERSION:
            raise Invalid([Finding(root, f"It needs one version number, from 1 to {MAX_VERSION:,}.", QK.version)])
        return int(numbers[0])

    def _version_notes(self, root: NamedNode) -> list[EarlierVersionNote]:
        notes = self._staging.notes
        topics = [topic for topic in notes.topics(root) if topic.startswith(f"{EarlierVersionNote.TOPIC}-")]
        versions = [EarlierVersionNote.read(root, notes.texts(root, topic)[0]) for topic in topics]
        by_number = {version.number: version for version in versions}
        return [by_number[number] for number in sorted(by_number)]

    def _earlier(self, root: NamedNode, note: ResourceNote | None) -> Iterator[ExportedVersion]:
        current = self.number(root)
        versions = [version for version in self._version_notes(root) if version.number < current]
        if note and note.release and note.release not in [version.number for version in versions]:
            raise Invalid([Finding(root, f"The export's note on its release, version {note.release}, is missing.")])
        for version in versions:
            try:
                statements = read_triples(_source(version.document))
            except Malformed as refusal:
                raise Malformed(f"The export's version {version.number} of {root} is damaged. {refusal}") from None
            members, outside = version.members.in_order, frozenset(version.members.outside)
            yield ExportedVersion(version.number, version.made.stamp, statements, version.released, members, outside)

    def _current(self, root: NamedNode, legacy: DumpMetadata) -> ExportedVersion:
        note, resource = self.note(root), InputResource.of(root, self._staging.in_graph(root))
        members = [member for member in resource.members if isinstance(member, NamedNode)]
        if len(members) < len(resource.members):
            raise Invalid([Finding(root, "A member is named by its IRI.", QK.member)])
        noted = note.members if note else NotedMembers()
        # RDF keeps no order, so a program that rewrites the file may lose that of the statements.
        places = {member: place for place, member in enumerate(noted.in_order)}
        members.sort(key=lambda member: places.get(member, len(places)))
        released = legacy.status in (Status.RELEASED, Status.WITHDRAWN) and not (note and note.release)
        outside = frozenset(self.outside_members(root, members))
        return ExportedVersion(self.number(root), legacy.modified, resource.statements, released, members, outside)

    def outside_members(self, root: NamedNode, members: Sequence[Term]) -> list[NamedNode]:
        """The members that are only IRIs. Without notes, that is a guess."""
        if note := self.note(root):
            return list(note.members.outside)
        workspaces = (
            text_of(statement.object) for statement in self._staging.about(root) if statement.predicate == QK.workspace
        )
        local = next(workspaces, "").rpartition("/workspaces/")[0] + "/i/"
        named = (member for member in members if isinstance(member, NamedNode))
        return [iri for iri in named if not self._staging.is_subject(iri) and not iri.value.startswith(local)]

    def _mended(
        self, root: NamedNode, versions: list[ExportedVersion], writer: Writer
    ) -> tuple[list[ExportedVersion], list[Action]]:
        """The versions under their IRIs here. A linked resource whose class is embedded here is moved into them."""
        done: list[ExportedVersion] = []
        actions: list[Action] = []
        for version in versions:
            if not self._links_to_instance(root, version.statements, writer):
                done.append(version)
                continue
            statements, steps = self._dump.mend(root, version.statements, writer, for_release=version.released)
            done.append(replace(version, statements=statements))
            if version is versions[-1] and any(step.step is Step.HELD_BACK for step in steps):
                statements, further = self._dump.mend(root, version.statements, writer)
                done.append(replace(version, number=version.number + 1, statements=statements, released=False))
                steps += further
            actions += steps
        for action in actions:
            if action.step in (Step.EMBEDDED, Step.COPIED) and isinstance(action.node, NamedNode):
                self._require_hidden(action.node, writer)
        distinct_actions = list(dict.fromkeys(actions))
        return [self._renamed(root, version) for version in done], distinct_actions

    def _links_to_instance(self, root: NamedNode, statements: Sequence[Triple], writer: Writer) -> bool:
        if not self._staging.has_exported_instances:
            return False
        if declared_kind(root, statements, writer.change.site) is Kind.RELATION:
            return False
        links = {statement.object for statement in statements if isinstance(statement.object, NamedNode)}
        return any(self._staging.is_exported(link) and self._staging.is_part(link) for link in links)

    def _renamed(self, root: NamedNode, version: ExportedVersion) -> ExportedVersion:
        if not self._report.options.transform:
            return version
        subjects = (statement.subject for statement in version.statements)
        only_here = (node for node in subjects if isinstance(node, NamedNode) and not self._staging.is_subject(node))
        statements = renamed(version.statements, {part: self._resources.new_iri(part) for part in only_here})
        return replace(
            version,
            statements=self._resources.transformed(root, list(statements)).statements,
            members=[self._resources.renamed(member, root) for member in version.members],
            outside=frozenset(self._resources.renamed(member, root) for member in version.outside),
        )

    def _losses(self, root: NamedNode, exported: ExportedResource) -> list[Finding]:
        note = self.note(root)
        messages = []
        if note and note.claimed:
            messages.append("Its claim was left out, since an export has no accounts.")
        if note is None and exported.release is None and exported.versions[-1].number > 1:
            messages.append("If it had a release before its pending edit, this export does not hold that.")
        if note is None and exported.withdrawal:
            messages.append("This export does not hold the date and the comment of its withdrawal.")
        messages += [
            f"It inherited the file {name!r}, which its origin lacks here." for name in self._inherited(exported)
        ]
        return [Finding(root, message, severity=WARNING) for message in messages]

    def _inherited(self, exported: ExportedResource) -> list[str]:
        """The names of the files that a surrogate shows of an origin that comes with it, and so without files."""
        statements = exported.versions[-1].statements
        origins = (
            self._resources.original(statement.object) for statement in statements if statement.predicate == QK.origin
        )
        if not any(map(self._staging.is_exported, origins)):
            return []
        return [file.name for file in files_in(Description.of(exported.iri, statements))]

    def _require_hidden(self, root: NamedNode, writer: Writer) -> None:
        if findings := self._unhidden(root, writer):
            raise Invalid(findings)

    def _unhidden(self, root: NamedNode, writer: Writer) -> list[Finding]:
        note = self.note(root)
        hidden = set(note.hidden) if note else set()
        if self._report.options.migrate:
            for version in self._version_notes(root):
                hidden.update(version.hidden)
        shown = sorted(hidden - writer.change.site.ontology.hidden_properties, key=str)
        message = f"These properties were hidden, and are not hidden here: {', '.join(map(str, shown))}."
        return [Finding(root, f"{message} Load the ontology that hides them first.")] if shown else []

    def _was_public(self, workspace: NamedNode) -> bool:
        texts = self._staging.notes.texts(workspace, WorkspaceNote.TOPIC)
        return bool(texts) and all(WorkspaceNote.read(workspace, text).public for text in texts)


def _source(document: str) -> Source:
    content = document.encode()
    return Source(io.BytesIO(content), len(content))


def _withdrawal(note: ResourceNote | None, legacy: DumpMetadata) -> NotedWithdrawal | None:
    if legacy.status is not Status.WITHDRAWN:
        return None
    if note and note.withdrawal:
        return note.withdrawal
    return NotedWithdrawal(made=NotedStamp.of(legacy.modified), comment=UNEXPLAINED_WITHDRAWAL)
