"""Moves the resources whose class has become embedded into the resources that link to them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import Invalid, OverLimit
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import Description, types_in
from quadkeep.model.resources.files import files_in
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.resource import Resource, Version
from quadkeep.model.transfer.mending import Action, Pool, Step, mended
from quadkeep.model.views import is_public, public_part, whole_view
from quadkeep.rdf.terms import Node
from quadkeep.rdf.vocabulary import QK, RDF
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
        linking = {holder for _, holder in self._change.linking_to(self._former)}
        using = self._change.records.using(ontology.instance_properties)
        self._candidates = self._live({*linking, *(resource.iri for resource in typed), *using})
        self._skipped = {iri: reason for iri, former in self._former.items() if (reason := self._obstacle(former))}
        self._exposed: dict[NamedNode, str] = {}
        """Those that an attempt has found to reach new readers through a parent."""

    def run(self, report: MigrationReport) -> None:
        """What cannot be mended stays a resource, with all that it links to, and the rest is tried again."""
        while True:
            queue = list(self._skipped)
            for iri in queue:
                resource = self._change.load(iri)
                linked = self._former.keys() & _links(resource) if resource else set()
                for former in linked - self._skipped.keys():
                    self._skipped[former] = f"It is linked to from {iri}, which cannot be migrated."
                    queue.append(former)
            try:
                with self._change.savepoint():
                    report.actions += self._attempt()
                    report.skipped |= self._skipped
                    return
            except _Unmendable as trouble:
                self._skipped |= trouble.reasons

    def _attempt(self) -> list[Action]:
        moving = {iri: former for iri, former in self._former.items() if iri not in self._skipped}
        keepers: dict[NamedNode, NamedNode] = {}
        actions: list[Action] = []
        self._exposed = {}
        for parent in sorted(self._candidates, key=self._precedence):
            if parent.iri not in self._former and parent.iri not in self._skipped:
                actions += self._mend(parent, moving, keepers)
        if self._exposed:
            raise _Unmendable(self._exposed)
        for iri, resource in moving.items():
            if iri not in keepers:
                actions.append(Action(Step.DELETED, iri, deleted=tuple(whole_view(resource, self._site).statements)))
            dissolve(self._writer, resource)
        return actions

    def _precedence(self, parent: Resource) -> tuple[bool, bool, str]:
        """The first parent keeps an instance's IRI. That should be one in a workspace, where most readers find it."""
        return not parent.workspace, not is_public(parent, self._site), parent.iri.value

    def _mend(
        self, parent: Resource, moving: dict[NamedNode, Resource], keepers: dict[NamedNode, NamedNode]
    ) -> list[Action]:
        def walk(version: Version, *, for_release: bool) -> tuple[list[Triple], list[Action]]:
            pool = self._pool(parent, version.description, moving, keepers, for_release=for_release)
            return mended(parent.iri, pool, self._site.iris, self._max_statements)

        try:
            current, actions = walk(parent.current, for_release=False)
            release, further = walk(parent.release, for_release=True) if parent.release else (None, [])
            held_back = [
                each.node for each in further if each.step is Step.HELD_BACK and isinstance(each.node, NamedNode)
            ]
            if held_back and not parent.versioned:
                reason = f"It is not released as it stands, and {parent.iri} has no pending version to hold it."
                raise _Unmendable(dict.fromkeys(held_back, reason))
            rewrite(self._writer, parent, current, release)
        except (Invalid, OverLimit) as refusal:
            nodes = [each.node for each in getattr(refusal, "findings", ())]
            culprits = [iri for iri in moving if iri in nodes] or [parent.iri]
            raise _Unmendable(dict.fromkeys(culprits, str(refusal))) from None
        told = [
            each
            for each in dict.fromkeys([*actions, *further])
            if each.step is not Step.EMBEDDED or each.node in moving
        ]
        saved = self._change.load(parent.iri) or parent
        named = saved.current.description.instances - parent.parts - {each.copy or each.node for each in actions}
        return [
            *map(self._with_lost_provenance, told),
            *(Action(Step.EMBEDDED, node, parent.iri) for node in sorted(named, key=str)),
        ]

    def _pool(
        self,
        parent: Resource,
        own: Description,
        moving: dict[NamedNode, Resource],
        keepers: dict[NamedNode, NamedNode],
        *,
        for_release: bool,
    ) -> Pool:
        nodes = dict(own.nodes)

        def is_instance(iri: NamedNode) -> bool:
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

        return Pool(
            about,
            is_instance,
            lambda iri: keepers.setdefault(iri, parent.iri) == parent.iri,
            self._is_gone,
            is_held_back,
        )

    def _may_move(self, former: Resource, parent: Resource) -> bool:
        """The keepers of the parent will read all of it, and can publish it."""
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
        iri = resource.iri
        if resource.kind is not Kind.ITEM or resource.model or files_in(resource.current.description) or resource.pid:
            return "It has a content model, files or a persistent identifier, which an embedded instance cannot keep."
        if any(any(self._change.keyed(by.key(iri))) for by in (By.ORIGIN, By.SUBJECT, By.OBJECT)) or any(
            not membership.is_outside for _, membership in self._change.parents_of(iri)
        ):
            return "It is an origin, a relation's end or a member, which an embedded instance cannot be."
        return None

    def _with_lost_provenance(self, action: Action) -> Action:
        former = self._former.get(action.node) if isinstance(action.node, NamedNode) else None
        if former is None or action.step is not Step.EMBEDDED:
            return action
        claim = [Triple(former.iri, QK.claimedBy, former.claimant)] if former.claimant else []
        return replace(action, deleted=(*whole_view(former, self._site).provenance, *claim))

    def _live(self, iris: Iterable[NamedNode]) -> list[Resource]:
        listed = sorted(set(iris), key=str)
        self._change.prefetch(listed)
        return [each for each in map(self._change.load, listed) if each and each.status is not Status.DELETED]


def _types(resource: Resource) -> set[NamedNode]:
    return types_in(each for each in resource.current.description.nodes[resource.iri] if each.predicate == RDF.type)


def _links(resource: Resource) -> set[NamedNode]:
    return {link for description in resource.live_descriptions for link in description.links}
