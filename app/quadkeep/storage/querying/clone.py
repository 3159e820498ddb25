"""A query worker's own copy of the store. It starts as links to a checkpoint's files, and replays the commits since."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

import pyoxigraph
from pyoxigraph import NamedNode

from quadkeep.storage import memory
from quadkeep.storage.querying.job import Cut, Replay
from quadkeep.storage.rocksdb import compact_in_spare_time
from quadkeep.storage.sparql import batches

_STATEMENTS_AT_A_TIME = 5000
_MOST_BUFFERED = 8 * 2**20


class Clone:
    def __init__(self, checkpoint: Path, folder: Path) -> None:
        folder.mkdir()
        for file in checkpoint.iterdir():
            _link_or_copy(file, folder / file.name)
        self.store = pyoxigraph.Store(folder)
        compact_in_spare_time()
        self._cuts: frozenset[Cut] = frozenset()
        self._buffered = 0

    def replay(self, commit: Replay) -> None:
        """Keeps the cuts in force: what loses its mark comes back, and what gains one goes."""
        moved = [(cut.graph, *commit.marks[cut.marks]) for cut in self._cuts if cut.marks in commit.marks]
        for graph, unmarked, _ in moved:
            self._apply("INSERT", graph, unmarked)
        self._update(commit.text)
        for graph, _, marked in moved:
            self._apply("DELETE", graph, marked)

    def cut(self, cuts: frozenset[Cut]) -> None:
        """Makes these the only statements that are left out. Two cuts can overlap, so all is put back first."""
        if cuts != self._cuts:
            self._apply_marked("INSERT", self._cuts - cuts)
            self._apply_marked("DELETE", cuts - self._cuts)
            self._cuts = cuts

    def _apply_marked(self, verb: str, cuts: Iterable[Cut]) -> None:
        for cut in cuts:
            marked = self.store.quads_for_pattern(None, None, None, NamedNode(cut.marks))
            for batch in batches(marked, _STATEMENTS_AT_A_TIME):
                self._apply(verb, cut.graph, "".join(f"{quad.triple} .\n" for quad in batch))

    def _apply(self, verb: str, graph: str, statements: str) -> None:
        if statements:
            self._update(f"{verb} DATA {{ GRAPH {NamedNode(graph)} {{ {statements} }} }}")

    def _update(self, text: str) -> None:
        self.store.update(text)
        self._buffered += len(text)
        if self._buffered > _MOST_BUFFERED:
            self.store.flush()
            memory.give_back()
            self._buffered = 0


def _link_or_copy(file: Path, target: Path) -> None:
    """RocksDB never changes a table, and may append to any other file."""
    if file.suffix == ".sst":
        try:
            os.link(file, target)
        except OSError:
            pass
        else:
            return
    shutil.copyfile(file, target)
