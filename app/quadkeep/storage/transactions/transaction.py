"""A set of changes in the making. `commit` turns it into one SPARQL Update."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import TypeVar

from pyoxigraph import NamedNode

from quadkeep.model.forms.resource_maps import Attributes
from quadkeep.model.resources.content_models import ContentModel, Kind
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.memberships import Membership
from quadkeep.model.resources.relations import Relation
from quadkeep.model.resources.resource import Event, Resource
from quadkeep.model.site import Site
from quadkeep.rdf.terms import Term
from quadkeep.storage.graphs import Graphs
from quadkeep.storage.records.changelog import Feed, Head
from quadkeep.storage.records.keys import keys_of, keys_of_relations_at, links_of
from quadkeep.storage.records.memberships import Pair
from quadkeep.storage.records.resources import Records, Use
from quadkeep.storage.sparql import batches
from quadkeep.storage.transactions.lookups import Lookup

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class State:
    """What the server keeps in memory. A commit replaces it whole, so a reader needs no lock."""

    site: Site
    heads: Mapping[Feed, Head]


class Transaction:
    """Changes that are held in memory until they are committed together.

    Reads see the transaction's own changes. Assign to `site` to change workspaces, accounts or the schema.
    """

    def __init__(self, records: Records, state: State, now: datetime) -> None:
        self.now = now
        self.site = state.site
        self.records = records
        self.before = state
        self.saved: dict[NamedNode, Resource] = {}
        self.events: dict[NamedNode, tuple[Event, ...]] = {}
        self.saved_memberships: dict[Pair, Membership] = {}
        self.saved_attributes: dict[NamedNode, Attributes] = {}
        self.repairs: list[tuple[Graphs, Graphs]] = []
        """What derived graphs wrongly hold, each with what they should."""
        self.outdated_records: set[NamedNode] = set()
        """Public resources that harvesters must fetch again, for a reason that the commit cannot see."""
        self.stored_states: dict[NamedNode, str] = {}
        """The literal of each resource that was loaded, by which the commit deletes it."""
        self._stored: dict[NamedNode, Resource | None] = {}
        self._uses: dict[NamedNode, Use | None] = {}
        self._stored_types, self._stored_linkers = Lookup(records.types_of), Lookup(records.linking_to)
        self._keys: dict[NamedNode, frozenset[NamedNode]] = {}
        self._unindexed: set[NamedNode] = set()
        # Each saved resource under its keys, parts, links and statements. Hits are checked, so an undo leaves these.
        self._keyed: dict[NamedNode, set[NamedNode]] = defaultdict(set)
        self._holders: dict[NamedNode, set[NamedNode]] = defaultdict(set)
        self._linkers: dict[NamedNode, set[NamedNode]] = defaultdict(set)
        self._unlinked: list[Resource] = []
        self._stating: dict[tuple[NamedNode, Term], set[NamedNode]] = defaultdict(set)
        self._unread: list[Resource] = []
        self._pairs: dict[NamedNode, set[Pair]] = defaultdict(set)
        self._undo: list[Callable[[], object]] = []

    def load(self, iri: NamedNode) -> Resource | None:
        return self.saved.get(iri) or self.stored(iri)

    def stored(self, iri: NamedNode) -> Resource | None:
        """The resource as it was before this transaction."""
        if iri not in self._stored:
            self.prefetch([iri])
        return self._stored[iri]

    def prefetch(self, iris: Iterable[NamedNode]) -> None:
        if missing := [iri for iri in iris if iri not in self._stored]:
            for batch in batches(missing):
                states = self.records.states(batch)
                self._stored |= dict.fromkeys(batch) | self.records.of(states)
                self.stored_states.update((iri, state.text) for iri, state in states.items())

    def look_ahead(self, new: Collection[Description]) -> None:
        """Asks the store at once what the rules will ask for each of these new resources."""
        instances = [instance for description in new for instance in description.instances]
        links = {link for description in new for link in description.links}
        self._uses_of({*(description.iri for description in new), *instances, *links})
        self.stored_types(links)
        self._stored_linkers.pairs(instances)

    def save(self, resource: Resource, *events: Event) -> None:
        iri = resource.iri
        self._set(self.saved, iri, resource)
        if events:
            self._set(self.events, iri, (*self.events.get(iri, ()), *events))
        self._unindexed.add(iri)
        self._unlinked.append(resource)
        self._unread.append(resource)
        self._undo.append(partial(self._unindexed.add, iri))
        for part in resource.parts:
            self._holders[self.site.iris.name_of(part)].add(iri)
        if resource.kind is Kind.MODEL:
            release = None if resource.withdrawal else resource.release
            self._undo.append(partial(setattr, self, "site", self.site))
            self.site = self.site.with_model(iri, ContentModel(release.description) if release else None)

    @contextmanager
    def savepoint(self) -> Iterator[None]:
        """What is saved in the block is undone if the block raises."""
        undo_depth = len(self._undo)
        try:
            yield
        except BaseException:
            while len(self._undo) > undo_depth:
                self._undo.pop()()
            raise

    def owners(self, parts: Collection[NamedNode]) -> dict[NamedNode, NamedNode]:
        """The resource whose current version or release holds each part."""
        uses = self._uses_of(parts).items()
        stored = {part: use.owner for part, use in uses if use.owner and use.owner not in self.saved}
        return stored | self._saved_owners(parts)

    def former_owners(self, parts: Collection[NamedNode]) -> list[tuple[NamedNode, NamedNode]]:
        """Each part with each resource that had removed it before this transaction."""
        return [(part, owner) for part, use in self._uses_of(parts).items() for owner in use.former_owners]

    def stored_types(self, iris: Collection[NamedNode]) -> list[tuple[NamedNode, NamedNode]]:
        """Each resource among the IRIs with each type that it had before this transaction."""
        return self._stored_types.pairs([iri for iri, use in self._uses_of(iris).items() if use.is_resource])

    def holder_of(self, part: NamedNode) -> Resource | None:
        owner = self.owners([part]).get(part)
        return self.load(owner) if owner else None

    def used(self, iris: Collection[NamedNode]) -> dict[NamedNode, bool]:
        """The IRIs that are or were in use: True for a resource, False for a part."""
        saved_parts = dict.fromkeys(self._saved_owners(iris), False)
        saved_resources = {iri: True for iri in iris if iri in self.saved}
        return {iri: use.is_resource for iri, use in self._uses_of(iris).items()} | saved_parts | saved_resources

    def linking_to(self, nodes: Collection[NamedNode]) -> list[tuple[NamedNode, NamedNode]]:
        """Each node with each resource whose current version or release links to it."""
        while self._unlinked:
            resource = self._unlinked.pop()
            for link in links_of(resource):
                self._linkers[link].add(resource.iri)
        stored = [(node, iri) for node, iri in self._stored_linkers.pairs(nodes) if iri not in self.saved]
        saved = [(node, iri) for node in nodes for iri in self._linkers.get(node, ()) if iri in self.saved]
        return stored + [(node, iri) for node, iri in saved if node in links_of(self.saved[iri])]

    def stored_holders(self, nodes: Collection[NamedNode]) -> Iterator[NamedNode]:
        """The resources that were these nodes before this transaction, or had them as parts."""
        for node, use in self._uses_of(nodes).items():
            yield from filter(None, (node if use.is_resource else None, use.owner))

    def saved_stating(self, predicate: NamedNode | None, value: Term | None) -> list[NamedNode]:
        """The saved resources that have such a statement, and some that have not. None matches all."""
        if predicate is None or value is None:
            return list(self.saved)
        while self._unread:
            resource = self._unread.pop()
            for description in resource.live_descriptions:
                for statement in description.statements:
                    self._stating[statement.predicate, statement.object].add(resource.iri)
        return list(self._stating.get((predicate, value), ()))

    def keyed(self, key: NamedNode) -> Iterator[NamedNode]:
        """The resources under a key. Asking only for the first costs the same however many there are."""
        yield from self._saved_under(key)
        # One more than are saved, so that at least one is not among those.
        first = list(self.records.keyed(key, limit=len(self.saved) + 1))
        yield from (iri for iri in first if iri not in self.saved)
        if len(first) > len(self.saved):
            passed = {*first, *self.saved}
            yield from (iri for iri in self.records.keyed(key) if iri not in passed)

    def keyed_any(self, keys: Collection[NamedNode]) -> set[NamedNode]:
        stored = {iri for _, iri in self.records.keyed_pairs(keys) if iri not in self.saved}
        return stored.union(*map(self._saved_under, keys))

    def relations_at(self, end: NamedNode) -> list[Resource]:
        """The relations that have it as their subject or object, in the order of their IRIs."""
        iris = sorted(self.keyed_any(keys_of_relations_at([end])), key=str)
        self.prefetch(iris)
        return [relation for relation in map(self.load, iris) if relation]

    def relation_to_versions_of(self, iri: NamedNode) -> Resource | None:
        """The first relation that is fixed to a version of the resource, or to a range of them."""
        for relation in self.relations_at(iri):
            if Relation.of(relation.current.description).names_versions_of(iri):
                return relation
        return None

    def attributes(self, iri: NamedNode) -> Attributes:
        return self.saved_attributes[iri] if iri in self.saved_attributes else self.stored_attributes(iri)

    def stored_attributes(self, iri: NamedNode) -> Attributes:
        is_new = iri in self.saved and self.stored(iri) is None
        return {} if is_new else self.records.attributes(iri)

    def set_attributes(self, iri: NamedNode, attributes: Attributes) -> None:
        self._set(self.saved_attributes, iri, attributes)

    def membership(self, container: NamedNode, member: NamedNode) -> Membership:
        return self.saved_memberships.get((container, member)) or self.records.memberships.between((container, member))

    def save_membership(self, membership: Membership) -> None:
        pair = (membership.container, membership.member)
        self._set(self.saved_memberships, pair, membership)
        for side in pair:
            self._pairs[side].add(pair)

    def members_of(self, container: NamedNode) -> list[Membership]:
        """All memberships, also those that have ended."""
        stored = self.records.memberships.of_containers([container])
        saved = [
            membership for membership in self._saved_memberships_of(container) if membership.container == container
        ]
        return self._not_saved(stored) + saved

    def parents_of(self, member: NamedNode) -> list[tuple[Resource, Membership]]:
        """The containers whose current version or release holds the member."""
        stored = self.records.memberships.of_members([member])
        saved = [membership for membership in self._saved_memberships_of(member) if membership.member == member]
        parents = []
        for membership in self._not_saved(stored) + saved:
            parent = self.load(membership.container)
            if parent and membership.is_live_in(parent):
                parents.append((parent, membership))
        return parents

    def _saved_memberships_of(self, iri: NamedNode) -> list[Membership]:
        """The saved memberships that have this IRI on either side."""
        return [self.saved_memberships[pair] for pair in self._pairs.get(iri, ()) if pair in self.saved_memberships]

    def _not_saved(self, stored: list[Membership]) -> list[Membership]:
        saved = self.saved_memberships
        return [membership for membership in stored if (membership.container, membership.member) not in saved]

    def _uses_of(self, iris: Collection[NamedNode]) -> dict[NamedNode, Use]:
        """Several rules ask about the same IRIs, and many resources link to the same ones, so each is read once."""
        if missing := [iri for iri in iris if iri not in self._uses]:
            found = self.records.uses(missing)
            for iri in missing:
                use = self._uses[iri] = found.get(iri)
                if use is None or not use.is_resource:
                    self._stored.setdefault(iri, None)
        return {iri: use for iri in iris if (use := self._uses[iri])}

    def _saved_owners(self, parts: Iterable[NamedNode]) -> dict[NamedNode, NamedNode]:
        owners = {}
        for part in parts:
            for iri in self._holders.get(part, ()):
                owner = self.saved.get(iri)
                if owner and self.site.iris.node_named(part) in owner.parts:
                    owners[part] = owner.iri
        return owners

    def _saved_under(self, key: NamedNode) -> list[NamedNode]:
        while self._unindexed:  # A resource is often saved several times before anyone asks.
            iri = self._unindexed.pop()
            self._keys[iri] = frozenset(keys_of(self.saved[iri]) if iri in self.saved else ())
            for own_key in self._keys[iri]:
                self._keyed[own_key].add(iri)
        return [iri for iri in self._keyed.get(key, ()) if key in self._keys.get(iri, ())]

    def _set(self, mapping: dict[_Key, _Value], key: _Key, value: _Value) -> None:
        """Sets an item in a way that a savepoint can undo."""
        if key in mapping:
            self._undo.append(partial(mapping.__setitem__, key, mapping[key]))
        else:
            self._undo.append(partial(mapping.pop, key))
        mapping[key] = value
