"""A set of changes that is committed as one SPARQL Update."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime

from pyoxigraph import NamedNode, Triple

from quadkeep.model.lifecycle import Status
from quadkeep.model.resource import Event, Resource
from quadkeep.model.site import Site
from quadkeep.model.views import public_view
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import changelog, graphs, history, site_records
from quadkeep.storage.changelog import Feed, Head
from quadkeep.storage.projection import project
from quadkeep.storage.records import Records, record
from quadkeep.storage.sparql import Update


@dataclass(frozen=True)
class State:
    """What the server keeps in memory. A commit replaces it whole, so a reader needs no lock."""

    site: Site
    heads: Mapping[Feed, Head]


class Transaction:
    """Reads see the transaction's own changes. Assign to `site` to change workspaces, accounts or the schema."""

    def __init__(self, records: Records, state: State, now: datetime) -> None:
        self.now = now
        self.site = state.site
        self._records = records
        self._before = state
        self._stored: dict[NamedNode, Resource | None] = {}
        self._saved: dict[NamedNode, Resource] = {}
        self._events: dict[NamedNode, list[Event]] = defaultdict(list)
        self._held: dict[NamedNode, NamedNode] = {}
        self._linked: dict[NamedNode, set[NamedNode]] = defaultdict(set)

    def load(self, iri: NamedNode) -> Resource | None:
        self.prefetch([iri])
        return self._saved.get(iri) or self._stored[iri]

    def prefetch(self, iris: Iterable[NamedNode]) -> None:
        if missing := [iri for iri in iris if iri not in self._stored]:
            self._stored |= dict.fromkeys(missing) | self._records.load_all(missing)

    def save(self, resource: Resource, *events: Event) -> None:
        """A transaction makes at most one new version of each resource."""
        self.prefetch([resource.iri])
        self._saved[resource.iri] = resource
        self._events[resource.iri] += events
        for instance in resource.current.description.instances:
            self._held[instance] = resource.iri
        for link in resource.current.description.links:
            self._linked[link].add(resource.iri)

    def owners(self, parts: Collection[NamedNode]) -> dict[NamedNode, NamedNode]:
        return self._records.owners(parts) | {part: self._held[part] for part in parts if part in self._held}

    def used(self, iris: Collection[NamedNode]) -> dict[NamedNode, bool]:
        """The IRIs that are or were in use: True for a resource, False for a part."""
        here = {iri: iri in self._saved for iri in iris if iri in self._saved or iri in self._held}
        return self._records.used(iris) | here

    def linking_to(self, nodes: Collection[NamedNode]) -> list[tuple[NamedNode, NamedNode]]:
        here = [(node, resource) for node in nodes for resource in self._linked.get(node, ())]
        return self._records.linking_to(nodes) + here

    def finish(self) -> tuple[str, State]:
        """The update that makes the changes, and the state that holds once it is applied."""
        update = Update()
        if self.site is not self._before.site:
            site_records.write_changes(update, self._before.site, self.site)
            self._save_those_whose_public_view_may_move()
        logged: dict[Feed, dict[NamedNode, bool]] = defaultdict(dict)
        for iri, resource in self._saved.items():
            self._write(update, self._stored[iri], resource, logged)
        heads = dict(self._before.heads)
        for feed, removals in logged.items():
            heads[feed] = changelog.append(update, feed, heads.get(feed), removals, self.now)
        return update.text(), State(self.site, heads)

    def _save_those_whose_public_view_may_move(self) -> None:
        old, new = self._before.site, self.site
        affected: set[NamedNode] = set()
        if old.schema is not new.schema and (moved := old.ontology.hidden_properties ^ new.ontology.hidden_properties):
            affected |= self._records.using(moved)
        for workspace in old.workspaces:
            if old.is_public(workspace) != new.is_public(workspace):
                affected.update(self._records.released_in(workspace))
        self.prefetch(affected)
        for iri in affected:
            if (resource := self.load(iri)) and resource.release:
                self._saved[iri] = resource

    def _write(
        self, update: Update, old: Resource | None, new: Resource, logged: dict[Feed, dict[NamedNode, bool]]
    ) -> None:
        old_site, iris = self._before.site, self.site.iris
        moved = old is None or (old.current.number, old.status) != (new.current.number, new.status)
        moved = moved or bool(self._events.get(new.iri))
        if moved or old_site is not self.site:
            was, now = old and public_view(old, old_site), public_view(new, self.site)
            if (was and was.tag) != (now and now.tag):
                new, moved = replace(new, published=self.now), True
                logged[changelog.PUBLIC][new.iri] = now is None
        if moved:
            new = replace(new, changed=self.now)
            logged[changelog.feed_of(new.workspace)][new.iri] = new.status is Status.DELETED
            update.change(project(old, old_site), project(new, self.site))
            self._write_history(update, old, new)
        update.change({graphs.METADATA: record(old, iris)}, {graphs.METADATA: record(new, iris)})

    def _write_history(self, update: Update, old: Resource | None, new: Resource) -> None:
        gone = old.parts - new.parts if old else ()
        update.insert(
            graphs.METADATA, (Triple(part, QK.wasPartOf, new.iri) for part in gone if isinstance(part, NamedNode))
        )
        if new.status is Status.DELETED:
            update.drop(new.iri)
            for number in range(1, new.current.number + 1):
                update.forget(graphs.HISTORY, history.version_node(new.iri, number))
        elif old is None or old.current.number != new.current.number:
            update.insert(graphs.HISTORY, history.version_record(new.current))
        for step, event in enumerate(self._events.get(new.iri, ())):
            update.insert(graphs.HISTORY, history.event_record(new.iri, event, step))
