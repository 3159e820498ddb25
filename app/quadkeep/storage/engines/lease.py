"""The right to write to an outside engine, which one node holds at a time.

One statement in the engine names the writer and the last commit. Each update applies only if that statement is as its
sender left it, and replaces it. So a commit cannot apply twice, and a node that has been replaced cannot write.
"""

import logging
import threading
import time
from contextlib import suppress
from typing import NamedTuple
from uuid import uuid4

from pyoxigraph import Literal, Triple

from quadkeep.errors import CannotStart, Unavailable
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.engines.endpoint import Endpoint, Rejected
from quadkeep.storage.sparql import Update, fixed_query

GRAPH = QK.NG_Writer
SECRETS = QK.NG_Secrets
"""Stands for the default graph, which in many engines is the union of all others."""

_NODE = graphs.internal("writer")
_PULSE_SECONDS = 2.0
_SILENCE_SECONDS = 10.0

log = logging.getLogger("quadkeep")


class Mark(NamedTuple):
    writer: str
    commit: str
    site: str

    @property
    def statement(self) -> Triple:
        return Triple(_NODE, QK.commit, Literal(" ".join(self)))


def read_lease(endpoint: Endpoint) -> tuple[set[Mark], set[str]]:
    """The marks, of which there is one unless two nodes are starting at once, and the writer's pulse."""
    rows = endpoint.select(fixed_query("statements-about", graph=GRAPH, subjects=[_NODE]))
    texts = [(name, value.value) for _, name, value in rows if isinstance(value, Literal)]
    return {Mark(*text.split()) for name, text in texts if name == QK.commit}, {
        text for name, text in texts if name == QK.pulse
    }


class Lease:
    def __init__(self, endpoint: Endpoint, node: str) -> None:
        """`node` names the data folder. Its lock shows that an earlier process on the same folder has ended."""
        self._endpoint = endpoint
        self._lock = threading.RLock()
        self._in_doubt: Mark | None = None
        self.mark = self._take(node)
        self._closing = threading.Event()
        self._pulse()
        self._heart = threading.Thread(target=self._beat, daemon=True)
        self._heart.start()

    def commit(self, update: Update) -> None:
        with self._lock:
            self.settle()
            mark = self._next(changes_site=update.changes_site)
            self._in_doubt = mark
            try:
                self._send(update, mark)
                self._adopt(read_lease(self._endpoint)[0])
            except Unavailable as failure:
                if isinstance(failure, Rejected):
                    log.error("The SPARQL engine refused a commit: %s", failure.reason)
                try:
                    self.settle()
                except Unavailable:
                    raise Unavailable(
                        "The SPARQL engine is out of reach, and this change may or may not have been made. "
                        "Read the resource before you send it again."
                    ) from None
            if self.mark != mark:
                raise Unavailable("The SPARQL engine did not take the change, and nothing was written.")

    def settle(self) -> None:
        """Finds out what became of a commit without an answer. An empty commit first keeps it from arriving later."""
        with self._lock:
            if self._in_doubt:
                self._send(Update(), self._next(changes_site=False))
                self._adopt(read_lease(self._endpoint)[0])

    @property
    def is_in_doubt(self) -> bool:
        return self._in_doubt is not None

    def close(self) -> None:
        self._closing.set()
        self._heart.join()
        with suppress(Unavailable):
            self._pulse(is_alive=False)

    def _next(self, *, changes_site: bool) -> Mark:
        commit = uuid4().hex
        return Mark(self.mark.writer, commit, commit if changes_site else self.mark.site)

    def _send(self, update: Update, mark: Mark) -> None:
        self._endpoint.update(update.guarded_text(GRAPH, self.mark.statement, mark.statement, SECRETS))

    def _adopt(self, marks: set[Mark]) -> None:
        own = [each for each in marks if each.writer == self.mark.writer]
        if not own:
            self._in_doubt = None
            raise Unavailable("Another node has taken over writing. Restart this one with --read-only.")
        # Both a late commit and the empty one can apply in an engine that does not serialise writers.
        self.mark = self._in_doubt if self._in_doubt and self._in_doubt in own else own[0]
        for each in set(own) - {self.mark}:
            self._remove(each)
        self._in_doubt = None

    def _take(self, node: str) -> Mark:
        refusal = CannotStart(
            f"Another node is writing to {self._endpoint.address.update}. Start this one with --read-only."
        )
        marks, pulse = read_lease(self._endpoint)
        deadline = time.monotonic() + _SILENCE_SECONDS
        while pulse and any(each.writer != node for each in marks) and time.monotonic() < deadline:
            time.sleep(_PULSE_SECONDS / 4)
            if (now := read_lease(self._endpoint)) != (marks, pulse) and now[1]:
                raise refusal
            marks, pulse = now
        mark = Mark(node, uuid4().hex, uuid4().hex)
        update = Update()
        update.change({GRAPH: {each.statement for each in marks}}, {GRAPH: {mark.statement}})
        self._endpoint.update(update.text())
        if read_lease(self._endpoint)[0] != {mark}:
            self._remove(mark)
            raise refusal
        return mark

    def _remove(self, mark: Mark) -> None:
        self._endpoint.update(f"DELETE DATA {{ GRAPH {GRAPH} {{ {mark.statement} }} }}")

    def _beat(self) -> None:
        while not self._closing.wait(_PULSE_SECONDS):
            with suppress(Unavailable):
                self._pulse()

    def _pulse(self, *, is_alive: bool = True) -> None:
        """It needs no clock: another node only looks whether the value changes."""
        fresh = f"INSERT {{ GRAPH {GRAPH} {{ {Triple(_NODE, QK.pulse, Literal(uuid4().hex))} }} }}" if is_alive else ""
        self._endpoint.update(
            f"DELETE {{ GRAPH {GRAPH} {{ {_NODE} {QK.pulse} ?old }} }} {fresh} "
            f"WHERE {{ GRAPH {GRAPH} {{ {_NODE} {QK.commit} ?mark "
            f"OPTIONAL {{ {_NODE} {QK.pulse} ?old }} FILTER (STRSTARTS(?mark, {Literal(self.mark.writer)})) }} }}"
        )
