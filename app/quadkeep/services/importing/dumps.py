"""Mends a dump's resources as they are imported."""

from collections.abc import Sequence
from dataclasses import replace

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import WARNING, Finding, Invalid
from quadkeep.model.resources.description import by_subject
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.parts import PROVENANCE
from quadkeep.model.transfer.legacy import DumpMetadata
from quadkeep.model.transfer.mending import Action, Pool, Step, mended
from quadkeep.rdf.terms import Node, subject_of
from quadkeep.services.importing.input_resource import InputResource
from quadkeep.services.importing.report import ImportReport, listed
from quadkeep.services.importing.staged_resources import StagedResources
from quadkeep.services.importing.workspaces import WorkspaceMapping
from quadkeep.services.write_path.writer import Writer
from quadkeep.storage.staging.database import Staging


class Dump:
    def __init__(
        self,
        staging: Staging,
        resources: StagedResources,
        workspaces: WorkspaceMapping,
        report: ImportReport,
        max_statements: int,
    ) -> None:
        self._staging, self._resources, self._workspaces, self._report = staging, resources, workspaces, report
        self._max_statements = max_statements

    def resource(self, root: NamedNode, writer: Writer) -> InputResource:
        self._require_one_graph(root)
        legacy = self.legacy(root, writer)
        legacy = replace(legacy, status=legacy.status or self._report.options.status)
        own = self._staging.about(root)
        statements, actions = self.mend(root, own, writer)
        release = None
        if legacy.status is Status.RELEASED:
            partial, further = self.mend(root, own, writer, for_release=True)
            if held_back := [action for action in further if action.step is Step.HELD_BACK]:
                release = self._resources.transformed(root, partial).statements
                actions += held_back
        if legacy.unused:
            actions.append(Action(Step.ADOPTED, root, deleted=legacy.unused))
        if legacy.unclear_states:
            message = f"Its state {listed(legacy.unclear_states)} names no one status, so it is {legacy.status}."
            self._report.tell_once(Finding(root, message, severity=WARNING))
        return replace(self._resources.transformed(root, statements), legacy=legacy, release=release, actions=actions)

    def legacy(self, node: NamedNode, writer: Writer) -> DumpMetadata:
        graph = self._staging.graph_of(node)
        if graph and self._staging.is_exported(graph):  # An export has a graph for each resource.
            return DumpMetadata.read(None, self._metadata(graph), writer.stamp)
        return DumpMetadata.read(graph, self._metadata(node), writer.stamp)

    def mend(
        self, root: NamedNode, own: Sequence[Triple], writer: Writer, *, for_release: bool = False
    ) -> tuple[list[Triple], list[Action]]:
        """The resource's own statements, with the instances of the input that they reach and that may move into it."""
        staging, site = self._staging, writer.change.site
        nodes = by_subject(own)
        home = self.legacy(root, writer)
        is_exported = staging.is_exported(root)
        graphs = {None, staging.graph_of(root)}

        def about(node: Node) -> Sequence[Triple]:
            if node in nodes:
                return nodes[node]
            self._require_one_graph(node)
            if isinstance(node, NamedNode):
                graphs.add(staging.graph_of(node))
            elif staging.graph_of(node) not in graphs:
                raise Invalid([Finding(root, f"It links to {node} in another graph, which may have other readers.")])
            return [statement for statement in staging.about(node) if statement.predicate not in PROVENANCE]

        def is_instance(node: NamedNode) -> bool:
            return node in nodes or (staging.is_part(node) and self._may_move(node, root, home, writer))

        def is_gone(link: Triple) -> bool:
            target = link.object
            assert isinstance(target, NamedNode)
            if staging.is_part(target):
                self._report_unmoved(target, root)
                return True
            is_expected = site.ontology.expects_instance(link) and not is_exported
            return is_expected and not staging.is_subject(target) and not writer.change.used([target])

        def is_held_back(node: NamedNode) -> bool:
            if not for_release or node in nodes:
                return False
            status = self.legacy(node, writer).status
            if status is None:
                return staging.graph_of(node) != staging.graph_of(root)
            return status is not Status.RELEASED

        def may_keep(node: NamedNode) -> bool:
            return node in nodes or staging.first_holder(node) == root

        pool = Pool(about, is_instance, may_keep, is_gone, is_held_back)
        statements, actions = mended(root, pool, site.iris, self._max_statements)
        return statements, [self._with_lost_metadata(action) for action in actions if action.node not in nodes]

    def _may_move(self, part: NamedNode, root: NamedNode, home: DumpMetadata, writer: Writer) -> bool:
        """An instance leaves its workspace only if everyone could read all of it."""
        own, graph = self.legacy(part, writer), self._staging.graph_of(part)
        lies_with_root = graph == self._staging.graph_of(root) and own.workspace in (None, graph)
        if lies_with_root or own.workspace == home.workspace:
            return True
        site = writer.change.site
        is_public = (
            self._workspaces.former(own.workspace).public if own.workspace else site.is_public(self._workspaces.main)
        )
        used = {statement.predicate for statement in self._staging.gather(part)}
        return bool(is_public) and own.status is Status.RELEASED and used.isdisjoint(site.ontology.hidden_properties)

    def _report_unmoved(self, instance: NamedNode, parent: NamedNode) -> None:
        nested = {subject_of(statement) for statement in self._staging.gather(instance)}
        for node in sorted((node for node in nested if isinstance(node, NamedNode)), key=str):
            reason = f"It is not moved into {parent}, since {instance} is in another workspace and not wholly public."
            self._report.skip_once(node, reason)

    def _require_one_graph(self, node: Node) -> None:
        if len(graphs := self._staging.graphs_of(node)) > 1:
            message = f"It is described in several graphs, which may have different readers: {listed(graphs)}."
            raise Invalid([Finding(node, message)])

    def _metadata(self, node: Node) -> list[Triple]:
        provenance = (statement for statement in self._staging.about(node) if statement.predicate in PROVENANCE)
        return [*self._staging.metadata(node), *provenance]

    def _with_lost_metadata(self, action: Action) -> Action:
        return replace(action, deleted=tuple(self._metadata(action.node))) if action.step is Step.EMBEDDED else action
