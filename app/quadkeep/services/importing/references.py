"""Makes what an exported resource refers to mean the same here, or leaves it out."""

import re
from collections.abc import Sequence, Set
from dataclasses import replace
from typing import TypeVar

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.errors import WARNING, Finding
from quadkeep.model.editing.drafts import declared_kind
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.relations import ENDS
from quadkeep.model.transfer.export_notes import FIXED_VERSIONS, WorkspaceNote
from quadkeep.model.transfer.legacy import exported_workspace_name
from quadkeep.rdf.terms import Term, text_of
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.importing.import_input import ImportInput
from quadkeep.services.importing.input_resource import ExportedResource, InputResource
from quadkeep.services.importing.reinstating import Reinstater
from quadkeep.services.importing.report import LeftOut
from quadkeep.services.write_path.writer import Writer
from quadkeep.storage.staging.database import Verdict

_Member = TypeVar("_Member", bound=Term)
_USER = re.compile(r".+/users/([A-Za-z0-9][A-Za-z0-9._@-]{0,99})")


class References:
    """Resolves the references of one resource. Those that it needs must have been written before."""

    def __init__(self, import_input: ImportInput, writer: Writer, reinstater: Reinstater, root: NamedNode) -> None:
        self._staging, self._resources, self._exports = (
            import_input.staging,
            import_input.resources,
            import_input.exports,
        )
        self._dump, self._workspaces, self._report = import_input.dump, import_input.workspaces, import_input.report
        self._writer, self._reinstater, self._root = writer, reinstater, root
        self._note = self._exports.note(root)
        self._losses: list[Finding] = []

    def resolved(self, resource: InputResource) -> InputResource:
        if resource.exported:
            resource = resource.with_export(self._resolved_versions(resource.exported))
        else:
            outside = set(self._exports.outside_members(self._root, resource.members))
            statements = [self._renumbered(statement, resource.statements) for statement in resource.statements]
            resource = replace(resource, statements=statements, members=self._present(resource.members, outside))
        return replace(resource, losses=[*resource.losses, *self._losses])

    def _resolved_versions(self, exported: ExportedResource) -> ExportedResource:
        current = exported.versions[-1].statements
        is_relation = declared_kind(exported.iri, current, self._writer.change.site) is Kind.RELATION
        for statement in current:
            if statement.subject == exported.iri and (is_relation or statement.predicate not in ENDS):
                self._require_target(statement)
        versions = []
        for version in exported.versions:
            statements = [self._renumbered(statement, version.statements) for statement in version.statements]
            if is_relation:
                statements = [
                    self._on_this_site(statement) if statement.subject == exported.iri else statement
                    for statement in statements
                ]
            members = self._present(version.members, version.outside)
            versions.append(replace(version, statements=statements, members=members))
        created = replace(exported.created, by=self._creator(exported.created.by)) if is_relation else exported.created
        return replace(exported, created=created, versions=versions)

    def _require_target(self, link: Triple) -> None:
        """Leaves the resource out if the link is to its model, its origin or one of its ends, and that is not here."""
        target = link.object
        if link.predicate not in (QK.contentModel, QK.origin, *ENDS) or not isinstance(target, NamedNode):
            return
        held = self._writer.context.readable(target)
        if link.predicate in ENDS and (held or self._is_other_end(target)):
            return
        if held is None:
            raise LeftOut(self._root, f"It needs {target}, which was not imported and is not here.")
        if held.release is None:
            raise LeftOut(self._root, f"It needs a release of {target}, and the export has none.")

    def _is_other_end(self, end: NamedNode) -> bool:
        """Whether it is a workspace, a user, a term or an embedded instance."""
        change, note = self._writer.change, self._note
        if note and (end in note.workspaces or end.value in note.users):
            return True
        return end in change.site.ontology.terms or bool(change.owners([end]))

    def _present(self, members: Sequence[_Member], outside: Set[NamedNode]) -> list[_Member]:
        """A member that is not here would become an outside one, whose IRI every reader of the container sees."""
        change, context = self._writer.change, self._writer.context
        named = [member for member in members if isinstance(member, NamedNode)]
        change.prefetch(named)
        absent: set[Term] = set()
        for member in named:
            stays_outside = member in outside and not change.site.iris.is_local(member)
            if not stays_outside and not context.readable(member):
                absent.add(member)
                self._lose(f"Its member {member} was left out, since that resource is not here.")
        return [member for member in members if member not in absent]

    def _renumbered(self, statement: Triple, statements: Sequence[Triple]) -> Triple:
        """A fixed reference never comes to mean another version."""
        link = FIXED_VERSIONS.get(statement.predicate)
        if link is None:
            return statement
        target = next((statement.object for statement in statements if statement.predicate == link), None)
        root = self._resources.original(target)
        if not isinstance(target, NamedNode) or not self._staging.is_exported(root):
            return statement
        here = self._writer.context.readable(target)
        if here is None or not re.fullmatch(r"\+?[0-9]{1,9}", text_of(statement.object)):
            return statement
        number, exported_number = int(text_of(statement.object)), self._exports.number(root)
        same = self._reinstater.version(here, exported_number)
        if same and same.stamp.at == self._dump.legacy(root, self._writer).modified.at:
            if link != QK.origin or self._reinstater.version(here, number):  # Only a surrogate shows the content.
                return statement
        elif number == exported_number and self._staging.verdict(root) is not Verdict.SKIP:
            renumbered = Triple(statement.subject, statement.predicate, Literal(here.current.number))
            return statement if number == here.current.number else renumbered
        advice = "An export with earlier=true, imported with migrate=true, brings such versions."
        raise LeftOut(self._root, f"It is fixed to version {number} of {target}, which is not here. {advice}")

    def _on_this_site(self, statement: Triple) -> Triple:
        """With this site's IRI for a workspace or a user that a relation names."""
        value, note, site = statement.object, self._note, self._writer.change.site
        if not isinstance(value, NamedNode):
            return statement
        here: Term = value
        if statement.predicate == QK.visibility and exported_workspace_name(value):
            if note and not self._staging.notes.texts(value, WorkspaceNote.TOPIC):
                self._lose(f"It is made private, since the export does not have the workspace {value}.")
                here = Literal("private")
            else:
                here = site.iris.workspace(self._workspaces.prepare(self._writer, value).name)
        elif statement.predicate in ENDS and note and value in note.workspaces:
            here = site.iris.workspace(self._workspaces.enter(self._writer, value))
        elif statement.predicate in ENDS and note and (name := note.users.get(value.value)):
            if name not in site.accounts:
                raise LeftOut(self._root, f"It is about the user {name!r}. Make that account, and import again.")
            here = site.user_iri(name)
        return Triple(statement.subject, statement.predicate, here)

    def _creator(self, former: NamedNode) -> NamedNode:
        """Its creator reads and controls a relation, so that must be the user of the same name here, or nobody."""
        site = self._writer.change.site
        if self._note:
            name = self._note.users.get(former.value)
        else:
            match = _USER.fullmatch(former.value)
            name = match[1] if match else None
        if not name:
            could_be_given = former.value.startswith(f"{site.iris.base}/users/") and "#" not in former.value
            return NamedNode(f"{former.value}#deleted") if could_be_given else former
        if name not in site.accounts:
            message = "This user made relations, and has no account here. Whoever is given the name gets them."
            self._report.tell_once(Finding(site.user_iri(name), message, severity=WARNING))
        return site.user_iri(name)

    def _lose(self, message: str) -> None:
        self._losses.append(Finding(self._root, message, severity=WARNING))
