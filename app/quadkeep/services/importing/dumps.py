"""Mends a legacy dump's resources as they are imported, and finds their workspaces."""

from dataclasses import replace

from pyoxigraph import NamedNode, Triple

from quadkeep.model.accounts import Workspace
from quadkeep.model.description import types_in
from quadkeep.model.legacy import Legacy, workspace_name_for
from quadkeep.model.lifecycle import Status
from quadkeep.model.mending import Action, Pool, Step, mended
from quadkeep.model.parts import PROVENANCE
from quadkeep.rdf.terms import Node
from quadkeep.rdf.vocabulary import REPO
from quadkeep.services.importing.parcels import Parcel, Parcels
from quadkeep.services.writer import Writer
from quadkeep.storage.staging import Staging


class Dump:
    def __init__(self, staging: Staging, parcels: Parcels, status: Status, max_statements: int) -> None:
        self._staging, self._parcels, self._status, self._max_statements = staging, parcels, status, max_statements

    def parcel(self, root: NamedNode, writer: Writer) -> Parcel:
        staging, site = self._staging, writer.change.site
        legacy = self._legacy(root, writer)
        legacy = replace(legacy, status=legacy.status or self._status)

        def about(node: Node) -> list[Triple]:
            return [each for each in staging.about(node) if node == root or each.predicate not in PROVENANCE]

        def is_gone(link: Triple) -> bool:
            target = link.object
            assert isinstance(target, NamedNode)
            return (
                site.ontology.expects_instance(link)
                and not staging.is_subject(target)
                and not writer.change.used([target])
            )

        def is_unreleased(instance: NamedNode) -> bool:
            own = self._legacy(instance, writer)
            lies_elsewhere = own.workspace not in (None, legacy.workspace)
            if own.status is None:
                return staging.graph_of(instance) != staging.graph_of(root)
            return own.status is not Status.RELEASED or lies_elsewhere

        pool = Pool(about, staging.is_part, lambda part: staging.first_holder(part) == root, is_gone)
        statements, actions = mended(root, pool, site.iris, self._max_statements)
        actions = [self._with_lost_metadata(each) for each in actions]
        release = None
        if legacy.status is Status.RELEASED:
            partial, further = mended(root, replace(pool, is_held_back=is_unreleased), site.iris, self._max_statements)
            if held_back := [each for each in further if each.step is Step.HELD_BACK]:
                release, actions = self._parcels.finish(root, partial).statements, actions + held_back
        if legacy.unused:
            actions.append(Action(Step.ADOPTED, root, deleted=legacy.unused))
        return replace(self._parcels.finish(root, statements), legacy=legacy, release=release, actions=actions)

    def workspace(self, graph: NamedNode, writer: Writer) -> tuple[str, list[Action]]:
        """A workspace that has to be made is private, unless the dump says that its graph is published."""
        site = writer.change.site
        name = workspace_name_for(graph)
        if name in site.workspaces:
            return name, []
        public = REPO.NGType_Published in {each.object for each in self._staging.metadata(graph)}
        writer.change_site(site.with_workspace(name, Workspace(name, name, public, public)))
        return name, [Action(Step.WORKSPACE_MADE, site.iris.workspace(name))]

    def _legacy(self, node: NamedNode, writer: Writer) -> Legacy:
        # An export of ours has a graph for each resource, which is no workspace.
        graph = self._staging.graph_of(node)
        return Legacy.read(
            None if graph and self._staging.is_subject(graph) and self._is_export(graph) else graph,
            self._metadata(node),
            writer.stamp,
        )

    def _is_export(self, graph: NamedNode) -> bool:
        return self._staging.graph_of(graph) == graph and bool(types_in(self._staging.about(graph)))

    def _metadata(self, node: Node) -> list[Triple]:
        return [
            *self._staging.metadata(node),
            *(each for each in self._staging.about(node) if each.predicate in PROVENANCE),
        ]

    def _with_lost_metadata(self, action: Action) -> Action:
        return replace(action, deleted=tuple(self._metadata(action.node))) if action.step is Step.EMBEDDED else action
