"""The remote engine: any SPARQL 1.1 endpoint that applies a request atomically and honours a query's dataset."""

from collections.abc import Iterator
from contextlib import closing, nullcontext
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import pyoxigraph
from pyoxigraph import DefaultGraph, NamedNode, Quad, RdfFormat

from quadkeep.errors import CannotStart, Malformed, Unavailable
from quadkeep.model.layout import CurrentView
from quadkeep.rdf.results import rows_in
from quadkeep.settings import MEGABYTE, Settings
from quadkeep.storage.engines import lease, probes
from quadkeep.storage.engines.endpoint import RESULTS, Endpoint, Rejected, address_of
from quadkeep.storage.engines.engine import Engine, Revision, Rows
from quadkeep.storage.engines.lease import Lease, read_lease
from quadkeep.storage.querying.job import Answer, Dataset, Outgoing, QueryJob, too_large
from quadkeep.storage.querying.pool import QueryPool
from quadkeep.storage.querying.view_graphs import is_copy
from quadkeep.storage.sparql import Parameter, Update, fixed_query

_TIMEOUT_SECONDS = 300
_QUADS_AT_A_TIME = 10_000


class RemoteEngine(Engine):
    current_view = CurrentView.COPIED

    def __init__(self, settings: Settings, node: str, scratch: Path, pool: QueryPool) -> None:
        address = address_of(settings)
        self._endpoint, self._scratch, self._pool = Endpoint(address, _TIMEOUT_SECONDS), scratch, pool
        self._result_mb = settings.query_result_mb
        self._lease: Lease | None = None
        self._has_been_in_doubt = False
        try:
            self._start(settings, node)
        except CannotStart:
            self.close()
            raise
        except Unavailable as failure:
            self.close()
            reason = "it cannot be reached."
            if isinstance(failure, Rejected):
                reason = f"it answered {failure.status}: {failure.reason}"
            raise CannotStart(f"The engine at {address.query} cannot be used: {reason}") from None

    def _start(self, settings: Settings, node: str) -> None:
        if not settings.read_only:
            probes.require_atomic_updates(self._endpoint)
            self._lease = Lease(self._endpoint, node)
        elif not read_lease(self._endpoint).tokens:
            raise CannotStart("The engine holds no repository yet. Start the writing node first.")
        probes.require_datasets(self._endpoint, lease.GRAPH)

    def select(self, name: str, **parameters: Parameter) -> Rows:
        return self._endpoint.select(fixed_query(name, lease.SECRETS, **parameters))

    def update(self, update: Update) -> None:
        assert self._lease is not None, "A read-only node has no transactions."
        try:
            self._lease.commit(update)
        finally:
            self._has_been_in_doubt |= self._lease.is_in_doubt

    def sync(self) -> None:
        """What an outside engine has acknowledged is as durable as that engine makes it."""

    def answer(self, job: QueryJob) -> Answer:
        named = job.dataset.named
        if named is None:
            # The protocol cannot say "all named graphs" beside a default graph, so they are listed. The copies that
            # other views need would only repeat statements, and would make the answer depend on the engine.
            listed = (graph for (graph,) in self.select("graphs"))
            named = tuple(graph.value for graph in listed if not is_copy(graph) or graph.value in job.dataset.default)
        dataset = Dataset(_without_hidden(job.dataset.default), _without_hidden(named))
        return self._pool.run(job, lambda: nullcontext(partial(self._fetch, dataset)))

    def _fetch(self, dataset: Dataset, query: Outgoing, seconds: float, target: Path) -> None:
        accept = "application/n-triples" if query.gives_rdf else RESULTS
        answer = self._endpoint.answer_within(seconds, query.text, dataset, accept)
        try:
            with closing(answer), target.open("wb") as output:
                for piece in answer:
                    if output.tell() + len(piece) > self._result_mb * MEGABYTE:
                        raise too_large(self._result_mb)
                    output.write(piece)
        except Rejected as rejection:
            kind = Malformed if rejection.status == 400 else Unavailable
            raise kind(f"The SPARQL engine answered {rejection.status} to this query.") from None

    def revision(self) -> Revision | None:
        if self._lease is None:
            tokens = read_lease(self._endpoint).tokens
            return max(tokens).revision if tokens else Revision("", "")
        if not self._has_been_in_doubt:
            return None
        self._lease.settle()
        return self._lease.token.revision

    def caught_up(self) -> None:
        self._has_been_in_doubt = False

    def dump(self, output: Any) -> None:
        with TemporaryFile(dir=self._scratch) as answer:
            self._endpoint.copy_answer(fixed_query("quads"), answer)
            rows = rows_in(answer, ("graph", "subject", "predicate", "object"))
            pyoxigraph.serialize(_quads_in(rows), output, RdfFormat.N_QUADS)

    def load(self, quads: Iterator[Quad]) -> None:
        while batch := list(islice(quads, _QUADS_AT_A_TIME)):
            update = Update()
            for quad in batch:
                graph: Any = quad.graph_name
                update.insert(graph, [str(quad.triple)])
            self.update(update)

    def close(self) -> None:
        if self._lease:
            self._lease.close()
        self._endpoint.close()


def _without_hidden(graphs: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(graph for graph in graphs if graph not in (lease.GRAPH.value, lease.SECRETS.value))


def _quads_in(rows: Any) -> Iterator[Quad]:
    for graph, subject, predicate, value in rows:
        if isinstance(graph, NamedNode) and graph not in (lease.GRAPH, probes.GRAPH):
            yield Quad(subject, predicate, value, DefaultGraph() if graph == lease.SECRETS else graph)
