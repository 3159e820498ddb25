"""Saves a form: its fields, its files and the resources that were made on the way, all or nothing."""

from collections.abc import Collection, Sequence
from contextlib import ExitStack
from dataclasses import dataclass

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import Finding, Invalid
from quadkeep.model.accounts import Caller
from quadkeep.model.forms.resource_maps import DRAFTING_SCOPE, with_scope
from quadkeep.model.resources.description import Description, by_subject, main_type, reached_from, types_in
from quadkeep.model.resources.files import File, FileKind, files_in, with_file
from quadkeep.rdf.terms import Node
from quadkeep.services.service import Service
from quadkeep.services.write_path.guards import Guard
from quadkeep.services.write_path.writer import Outcome, Writer
from quadkeep.services.writing.files import Files, Upload, uploaded_file
from quadkeep.services.writing.receipts import Receipt
from quadkeep.storage.files.blobs import Received


@dataclass(frozen=True)
class Submission:
    iri: NamedNode
    workspace: str
    tag: str | None
    """That of the version which the user saw. None creates the resource."""
    delete: Collection[Triple] = ()
    insert: Collection[Triple] = ()
    linked: Sequence[Description] = ()
    """New resources that it links to. One comes after those that it links to itself."""
    uploads: Sequence[Upload] = ()
    removed_files: Collection[str] = ()
    step: str | None = None
    """The step that the submission has reached."""


@dataclass(frozen=True)
class Saved:
    receipt: Receipt
    linked: Sequence[Receipt]


class FormSaving(Service):
    def save(self, caller: Caller, submission: Submission, *, dry_run: bool = False) -> Saved:
        """It makes one version. The bytes of files are durable before the commit that names them."""
        self._access(caller).require_login()
        files = Files(self._store)
        with ExitStack() as spooled:
            received = [(upload, spooled.enter_context(files.receiving(upload))) for upload in submission.uploads]
            if received and not dry_run:
                with self._writing(caller, dry_run=True) as writer:
                    _write(writer, submission, received)
                for upload, content in received:
                    files.keep(upload, content)
            with self._writing(caller, dry_run=dry_run) as writer:
                return _write(writer, submission, received)


def _write(writer: Writer, submission: Submission, received: Sequence[tuple[Upload, Received]]) -> Saved:
    """Goes on after a linked resource is refused, so that the user learns of all violations at once."""
    iri = submission.iri
    resource = None
    if submission.tag is not None:
        resource = writer.open_for_change(iri, Guard(tags=frozenset({submission.tag})), whole=True)
    workspace = resource.workspace if resource else submission.workspace
    before = resource.current.description if resource else Description(iri)
    description, uploaded = _changed(writer, before, submission, received)

    linked: list[Receipt] = []
    violations: list[Finding] = []
    refused: set[object] = set()
    for new in submission.linked:
        try:
            linked.append(Receipt.of(writer.create(new.iri, new.statements, workspace), writer))
        except Invalid as refusal:
            violations += refusal.findings
            refused.add(new.iri)
    try:
        if resource is None:
            outcome = writer.create(iri, description.statements, workspace, uploaded)
        elif set(description.statements) == set(before.statements):
            outcome = Outcome(resource, changed=False)
        else:
            outcome = writer.replace(resource, description.statements, uploaded)
    except Invalid as refusal:
        violations += refusal.findings
    if violations:
        # That a refused resource is missing where it is linked to is no news.
        raise Invalid([finding for finding in violations if finding.value not in refused] or violations)
    _note_progress(writer, before, description, submission.step)
    return Saved(Receipt.of(outcome, writer), linked)


def _changed(
    writer: Writer, before: Description, submission: Submission, received: Sequence[tuple[Upload, Received]]
) -> tuple[Description, list[File]]:
    """The new description, in which a part has gone with the last link to it, and the files that it gains."""
    iri = before.iri
    statements = [*set(before.statements).difference(submission.delete), *submission.insert]
    removed = {
        Triple(iri, file.kind.link, file.node)
        for file in files_in(before)
        if file.kind is FileKind.COMPONENT and file.name in submission.removed_files
    }
    nodes = by_subject(statement for statement in statements if statement not in removed)
    cut_off: set[Node] = set(reached_from(iri, before.nodes)).difference(reached_from(iri, nodes))
    description = Description.of(iri, (statement for node in nodes.keys() - cut_off for statement in nodes[node]))
    uploaded = []
    for upload, content in received:
        uploaded.append(uploaded_file(writer.change.site, description, upload, content))
        description = Description.of(iri, with_file(description, uploaded[-1]))
    return description, uploaded


def _note_progress(writer: Writer, before: Description, after: Description, step: str | None) -> None:
    """Keeps the attributes by which resource maps choose the next form."""
    iri = after.iri
    noted = {"step": step} if step else {}
    if before.text and types_in(before.nodes[iri]) != types_in(after.nodes[iri]):
        noted["type"] = main_type(after).value
    if noted:
        attributes = writer.change.attributes(iri)
        drafting = {**attributes.get(DRAFTING_SCOPE, {}), **noted}
        writer.change.set_attributes(iri, with_scope(attributes, DRAFTING_SCOPE, drafting))
