"""The remote engine: any SPARQL 1.1 endpoint that applies a request atomically and honours a query's dataset."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from itertools import islice
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import pyoxigraph
from pyoxigraph import DefaultGraph, NamedNode, Quad, RdfFormat

from quadkeep.errors import CannotStart, Unavailable
from quadkeep.rdf.results import rows_in
from quadkeep.settings import Settings
from quadkeep.storage import baton, probes
from quadkeep.storage.baton import Baton, read_baton
from quadkeep.storage.endpoint import RESULTS, Endpoint, Rejected, address_of
from quadkeep.storage.engine import Engine, Rows
from quadkeep.storage.query_job import Answer, Dataset, QueryJob
from quadkeep.storage.query_pool import QueryPool
from quadkeep.storage.sparql import Parameter, Update, fixed_query

_SECONDS = 300
_QUADS_AT_A_TIME = 10_000


class RemoteEngine(Engine):
    def __init__(self, settings: Settings, node: str, scratch: Path, pool: QueryPool) -> None:
        address = address_of(settings)
        self._endpoint, self._scratch, self._pool = Endpoint(address, _SECONDS), scratch, pool
        self._baton: Baton | None = None
        self._has_been_in_doubt = False
        try:
            self._start(settings, node)
        except (Unavailable, CannotStart) as failure:
            self.close()
            if isinstance(failure, CannotStart):
                raise
            reason = (
                f"it answered {failure.status}: {failure.reason}"
                if isinstance(failure, Rejected)
                else "it cannot be reached."
            )
            raise CannotStart(f"The engine at {address.query} cannot be used: {reason}") from None

    def _start(self, settings: Settings, node: str) -> None:
        if not settings.read_only:
            probes.require_atomic_updates(self._endpoint)
            self._baton = Baton(self._endpoint, node)
        elif not read_baton(self._endpoint)[0]:
            raise CannotStart("The engine holds no repository yet. Start the writing node first.")
        probes.require_datasets(self._endpoint, baton.GRAPH)

    def select(self, name: str, **parameters: Parameter) -> Rows:
        return self._endpoint.select(fixed_query(name, **parameters))

    def select_secret(self, name: str, **parameters: Parameter) -> Rows:
        return self._endpoint.select(fixed_query(name, **parameters), Dataset((baton.SECRETS.value,), ()))

    def update(self, update: Update) -> None:
        assert self._baton is not None, "A read-only node has no transactions."
        try:
            self._baton.commit(update)
        finally:
            self._has_been_in_doubt |= self._baton.is_in_doubt

    def sync(self) -> None:
        """What an outside engine has acknowledged is as durable as that engine makes it."""

    def answer(self, job: QueryJob) -> Answer:
        if job.dataset.named is None:
            # The protocol cannot say "all named graphs" beside a default graph, so they are listed.
            job = replace(
                job, dataset=Dataset(job.dataset.default, tuple(graph.value for (graph,) in self.select("graphs")))
            )
        hidden = (baton.GRAPH.value, baton.SECRETS.value)
        default, named = (
            tuple(each for each in names or () if each not in hidden)
            for names in (job.dataset.default, job.dataset.named)
        )
        return self._pool.run(
            replace(job, dataset=Dataset(default, named)), lambda: nullcontext(self._endpoint.address)
        )

    def revision(self) -> tuple[str, str] | None:
        if self._baton is None:
            return max(read_baton(self._endpoint)[0], default=("", "", ""))[1:]
        if not self._has_been_in_doubt:
            return None
        self._baton.settle()
        return self._baton.mark[1:]

    def caught_up(self) -> None:
        self._has_been_in_doubt = False

    def dump(self, output: Any) -> None:
        with TemporaryFile(dir=self._scratch) as answer:
            self._endpoint.copy_answer(fixed_query("quads"), None, RESULTS, answer)
            rows = rows_in(answer, ("graph", "subject", "predicate", "object"))
            pyoxigraph.serialize(_quads_in(rows), output, RdfFormat.N_QUADS)

    def load(self, quads: Iterator[Quad]) -> None:
        while batch := list(islice(quads, _QUADS_AT_A_TIME)):
            update = Update()
            for quad in batch:
                graph: Any = quad.graph_name
                update.insert(graph, [quad.triple])
            self.update(update)

    def close(self) -> None:
        if self._baton:
            self._baton.close()
        self._endpoint.close()


def _quads_in(rows: Any) -> Iterator[Quad]:
    for graph, subject, predicate, value in rows:
        if isinstance(graph, NamedNode) and graph != baton.GRAPH:
            yield Quad(subject, predicate, value, DefaultGraph() if graph == baton.SECRETS else graph)
