"""What a page asks of the search index. The page must answer even while the index is far behind."""

from collections.abc import Callable
from typing import TypeVar

from pyoxigraph import NamedNode

from quadkeep.errors import IndexBehind
from quadkeep.model.accounts import Caller
from quadkeep.services.finding.concepts import Branches, Concepts
from quadkeep.services.finding.linking import IncomingLinks, Linking
from quadkeep.storage.store import Store

_PATIENCE_SECONDS = 2
_MAX_LABELS = 100

_Answer = TypeVar("_Answer")


class Indexed:
    """Serves one page. After one wait in vain it asks no more, and gives empty answers."""

    def __init__(self, store: Store, caller: Caller) -> None:
        self._linking = Linking(store)
        self._concepts = Concepts(store)
        self._caller = caller
        self._labels: dict[NamedNode, str | None] = {}
        self.is_behind = False

    def label_of_nameless(self, iri: NamedNode) -> str | None:
        """Its type and the name of what it belongs to. Only the first so many get one: each takes queries."""
        if iri not in self._labels and len(self._labels) < _MAX_LABELS:
            found = self._ask(lambda seconds: self._linking.listed(self._caller, [iri], patience=seconds))
            self._labels[iri] = found[iri].label if found else None
        return self._labels.get(iri)

    def incoming(self, target: NamedNode, limit: int) -> list[IncomingLinks]:
        return self._ask(lambda seconds: self._linking.incoming(self._caller, target, limit, patience=seconds)) or []

    def incoming_by(self, target: NamedNode, property_: NamedNode, offset: int, limit: int) -> IncomingLinks | None:
        return self._ask(
            lambda seconds: self._linking.incoming_by(self._caller, target, property_, offset, limit, patience=seconds)
        )

    def path_to(self, concept: NamedNode) -> list[NamedNode]:
        path = self._ask(lambda seconds: self._concepts.path_to(self._caller, concept, patience=seconds))
        return [step.iri for step in path or ()]

    def under(self, parent: NamedNode, offset: int, limit: int) -> Branches:
        found = self._ask(lambda seconds: self._concepts.under(self._caller, parent, offset, limit, patience=seconds))
        return found or Branches(0, ())

    def _ask(self, question: Callable[[float], _Answer]) -> _Answer | None:
        if not self.is_behind:
            try:
                return question(_PATIENCE_SECONDS)
            except IndexBehind:
                self.is_behind = True
        return None
