"""The right to write to an outside engine, which one node holds at a time.

One statement in the engine, the fencing token, names the writer and the last commit. Each update applies only if the
token is as its sender left it, and replaces it. So a commit cannot apply twice, and a node that has been replaced
cannot write. The writer also renews a heartbeat (`qk:pulse`), and another node may take over once that has stopped.
"""

import logging
import threading
import time
from contextlib import suppress
from typing import NamedTuple
from uuid import uuid4

from pyoxigraph import Literal

from quadkeep.errors import CannotStart, Unavailable
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.engines.endpoint import Endpoint, Rejected
from quadkeep.storage.engines.engine import Revision
from quadkeep.storage.nodes import line
from quadkeep.storage.sparql import Update, fixed_query

GRAPH = QK.NG_Writer
SECRETS = QK.NG_Secrets
"""Stands for the default graph, which in many engines is the union of all others."""

_NODE = graphs.internal("writer")
_HEARTBEAT_SECONDS = 2.0
_SILENCE_SECONDS = 10.0

log = logging.getLogger("quadkeep")


class FencingToken(NamedTuple):
    writer: str
    commit: str
    site: str

    @property
    def revision(self) -> Revision:
        return Revision(self.commit, self.site)

    @property
    def statement(self) -> str:
        return line(_NODE, QK.commit, " ".join(self))


class LeaseRecord(NamedTuple):
    """The lease as the engine holds it."""

    tokens: set[FencingToken]
    """There is one, unless the store is new or two nodes are starting at once."""
    heartbeat: set[str]
    """A random value that a live writer keeps replacing. Empty once the writer has closed."""


def read_lease(endpoint: Endpoint) -> LeaseRecord:
    rows = endpoint.select(fixed_query("statements-about", graph=GRAPH, subjects=[_NODE]))
    texts = [(predicate, value.value) for _, predicate, value in rows if isinstance(value, Literal)]
    return LeaseRecord(
        tokens={FencingToken(*text.split()) for predicate, text in texts if predicate == QK.commit},
        heartbeat={text for predicate, text in texts if predicate == QK.pulse},
    )


class Lease:
    """The lease as its holder has it. Making one acquires it, or raises CannotStart."""

    def __init__(self, endpoint: Endpoint, node: str) -> None:
        """`node` names the data folder. Its lock shows that an earlier process on the same folder has ended."""
        self._endpoint = endpoint
        self._lock = threading.RLock()
        self._in_doubt: FencingToken | None = None
        """The token of a commit that was sent, until it is known whether the engine applied it."""
        self.token = self._acquire(node)
        self._closing = threading.Event()
        self._write_heartbeat()
        self._heartbeat_thread = threading.Thread(target=self._send_heartbeats, daemon=True)
        self._heartbeat_thread.start()

    def commit(self, update: Update) -> None:
        with self._lock:
            self.settle()
            token = self._next_token(changes_site=update.changes_site)
            self._in_doubt = token
            try:
                self._send(update, token)
                self._adopt(read_lease(self._endpoint).tokens)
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
            if self.token != token:
                raise Unavailable("The SPARQL engine did not take the change, and nothing was written.")

    def settle(self) -> None:
        """Finds out what became of a commit without an answer. An empty commit first keeps it from arriving later."""
        with self._lock:
            if self._in_doubt:
                self._send(Update(), self._next_token(changes_site=False))
                self._adopt(read_lease(self._endpoint).tokens)

    @property
    def is_in_doubt(self) -> bool:
        return self._in_doubt is not None

    def close(self) -> None:
        self._closing.set()
        self._heartbeat_thread.join()
        with suppress(Unavailable):
            self._write_heartbeat(is_alive=False)

    def _next_token(self, *, changes_site: bool) -> FencingToken:
        commit = uuid4().hex
        return FencingToken(self.token.writer, commit, commit if changes_site else self.token.site)

    def _send(self, update: Update, token: FencingToken) -> None:
        self._endpoint.update(update.guarded_text(GRAPH, self.token.statement, token.statement, SECRETS))

    def _adopt(self, tokens: set[FencingToken]) -> None:
        """Goes on from the token that the engine has for this node."""
        own = [token for token in tokens if token.writer == self.token.writer]
        if not own:
            self._in_doubt = None
            raise Unavailable("Another node has taken over writing. Restart this one with --read-only.")
        # Both a late commit and the empty one can apply in an engine that does not serialise writers.
        self.token = self._in_doubt if self._in_doubt and self._in_doubt in own else own[0]
        for duplicate in set(own) - {self.token}:
            self._remove(duplicate)
        self._in_doubt = None

    def _acquire(self, node: str) -> FencingToken:
        """Waits out the heartbeat of any other node, and then replaces its token."""
        refusal = CannotStart(
            f"Another node is writing to {self._endpoint.address.update}. Start this one with --read-only."
        )
        seen = read_lease(self._endpoint)
        deadline = time.monotonic() + _SILENCE_SECONDS
        while seen.heartbeat and any(token.writer != node for token in seen.tokens) and time.monotonic() < deadline:
            time.sleep(_HEARTBEAT_SECONDS / 4)
            latest = read_lease(self._endpoint)
            if latest != seen and latest.heartbeat:
                raise refusal
            seen = latest
        token = FencingToken(node, uuid4().hex, uuid4().hex)
        update = Update()
        update.change({GRAPH: {old.statement for old in seen.tokens}}, {GRAPH: {token.statement}})
        self._endpoint.update(update.text())
        if read_lease(self._endpoint).tokens != {token}:
            self._remove(token)
            raise refusal
        return token

    def _remove(self, token: FencingToken) -> None:
        self._endpoint.update(f"DELETE DATA {{ GRAPH {GRAPH} {{ {token.statement} }} }}")

    def _send_heartbeats(self) -> None:
        while not self._closing.wait(_HEARTBEAT_SECONDS):
            with suppress(Unavailable):
                self._write_heartbeat()

    def _write_heartbeat(self, *, is_alive: bool = True) -> None:
        """Replaces the heartbeat, or removes it. It needs no clock: another node only looks whether it changes."""
        fresh = f"INSERT {{ GRAPH {GRAPH} {{ {line(_NODE, QK.pulse, uuid4().hex)} }} }}" if is_alive else ""
        self._endpoint.update(
            f"DELETE {{ GRAPH {GRAPH} {{ {_NODE} {QK.pulse} ?old }} }} {fresh} "
            f"WHERE {{ GRAPH {GRAPH} {{ {_NODE} {QK.commit} ?mark "
            f"OPTIONAL {{ {_NODE} {QK.pulse} ?old }} FILTER (STRSTARTS(?mark, {Literal(self.token.writer)})) }} }}"
        )
