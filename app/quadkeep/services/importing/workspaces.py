"""Gives each workspace of a dump or an export one here that is no more open than it was."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256

from pyoxigraph import NamedNode

from quadkeep.errors import WARNING, Finding, Forbidden
from quadkeep.model.accounts import Workspace
from quadkeep.model.transfer.export_notes import WorkspaceNote
from quadkeep.model.transfer.legacy import MAIN_GRAPHS, workspace_name_for
from quadkeep.model.transfer.mending import Action, Step
from quadkeep.rdf.vocabulary import REPO
from quadkeep.services.administration.workspaces import put_workspace
from quadkeep.services.importing.report import ImportReport
from quadkeep.services.write_path.writer import Writer
from quadkeep.storage.staging.database import Staging


@dataclass(frozen=True)
class FormerWorkspace:
    """A workspace as the input has it."""

    name: str
    label: str | None
    public: bool
    is_assumed: bool = False
    """Whether the input does not say if it was public."""


class WorkspaceMapping:
    def __init__(self, staging: Staging, report: ImportReport, main: str) -> None:
        """`main` takes all for which the input names no workspace."""
        self.main = main
        self._staging, self._report = staging, report
        self._formers: dict[NamedNode, FormerWorkspace] = {}
        self._entered: set[str] = set()

    def former(self, iri: NamedNode) -> FormerWorkspace:
        if iri not in self._formers:
            self._formers[iri] = self._read(iri)
        return self._formers[iri]

    def name_of(self, iri: NamedNode | None) -> str:
        return self.former(iri).name if iri else self.main

    def prepare_noted(self, writer: Writer) -> None:
        """Makes all that an export notes, since an empty one has no resource to bring it."""
        for iri in self._staging.notes.subjects(WorkspaceNote.TOPIC):
            self.prepare(writer, iri)

    def prepare(self, writer: Writer, iri: NamedNode) -> Workspace:
        """Makes the workspace, or closes an empty one. It never opens one, or closes one that holds resources."""
        former, site = self.former(iri), writer.change.site
        here, old = site.iris.workspace(former.name), site.workspaces.get(former.name)
        if old is None:
            self._report.tell_once(Action(Step.WORKSPACE_MADE, here))
            return put_workspace(writer, former.name, former.label, former.public and not former.is_assumed)
        closes = old.public and not former.public
        if not (closes or former.label not in (None, old.label)) or not writer.change.records.is_empty(old.name):
            return old
        if closes:
            why = "since it may have been so" if former.is_assumed else "as it is in the input"
            self._warn(here, f"This workspace was empty. It is made private, {why}.")
        return put_workspace(writer, old.name, former.label, old.public and not closes)

    def enter(self, writer: Writer, iri: NamedNode | None) -> str:
        """The name of the workspace, for a resource that is about to be written to it."""
        if iri is None:
            return self.main
        former, workspace = self.former(iri), self.prepare(writer, iri)
        if workspace.public and not former.public and former.is_assumed:
            raise Forbidden(
                f"The input does not say whether the workspace {iri} was public, and {former.name!r} is public here. "
                "If it was, pass assume_public=true."
            )
        if workspace.public and not former.public:
            raise Forbidden(
                f"The workspace {iri} is private in the input, and {former.name!r} is public here and holds resources. "
                "Make it private first, or import into a site where it is empty."
            )
        if former.name not in self._entered:
            self._entered.add(former.name)
            self._warn_of_difference(writer, former, workspace)
        return former.name

    def _warn_of_difference(self, writer: Writer, former: FormerWorkspace, workspace: Workspace) -> None:
        here = writer.change.site.iris.workspace(workspace.name)
        if former.is_assumed:
            state = "public, so all who come may read the releases" if workspace.public else "private"
            self._warn(here, f"The input does not say whether this workspace was public. Here it is {state}.")
        elif former.public and not workspace.public:
            self._warn(here, "This workspace is public in the input. It is private here, and stays so.")
        elif not former.public and not writer.change.records.is_empty(workspace.name):
            self._warn(here, "This private workspace holds resources already. Its members read the new ones too.")

    def _read(self, iri: NamedNode) -> FormerWorkspace:
        if texts := self._staging.notes.texts(iri, WorkspaceNote.TOPIC):
            notes = [WorkspaceNote.read(iri, text) for text in texts]
            return FormerWorkspace(workspace_name_for(iri), notes[-1].label, all(note.public for note in notes))
        if iri not in self._graph_names:
            return FormerWorkspace(workspace_name_for(iri), None, self._report.options.assume_public, is_assumed=True)
        is_published = any(statement.object == REPO.NGType_Published for statement in self._staging.metadata(iri))
        return FormerWorkspace(self._graph_names[iri], None, is_published)

    @cached_property
    def _graph_names(self) -> dict[NamedNode, str]:
        """A name for each graph of a dump. Graphs that would share one get a suffix that follows from their IRIs."""
        graphs = self._staging.dump_graphs()
        plain = {graph: workspace_name_for(graph) for graph in graphs if graph and graph not in MAIN_GRAPHS}
        uses = Counter(plain.values())
        if len(plain) < len(graphs):
            uses[self.main] += 1
        names = dict(plain)
        for graph, name in plain.items():
            if uses[name] > 1:
                names[graph] = f"{name[:90]}-{sha256(graph.value.encode()).hexdigest()[:8]}"
                self._warn(graph, f"Another graph would also be called {name!r}, so this one is {names[graph]!r}.")
        return names

    def _warn(self, node: NamedNode, message: str) -> None:
        self._report.tell_once(Finding(node, message, severity=WARNING))
