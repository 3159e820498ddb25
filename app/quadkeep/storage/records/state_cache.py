"""Keeps resources' states in memory, which spares each read and each harvested resource one of its two look-ups."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from pyoxigraph import NamedNode

from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import Engine

_MOST_KEPT = 200_000
"""That is about 90 MB. Any others are read from the store."""


class StateCache:
    """Only the one writer changes it, so it never holds a state that the store has left behind."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._texts: dict[str, str] = {}
        self._room = 0

    def fill(self) -> None:
        """Call this before any commit. An outside engine can change unseen, so nothing of it is kept."""
        if self._engine.is_in_process:
            self._room = _MOST_KEPT
            rows = self._engine.select("with-property", graph=graphs.PRIVATE, predicate=QK.state, limit=self._room)
            self._texts = {node.value: text.value for node, text in rows}

    def texts(self, nodes: Iterable[NamedNode]) -> dict[NamedNode, str]:
        """The literal of each node that has a state, in the order of the nodes."""
        found = {node: self._texts.get(node.value) for node in nodes}
        if missing := [node for node, text in found.items() if text is None]:
            found |= self._engine.texts(missing, QK.state, graphs.PRIVATE)
        self._engine.cover_reads()
        return {node: text for node, text in found.items() if text is not None}

    def holds(self, node: NamedNode) -> bool:
        """True is sure, and False may be wrong. The caller must cover its reads."""
        return node.value in self._texts

    @contextmanager
    def replacing(self, states: Mapping[NamedNode, str]) -> Iterator[None]:
        """Surrounds the update that stores these. Meanwhile, and if it fails, the store answers for them."""
        for node in states:
            self._texts.pop(node.value, None)
        yield
        for node, text in states.items():
            if len(self._texts) < self._room:
                self._texts[node.value] = text
