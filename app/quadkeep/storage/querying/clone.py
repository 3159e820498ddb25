"""A query worker's own copy of the store. It starts as links to a checkpoint's files, and replays the commits since."""

import os
import shutil
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import pyoxigraph
from pyoxigraph import DefaultGraph, Literal, NamedNode, Quad, Triple

from quadkeep.rdf.stored import read_stored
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
        self._apply_to_cuts("INSERT", commit.deleted_marks)
        self._update(commit.text)
        self._apply_to_cuts("DELETE", commit.inserted_marks)

    def cut(self, cuts: frozenset[Cut]) -> None:
        """Leaves out just these statements. An old cut and a new one can overlap, so the old ends first."""
        if cuts != self._cuts:
            self._apply_marked("INSERT", self._cuts - cuts)
            self._apply_marked("DELETE", cuts - self._cuts)
            self._cuts = cuts

    def _apply_marked(self, verb: str, cuts: Iterable[Cut]) -> None:
        for cut in cuts:
            self._apply(verb, cut.graph, self.store.quads_for_pattern(None, NamedNode(cut.marks), None, DefaultGraph()))

    def _apply_to_cuts(self, verb: str, marks: str) -> None:
        if marks and self._cuts:
            by_property = defaultdict(list)
            for mark in read_stored(marks):
                by_property[mark.predicate.value].append(mark)
            for cut in self._cuts:
                self._apply(verb, cut.graph, by_property[cut.marks])

    def _apply(self, verb: str, graph: str, marks: Iterable[Quad | Triple]) -> None:
        for batch in batches(marks, _STATEMENTS_AT_A_TIME):
            statements = "".join(f"{mark.object.value} .\n" for mark in batch if isinstance(mark.object, Literal))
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
