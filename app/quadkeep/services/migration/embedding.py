"""Moves the resources whose class has become embedded into the resources that link to them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import Invalid, OverLimit
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import Description, types_in
from quadkeep.model.resources.files import files_in
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.relations import ENDS
from quadkeep.model.resources.resource import Resource, Version
from quadkeep.model.transfer.mending import Action, Pool, Step, mended
from quadkeep.model.views import is_public, public_part, whole_view
from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import QK
from quadkeep.rdf.walks import breadth_first
from quadkeep.services.migration.report import MigrationReport
from quadkeep.services.migration.rewriting import dissolve, rewrite
from quadkeep.services.write_path.writer import Writer
from quadkeep.storage.records.keys import By


class _Unmendable(Exception):
    def __init__(self, reasons: Mapping[NamedNode, str]) -> None:
        self.reasons = reasons


class Embedding:
    def __init__(self, writer: Writer, max_statements: int) -> None:
        self._writer, self._change, self._site = writer, writer.change, writer.change.site
        self._max_statements = max_statements
        ontology = self._site.ontology
        typed = self._live(holder for _, holder in self._change.linking_to(ontology.embedded_classes))
        self._former = {resource.iri: resource for resource in typed if ontology.is_embedded(_types(resource))}
        """The resources that are to become embedded instances."""
        linking = {holder for _, holder in self._change.linking_to(self._former)}
        using = self._change.records.using(ontology.instance_properties)
        self._candidates = self._live({*linking, *(resource.iri for resource in typed), *using})
        self._skipped = {iri: reason for iri, former in self._former.items() if (reason := self._obstacle(former))}
        self._exposed: dict[NamedNode, str] = {}
        """Those that an attempt has found to reach new readers through a parent."""
        self._with_a_parent_at_home: set[NamedNode] = set()
        """Those that a parent in their own workspace links to, in the present attempt."""

    def run(self, report: MigrationReport) -> None:
        """What cannot be mended stays a resource, with all that it links to, and the rest is tried again."""
        while True:
            self._skip_what_skipped_ones_link_to()
            try:
                with self._change.savepoint():
                    report.actions += self._attempt()
                    report.skipped |= self._skipped
                    return
            except _Unmendable as failure:
                self._skipped |= failure.reasons

    def _skip_what_skipped_ones_link_to(self) -> None:
        for iri in breadth_first(list(self._skipped), self._former_linked_from):
            for linked in self._former_linked_from(iri):
                self._skipped.setdefault(linked, f"It is linked to from {iri}, which cannot be migrated.")

    def _former_linked_from(self, iri: NamedNode) -> set[NamedNode]:
        resource = self._change.load(iri)
        return self._former.keys() & _links(resource) if resource else set()

    def _attempt(self) -> list[Action]:
        moving = {iri: former for iri, former in self._former.items() if iri not in self._skipped}
        first_parents: dict[NamedNode, NamedNode] = {}
        actions: list[Action] = []
        self._exposed = {}
        parents = [held for held in self._candidates if held.iri not in self._former and held.iri not in self._skipped]
        self._with_a_parent_at_home = {
            iri
            for parent in parents
            for iri in _links(parent)
            if iri in moving and moving[iri].workspace == parent.workspace
        }
        for parent in sorted(parents, key=self._precedence):
            actions += self._mend(parent, moving, first_parents)
        if self._exposed:
            raise _Unmendable(self._exposed)
        self._require_a_parent_for_each_needed(moving.keys() - first_parents.keys(), actions)
        for iri, resource in moving.items():
            if iri not in first_parents:
                actions.append(Action(Step.DELETED, iri, deleted=tuple(whole_view(resource, self._site).statements)))
            dissolve(self._writer, resource)
        return actions

    def _require_a_parent_for_each_needed(self, orphans: Iterable[NamedNode], actions: Iterable[Action]) -> None:
        """An orphan is deleted only if nothing has a use for it."""
        users = {action.node: action.parent for action in actions if action.step in (Step.COPIED, Step.UNLINKED)}
        reasons = {}
        for iri in orphans:
            user = users.get(iri)
            if user is None:
                user = next((relation.iri for relation in self._change.relations_at(iri)), None)
            if user:
                reasons[iri] = f"{user} refers to it, and no resource that links to it can keep it."
        if reasons:
            raise _Unmendable(reasons)

    def _precedence(self, parent: Resource) -> tuple[bool, str]:
        """The first parent that may keep an instance's IRI does. That should be one where most readers find it."""
        return not is_public(parent, self._site), parent.iri.value

    def _mend(
        self, parent: Resource, moving: dict[NamedNode, Resource], first_parents: dict[NamedNode, NamedNode]
    ) -> list[Action]:
        def mend_version(version: Version, *, for_release: bool) -> tuple[list[Triple], list[Action]]:
            ends, own = _ends_and_the_rest(parent, version.description)
            pool = self._pool(parent, own, moving, first_parents, for_release=for_release)
            statements, actions = mended(parent.iri, pool, self._site.iris, self._max_statements)
            return [*ends, *statements], actions

        try:
            current, actions = mend_version(parent.current, for_release=False)
            release, further = mend_version(parent.release, for_release=True) if parent.release else (None, [])
            held_back = [
                action.node
                for action in further
                if action.step is Step.HELD_BACK and isinstance(action.node, NamedNode)
            ]
            if held_back and not parent.versioned:
                reason = f"It is not released as it stands, and {parent.iri} has no pending version to hold it."
                raise _Unmendable(dict.fromkeys(held_back, reason))
            rewrite(self._writer, parent, current, release)
        except (Invalid, OverLimit) as refusal:
            nodes = [finding.node for finding in refusal.findings] if isinstance(refusal, Invalid) else []
            culprits = [iri for iri in moving if iri in nodes] or [parent.iri]
            raise _Unmendable(dict.fromkeys(culprits, str(refusal))) from None
        distinct = dict.fromkeys([*actions, *further])
        reported = [
            self._with_lost_provenance(action)
            for action in distinct
            if action.step is not Step.EMBEDDED or action.node in moving
        ]
        saved = self._change.load(parent.iri) or parent
        moved_in = {action.copy or action.node for action in actions}
        newly_named = saved.current.description.instances - parent.parts - moved_in
        reported += [Action(Step.EMBEDDED, node, parent.iri) for node in sorted(newly_named, key=str)]
        return reported

    def _pool(
        self,
        parent: Resource,
        own: Description,
        moving: dict[NamedNode, Resource],
        first_parents: dict[NamedNode, NamedNode],
        *,
        for_release: bool,
    ) -> Pool:
        nodes = dict(own.nodes)

        def loses_link(iri: Term) -> bool:
            """Nobody can edit a withdrawn parent, so a link that would stop the migration is removed for them."""
            former = moving.get(iri) if isinstance(iri, NamedNode) else None
            return former is not None and parent.withdrawal is not None and not self._may_move(former, parent)

        def is_gone(link: Triple) -> bool:
            return loses_link(link.object) or self._is_gone(link)

        def is_instance(iri: NamedNode) -> bool:
            if loses_link(iri):
                return False
            if iri in moving and iri not in nodes:
                if not self._may_move(moving[iri], parent):
                    self._exposed[iri] = (
                        f"{parent.iri} links to it from outside its workspace, and would show more than is public. "
                        "Remove that link, or release it without hidden values in a public workspace."
                    )
                version = moving[iri].release if for_release else moving[iri].current
                nodes.update(version.description.nodes if version else {})
            return iri in nodes or iri in moving

        def is_held_back(iri: NamedNode) -> bool:
            former = moving.get(iri)
            if former is None or not for_release:
                return False
            return not former.release or bool(former.withdrawal) or (former.has_pending_edit and not parent.versioned)

        def about(node: Node) -> Iterable[Triple]:
            return nodes.get(node, ())

        def may_keep(iri: NamedNode) -> bool:
            if iri in moving and self._gets_only_a_copy(parent, moving[iri]):
                return False
            return first_parents.setdefault(iri, parent.iri) == parent.iri

        return Pool(about, is_instance, may_keep, is_gone, is_held_back)

    def _gets_only_a_copy(self, parent: Resource, former: Resource) -> bool:
        """Whoever holds the IRI decides what it means, so it stays in its workspace if it can. A relation has none."""
        is_elsewhere = parent.workspace != former.workspace
        return parent.is_relation or (is_elsewhere and former.iri in self._with_a_parent_at_home)

    def _may_move(self, former: Resource, parent: Resource) -> bool:
        """The full readers of the parent will read all of it, and can publish it."""
        if former.full_readers == parent.full_readers:
            return True
        whole = former.current.description
        return is_public(former, self._site) and not former.has_pending_edit and public_part(whole, self._site) == whole

    def _is_gone(self, link: Triple) -> bool:
        if not self._site.ontology.expects_instance(link) or not isinstance(link.object, NamedNode):
            return False
        target = self._former.get(link.object) or self._change.load(link.object)
        return target is None or target.status is Status.DELETED

    def _obstacle(self, resource: Resource) -> str | None:
        iri, descriptions = resource.iri, resource.live_descriptions
        has_model_or_files = any(version.link(QK.contentModel) or files_in(version) for version in descriptions)
        if resource.kind is not Kind.ITEM or has_model_or_files or resource.pid:
            return "It has a content model, files or a persistent identifier, which an embedded instance cannot keep."
        if any(self._change.keyed(By.ORIGIN.key(iri))) or self._is_member(iri):
            return "It is an origin or a member, which an embedded instance cannot be."
        if relation := self._change.relation_to_versions_of(iri):
            return f"The relation {relation.iri} names its versions, which an embedded instance does not have."
        return None

    def _is_member(self, iri: NamedNode) -> bool:
        return any(not membership.is_outside for _, membership in self._change.parents_of(iri))

    def _with_lost_provenance(self, action: Action) -> Action:
        former = self._former.get(action.node) if isinstance(action.node, NamedNode) else None
        if former is None or action.step is not Step.EMBEDDED:
            return action
        claim = [Triple(former.iri, QK.claimedBy, former.claimant)] if former.claimant else []
        return replace(action, deleted=(*whole_view(former, self._site).provenance, *claim))

    def _live(self, iris: Iterable[NamedNode]) -> list[Resource]:
        listed = sorted(set(iris), key=str)
        self._change.prefetch(listed)
        return [
            resource
            for resource in map(self._change.load, listed)
            if resource and resource.status is not Status.DELETED
        ]


def _types(resource: Resource) -> set[NamedNode]:
    return types_in(resource.current.description.nodes[resource.iri])


def _links(resource: Resource) -> set[NamedNode]:
    return {link for description in resource.live_descriptions for link in description.links}


def _ends_and_the_rest(resource: Resource, description: Description) -> tuple[list[Triple], Description]:
    """A relation goes on pointing at an end that becomes an instance, and does not take it in."""
    if not resource.is_relation:
        return [], description
    ends = [statement for statement in description.nodes[resource.iri] if statement.predicate in ENDS]
    return ends, Description.of(resource.iri, [said for said in description.statements if said not in ends])
