"""What the shapes see of the other resources: all that the writer may read, forwards and backwards."""

from collections.abc import Iterable, Iterator, Mapping

from pyoxigraph import BlankNode, NamedNode

from quadkeep.model.resources.description import Description
from quadkeep.model.resources.iris import surrogate_behind
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.resource import Resource
from quadkeep.rdf.terms import Node, Term
from quadkeep.services.rules.context import ValidationContext
from quadkeep.shacl.data_graph import Match, Properties, Stated, Surroundings
from quadkeep.shacl.limits import NotChecked, check_time
from quadkeep.storage.sparql import batches

_MOST_QUADS = 1_000_000
_LOADED_SINGLY = 10


class Incoming:
    """The resources that an import is about to write, which stand in for the stored ones. This one has none."""

    def holder(self, node: NamedNode) -> NamedNode | None:
        """The resource that is the node, or has it as a part."""
        return None

    def brings(self, iri: NamedNode) -> bool:
        return False

    def stated(self, iri: NamedNode) -> Stated:
        """Of a resource that it brings."""
        raise NotImplementedError

    def stating(self, predicate: NamedNode | None, value: Term | None) -> Iterable[NamedNode]:
        """The resources that have such a statement. None matches all."""
        return ()


NOTHING_INCOMING = Incoming()


class Readable(Surroundings):
    """The surroundings of one resource. `instead` has some others as they were, or as they will be.

    Going backwards, a surrogate counts with its own statements alone, and its origin does not count for it. Otherwise
    each would be the other's twin. A resource that is its own release also meets the releases of those that are being
    edited, since the public sees it beside these.
    """

    def __init__(
        self,
        context: ValidationContext,
        resource: Resource,
        incoming: Incoming = NOTHING_INCOMING,
        instead: Mapping[NamedNode, Description] | None = None,
    ) -> None:
        self.has_looked_back = False
        """Whether the verdict may depend on resources that this one does not lead to."""
        self._context, self._change = context, context.change
        self._resource, self._incoming, self._instead = resource, incoming, instead or {}
        self._met: dict[NamedNode, list[Stated]] = {}
        self._asked = 0

    def properties(self, node: Node) -> Properties:
        if isinstance(node, BlankNode):
            known = (stated for versions in reversed(self._met.values()) for stated in versions)
            return next((stated.index[node] for stated in known if node in stated.index), {})
        self._asked += 1
        if self._asked == _LOADED_SINGLY:  # An outside engine takes a request for each look-up.
            links = self._resource.current.description.links
            self._change.prefetch(self._change.used(links))
        holder = self.holder(node)
        if holder is None or holder == self._resource.iri:
            return {}
        whole = self._versions(holder, is_backwards=False)
        return whole[0].index.get(node, {}) if whole else {}

    def matches(self, predicate: NamedNode | None, value: Term | None) -> Iterator[Match]:
        self.has_looked_back = True
        origin = self._resource.origin
        passed = {self._resource.iri, origin and origin.resource.iri}
        for batch in batches(list(self._met) if isinstance(value, BlankNode) else self._holders(predicate, value)):
            due = [iri for iri in dict.fromkeys(batch) if iri not in passed]
            passed.update(due)
            self._change.prefetch(iri for iri in due if not self._incoming.brings(iri))
            for iri in due:
                check_time()
                for stated in self._versions(iri, is_backwards=True):
                    yield from stated.matches(predicate, value)

    def holder(self, node: Term) -> NamedNode | None:
        """The resource that is the node or has it as a part, whether or not the writer may read that."""
        if isinstance(node, BlankNode):
            return next((iri for iri, met in self._met.items() if any(node in one.index for one in met)), None)
        if not isinstance(node, NamedNode):
            return None
        for iri, description in self._instead.items():
            if node in description.nodes:
                return iri
        if brought := self._incoming.holder(node):
            return brought
        resource = self._change.load(node)
        if resource and resource.status is not Status.DELETED:
            return node
        return surrogate_behind(node) or self._change.owners([node]).get(node)

    def _holders(self, predicate: NamedNode | None, value: Term | None) -> Iterator[NamedNode]:
        """More than have such a statement, some of them repeatedly."""
        change = self._change
        yield from (*self._instead, *change.saved_stating(predicate, value))
        yield from self._incoming.stating(predicate, value)
        subjects = change.records.subjects_stating(predicate, value, _MOST_QUADS)
        if subjects is None:
            raise NotChecked("it searches too much of the store")
        for batch in batches(subjects):
            check_time()
            yield from change.stored_holders(batch)

    def _versions(self, iri: NamedNode, *, is_backwards: bool) -> list[Stated]:
        if iri in self._instead:
            versions = [Stated(self._instead[iri].index)]
        elif self._incoming.brings(iri):
            versions = [self._incoming.stated(iri)]
        elif (seen := self._context.seen(iri)) is None:
            return []
        elif not is_backwards:
            versions = [seen.whole]
        elif seen.release and self._resource.release and not self._resource.has_pending_edit:
            versions = [seen.own, seen.release]
        else:
            versions = [seen.own]
        self._met[iri] = [*versions, *(stated for stated in self._met.pop(iri, ()) if stated not in versions)]
        return versions
