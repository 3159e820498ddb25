"""Loads committed resources, and looks them up by part, link, key or work queue."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import starmap

from pyoxigraph import Literal, NamedNode, Variable

from quadkeep.model.forms.resource_maps import Attributes
from quadkeep.model.resources.iris import Iris
from quadkeep.model.resources.lifecycle import LIVE_STATUSES, Status
from quadkeep.model.resources.resource import Origin, Resource
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.storage import graphs, memory
from quadkeep.storage.engines.engine import ALL_ROWS, Reads
from quadkeep.storage.records.attributes import read_attributes
from quadkeep.storage.records.history import History
from quadkeep.storage.records.keys import By
from quadkeep.storage.records.memberships import Memberships
from quadkeep.storage.records.queues import CLAIMED, UNCLAIMED, Claim, queue_key, sent_back_key
from quadkeep.storage.records.state_cache import StateCache
from quadkeep.storage.records.states import Documents, StoredState
from quadkeep.storage.records.tombstones import iri_of
from quadkeep.storage.sparql import batches

_OF_PARTS = (QK.partOf, QK.wasPartOf)
_BATCHES_BETWEEN_TRIMS = 100
"""A long read passes through gaps all over the heap, and each page that it has touched would stay resident."""


class LostVersion(Exception):
    """A resource's record names a version that is missing from the history, or damaged."""


@dataclass
class Use:
    """What one IRI stands for in the store."""

    is_resource: bool = False
    """A tombstone counts."""
    owner: NamedNode | None = None
    """The resource whose current version or release holds it as a part."""
    former_owners: list[NamedNode] = field(default_factory=list)
    """Those that have removed it."""


class Records:
    """Reads committed state."""

    def __init__(self, engine: Reads, iris: Iris, state_cache: StateCache) -> None:
        self._engine = engine
        self._state_cache = state_cache
        self._iris = iris
        self.history = History(engine)
        self.memberships = Memberships(engine)

    def load(self, iri: NamedNode) -> Resource | None:
        return self.of(self.states([iri])).get(iri)

    def load_all(self, iris: Iterable[NamedNode]) -> dict[NamedNode, Resource]:
        """The resources among these IRIs, tombstones included."""
        return {iri: resource for batch in batches(iris) for iri, resource in self.of(self.states(batch)).items()}

    def states(self, nodes: Iterable[NamedNode]) -> dict[NamedNode, StoredState]:
        texts = self._state_cache.texts(nodes)
        return {node: StoredState(node, iri_of(node), text) for node, text in texts.items()}

    def in_batches(self, states: Iterable[StoredState], size: int) -> Iterator[dict[NamedNode, Resource]]:
        """The resources as they are when their batch is asked for. Another thread fetches the next one's documents."""

        def resources_of(batch: list[StoredState], documents: Future[Documents]) -> dict[NamedNode, Resource]:
            # An old state must not meet the documents of a resource that has taken its IRI since.
            fetched, texts = documents.result(), self._state_cache.texts([state.node for state in batch])
            if all(texts[state.node] == state.text for state in batch):
                return self.of({state.node: state for state in batch}, fetched)
            return self.of(self.states(texts))

        with ThreadPoolExecutor(1, thread_name_prefix="fetcher") as thread:
            waiting: deque[tuple[list[StoredState], Future[Documents]]] = deque()
            for count, batch in enumerate(batches(states, size), 1):
                waiting.append((batch, thread.submit(self._documents_of, batch)))
                if len(waiting) > 1:
                    yield resources_of(*waiting.popleft())
                if count % _BATCHES_BETWEEN_TRIMS == 0:
                    memory.give_back()
            yield from starmap(resources_of, waiting)

    def _documents_of(self, states: Iterable[StoredState]) -> Documents:
        return self.history.documents([key for state in states for key in state.live_versions])

    def of(
        self, states: Mapping[NamedNode, StoredState], documents: Documents | None = None
    ) -> dict[NamedNode, Resource]:
        """The resources that have these states, or that have moved on from them since they were read."""
        documents = documents or self._documents_of(states.values())
        origins, resources = self._origins(states.values()), {}
        for node, state in states.items():
            if resource := state.resource(documents, origins.get(node) if origins else None):
                resources[node] = resource
            elif (again := self.states([node]))[node].text != state.text:
                resources |= self.of(again)  # A commit between the two reads has removed the version.
            else:
                raise _lost(state.iri, min(key[1] for key in state.live_versions if key not in documents))
        return resources

    def lineage(self, iri: NamedNode) -> Iterator[Resource]:
        """The resource, and then the tombstones of those that had its IRI before, the latest first."""
        resource = self.load(iri)
        while resource:
            yield resource
            resource = self.load(resource.predecessor) if resource.predecessor else None

    def owners(self, parts: Iterable[NamedNode]) -> dict[NamedNode, NamedNode]:
        """The resource whose current version or release holds each part."""
        return dict(self._engine.values(parts, QK.partOf, graphs.PRIVATE))

    def uses(self, iris: Collection[NamedNode]) -> dict[NamedNode, Use]:
        """What each of the IRIs names or has named, if anything."""
        uses: dict[NamedNode, Use] = defaultdict(Use)
        unsure = set(self._engine.may_have(iris, _OF_PARTS))
        for iri in iris:
            if iri not in unsure and self._state_cache.holds(iri):
                uses[iri].is_resource = True
        for iri, predicate, value in self._engine.about(graphs.PRIVATE, [iri for iri in iris if iri not in uses]):
            if predicate == QK.state:
                uses[iri].is_resource = True
            elif predicate == QK.partOf:
                uses[iri].owner = value
            elif predicate == QK.wasPartOf:
                uses[iri].former_owners.append(value)
        return dict(uses)

    def former_parts(self, iri: NamedNode) -> list[NamedNode]:
        rows = self._engine.select("subjects-with", graph=graphs.PRIVATE, predicate=QK.wasPartOf, values=[iri])
        return [part for part, _ in rows]

    def surrogates(self) -> list[NamedNode]:
        rows = self._engine.select("with-property", graph=graphs.METADATA, predicate=QK.origin, limit=ALL_ROWS)
        return [iri for iri, _ in rows]

    def some_linking_to(self, node: NamedNode, within: Iterable[NamedNode], limit: int) -> list[NamedNode]:
        """The resources behind up to `limit` subjects that link to the node in the graphs `within`."""
        rows = self._engine.select("some-links-to", node=node, graphs=within, limit=limit)
        subjects = [subject for (subject,) in rows]
        owners = self.owners(subjects)
        return sorted({owners.get(subject, subject) for subject in subjects}, key=str)

    def subjects_stating(self, predicate: NamedNode | None, value: Term | None, limit: int) -> list[NamedNode] | None:
        """Those with such a statement in a current version or a release, and some more. None matches all.

        Gives None if `limit` quads are not enough.
        """
        assert isinstance(value, NamedNode | Literal | None)
        wanted = {"predicate": predicate or Variable("any"), "value": Variable("value") if value is None else value}
        rows = self._engine.select("subjects-stating", limit=limit, **wanted)
        named = (subject for (subject,) in rows if isinstance(subject, NamedNode))
        return list(dict.fromkeys(named)) if len(rows) < limit else None

    def attributes(self, iri: NamedNode) -> Attributes:
        return read_attributes(self._engine, iri)

    def using(self, properties: Collection[NamedNode]) -> set[NamedNode]:
        """The resources that use or inherit these properties."""
        if not properties:
            return set()
        spelt = [Literal(str(property_)) for property_ in properties]
        return {iri for (iri,) in self._engine.select("users-of-properties", properties=spelt)}

    def with_instances(self) -> list[NamedNode]:
        """The resources that hold embedded instances."""
        return [iri for (iri,) in self._engine.select("holders")]

    def types_of(self, iris: Iterable[NamedNode]) -> list[tuple[NamedNode, NamedNode]]:
        """Each resource with each type that its current version gives it."""
        types = {iri: state.types for iri, state in self.states(iris).items()}
        noted = [(iri, type_) for iri in types for type_ in types[iri]]
        unnoted = [iri for iri in types if not types[iri]]
        return noted + self._engine.values(unnoted, RDF.type, None) if unnoted else noted

    def keyed(self, key: NamedNode, limit: int = ALL_ROWS) -> Iterator[NamedNode]:
        """The resources under a key, in the order of their IRIs. With a limit, any so many of them."""
        iris = [iri for (iri,) in self._engine.select("keyed", key=key, limit=limit)]
        return iter(sorted(iris, key=str))

    def keyed_pairs(self, keys: Iterable[NamedNode]) -> list[tuple[NamedNode, NamedNode]]:
        """Each key with each resource under it."""
        return self._engine.values(keys, QK.lists, graphs.PRIVATE)

    def linking_to(self, nodes: Iterable[NamedNode]) -> list[tuple[NamedNode, NamedNode]]:
        """Each node with each resource whose current version or release links to it."""
        linked = {By.LINK.key(node): node for node in nodes}
        return [(linked[key], iri) for key, iri in self.keyed_pairs(linked)]

    def in_workspace(self, workspace: str, statuses: Sequence[Status] = LIVE_STATUSES) -> list[NamedNode]:
        return self.queued([workspace], statuses, [CLAIMED, UNCLAIMED], types=None, offset=0, limit=ALL_ROWS)

    def claimed_by(self, user: NamedNode, workspaces: Sequence[str]) -> list[NamedNode]:
        """The resources that the user has claimed, in these workspaces and among the relations."""
        return self.queued([*workspaces, ""], LIVE_STATUSES, [user], types=None, offset=0, limit=ALL_ROWS)

    def is_empty(self, workspace: str) -> bool:
        return not self.queued([workspace], LIVE_STATUSES, [CLAIMED, UNCLAIMED], types=None, offset=0, limit=1)

    def queued(
        self,
        workspaces: Sequence[str],
        statuses: Sequence[Status],
        claims: Sequence[Claim],
        types: Collection[NamedNode] | None,
        offset: int,
        limit: int,
    ) -> list[NamedNode]:
        """A page of the resources in these work queues. With `types`, only those that have one of them."""
        queues = [
            queue_key(workspace, status, claim) for workspace in workspaces for status in statuses for claim in claims
        ]
        rows = self._engine.page("queued", offset, limit, queues=queues, any_type=types is None, type_list=types or ())
        return [iri for (iri,) in rows]

    def sent_back(self, workspaces: Sequence[str], user: NamedNode | None, offset: int, limit: int) -> list[NamedNode]:
        """A page of the resources that were sent back to the user, or to anyone, and have not moved since."""
        queues = [sent_back_key(workspace, user) for workspace in workspaces]
        rows = self._engine.page("queued", offset, limit, queues=queues, any_type=True, type_list=())
        return [iri for (iri,) in rows]

    def _origins(self, states: Iterable[StoredState]) -> dict[NamedNode, Origin]:
        """The origin of each surrogate among them."""
        references = {state.node: (origin, state.origin_version) for state in states if (origin := state.origin)}
        if not references:
            return {}
        resources = self.load_all({iri for iri, _ in references.values()})
        fixed = {(iri, number) for iri, number in references.values() if number}
        versions = self.history.versions(fixed)
        if lost := fixed - versions.keys():
            raise _lost(*min(lost, key=str))
        return {
            node: Origin(resources[iri], versions[iri, number] if number else None)
            for node, (iri, number) in references.items()
        }


def _lost(iri: NamedNode, number: int) -> LostVersion:
    return LostVersion(f"The store has lost version {number} of {iri}.")
