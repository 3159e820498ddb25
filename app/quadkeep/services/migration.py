"""Mends the store after an ontology change has made a class embedded."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import Invalid, OverLimit
from quadkeep.model.accounts import Caller
from quadkeep.model.content_models import Kind
from quadkeep.model.description import Description, types_in
from quadkeep.model.files import files_in
from quadkeep.model.lifecycle import Status
from quadkeep.model.mending import Action, Pool, Step, mended
from quadkeep.model.resource import Resource, Version
from quadkeep.model.views import is_public, whole_view
from quadkeep.rdf.terms import Node
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.services.jobs import Progress
from quadkeep.services.service import Service
from quadkeep.services.writer import Writer
from quadkeep.storage.keys import By


@dataclass
class MigrationReport:
    actions: list[Action] = field(default_factory=list)
    skipped: dict[NamedNode, str] = field(default_factory=dict)


class Migration(Service):
    def run(self, caller: Caller, *, dry_run: bool = False) -> Iterator[Progress | MigrationReport]:
        self._access(caller).require_administrator("migrate the repository")
        return self._migrating(caller, dry_run)

    def _migrating(self, caller: Caller, dry_run: bool) -> Iterator[Progress | MigrationReport]:
        yield Progress("Mending resources", 0)
        with self._writing(caller, dry_run=dry_run) as writer:
            report = _Migration(writer, self._settings.max_statements).run()
        if report.actions and not dry_run:
            yield Progress("Rebuilding the search index", 0)
            self._store.index.rebuild()
        yield report


class _Unmendable(Exception):
    def __init__(self, resources: Iterable[NamedNode], reason: str) -> None:
        self.resources, self.reason = list(resources), reason


class _Migration:
    """One transaction, so that no reader meets an instance that has left its place and not reached its parent."""

    def __init__(self, writer: Writer, max_statements: int) -> None:
        self._writer, self._change, self._site = writer, writer.change, writer.change.site
        self._max_statements = max_statements
        records, ontology = self._change.records, self._site.ontology
        typed = self._live(records.typed(ontology.embedded_classes))
        self._former = {each.iri: each for each in typed if ontology.is_embedded(_types(each))}
        linking = {holder for _, holder in records.linking_to(self._former)}
        self._candidates = self._live(
            {*linking, *(each.iri for each in typed), *records.using(ontology.instance_properties)}
        )
        self._skipped = {iri: reason for iri, each in self._former.items() if (reason := self._obstacle(each))}

    def run(self) -> MigrationReport:
        """What cannot be mended stays a resource, with all that it links to, and the rest is tried again."""
        while True:
            queue = list(self._skipped)
            for iri in queue:
                resource = self._change.stored(iri)
                linked = self._former.keys() & _links(resource) if resource else set()
                for each in linked - self._skipped.keys():
                    self._skipped[each] = f"It is linked to from {iri}, which cannot be migrated."
                    queue.append(each)
            try:
                with self._change.savepoint():
                    return MigrationReport(self._attempt(), self._skipped)
            except _Unmendable as trouble:
                self._skipped |= dict.fromkeys(trouble.resources, trouble.reason)

    def _attempt(self) -> list[Action]:
        moving = {iri: each for iri, each in self._former.items() if iri not in self._skipped}
        keepers: dict[NamedNode, NamedNode] = {}
        actions: list[Action] = []
        # Public parents come first, so that an instance's IRI stays where most readers find it.
        for parent in sorted(self._candidates, key=lambda each: (not is_public(each, self._site), each.iri.value)):
            if parent.iri not in self._former and parent.iri not in self._skipped:
                actions += self._mend(parent, moving, keepers)
        for iri, resource in moving.items():
            if iri not in keepers:
                actions.append(Action(Step.DELETED, iri, deleted=tuple(whole_view(resource, self._site).statements)))
            self._writer.dissolve(resource)
        return actions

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
                raise _Unmendable(held_back, f"It is not released, and {parent.iri} has no pending version to hold it.")
            self._writer.rewrite(parent, current, release)
        except (Invalid, OverLimit) as refusal:
            nodes = [each.node for each in getattr(refusal, "findings", ())]
            raise _Unmendable([iri for iri in moving if iri in nodes] or [parent.iri], str(refusal)) from None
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
                version = moving[iri].release if for_release else moving[iri].current
                nodes.update(version.description.nodes if version else {})
            return iri in nodes or iri in moving

        def is_held_back(iri: NamedNode) -> bool:
            each = moving.get(iri)
            if each is None or not for_release:
                return False
            is_as_open = is_public(each, self._site) or each.workspace == parent.workspace
            return each.release is None or each.withdrawal is not None or not is_as_open

        def about(node: Node) -> Iterable[Triple]:
            return nodes.get(node, ())

        return Pool(
            about,
            is_instance,
            lambda iri: keepers.setdefault(iri, parent.iri) == parent.iri,
            self._is_gone,
            is_held_back,
        )

    def _is_gone(self, link: Triple) -> bool:
        if not self._site.ontology.expects_instance(link) or not isinstance(link.object, NamedNode):
            return False
        target = self._change.stored(link.object)
        return target is None or target.status is Status.DELETED

    def _obstacle(self, resource: Resource) -> str | None:
        iri = resource.iri
        if resource.kind is not Kind.ITEM or resource.model or files_in(resource.current.description) or resource.pid:
            return "It has a content model, files or a persistent identifier, which an embedded instance cannot keep."
        if any(
            any(self._change.keyed(by.key(iri))) for by in (By.ORIGIN, By.SUBJECT, By.OBJECT)
        ) or self._change.parents_of(iri):
            return "It is an origin, a relation's end or a member, which an embedded instance cannot be."
        return None

    def _with_lost_provenance(self, action: Action) -> Action:
        former = self._former.get(action.node) if isinstance(action.node, NamedNode) else None
        if former is None or action.step is not Step.EMBEDDED:
            return action
        claim = [Triple(former.iri, QK.claimedBy, former.claimant)] if former.claimant else []
        return replace(action, deleted=(*whole_view(former, self._site).provenance, *claim))

    def _live(self, iris: Iterable[NamedNode]) -> list[Resource]:
        listed = sorted(iris, key=str)
        self._change.prefetch(listed)
        return [each for each in map(self._change.stored, listed) if each and each.status is not Status.DELETED]


def _types(resource: Resource) -> set[NamedNode]:
    return types_in(each for each in resource.current.description.nodes[resource.iri] if each.predicate == RDF.type)


def _links(resource: Resource) -> set[NamedNode]:
    return {link for version in (resource.current, resource.release) if version for link in version.description.links}
