"""Shows the shapes each resource as it will be after the import, whatever its place in the input."""

from collections.abc import Callable, Iterator

from pyoxigraph import NamedNode

from quadkeep.rdf.terms import Term
from quadkeep.services.importing.staged_resources import StagedResources
from quadkeep.services.rules.surroundings import Incoming
from quadkeep.shacl.data_graph import Stated
from quadkeep.storage.staging.database import Staging, Verdict


class FromInput(Incoming):
    """Serves the check of one root, which must be made again if a resource that it has read is skipped."""

    def __init__(
        self, staging: Staging, resources: StagedResources, read: Callable[[NamedNode], Stated], root: NamedNode | None
    ) -> None:
        self.missed: list[NamedNode] = []
        """The skipped roots that the check would have read."""
        self._staging, self._resources, self._read, self._root = staging, resources, read, root

    def holder(self, node: NamedNode) -> NamedNode | None:
        original = self._resources.original(node)
        root = self._staging.root_holding(original) if self._resources.new_iri(original) == node else None
        return self._unless_skipped(root) if root else None

    def brings(self, iri: NamedNode) -> bool:
        return self._resources.root_named(iri) is not None

    def stated(self, iri: NamedNode) -> Stated:
        linked = self._resources.original(iri)
        if self._root:
            self._staging.note_reliance(self._root, linked)
        return self._read(linked)

    def stating(self, predicate: NamedNode | None, value: Term | None) -> Iterator[NamedNode]:
        original = self._resources.original
        roots = self._staging.statements.roots_stating(original(predicate), original(value))
        return filter(None, map(self._unless_skipped, roots))

    def _unless_skipped(self, root: NamedNode) -> NamedNode | None:
        verdict = self._staging.verdict(root)
        if verdict is Verdict.SKIP:
            self.missed.append(root)
        return None if verdict in (None, Verdict.SKIP) else self._resources.new_iri(root)
