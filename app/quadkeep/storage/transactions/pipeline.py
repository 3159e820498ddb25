"""Lets a job of many commits use two cores: a second thread applies one commit while the job makes the next."""

from collections.abc import Callable, Collection, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait

from pyoxigraph import NamedNode

from quadkeep.model.resources.iris import Iris
from quadkeep.storage.engines.engine import Reads, Rows
from quadkeep.storage.graphs import GraphName
from quadkeep.storage.records.resources import Records
from quadkeep.storage.records.state_cache import StateCache
from quadkeep.storage.records.states import StoredState
from quadkeep.storage.sparql import Parameter, Update
from quadkeep.storage.transactions.transaction import State


class Pipeline:
    """Has at most one commit under way. Others see that commit only once it is applied, like any other."""

    def __init__(self, engine: Reads, iris: Iris, state_cache: StateCache) -> None:
        self.records: Records = _RecordsAfter(self, engine, iris, state_cache)
        """Reads as if the commit under way had been applied."""
        self.state: State | None = None
        """That which its last commit leads to."""
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="committer")
        self._applying: Future[None] | None = None
        self._subjects: set[str] = set()

    def await_turn(self, update: Update) -> None:
        """Like `require_applied`, but first does what work on the next update can be done meanwhile."""
        update.spell()
        subjects = update.subjects()
        self.require_applied()
        self._subjects = subjects

    def start(self, apply: Callable[[], None], state: State) -> None:
        """Applies the update whose turn it is."""
        self._applying, self.state = self._thread.submit(apply), state

    def wait(self) -> None:
        """Returns once no commit is under way. A failure is left for the job to learn of."""
        if self._applying:
            wait([self._applying])

    def require_applied(self) -> None:
        """Like `wait`, but raises what the commit raised."""
        if self._applying:
            self._applying.result()

    def wait_if_about(self, subjects: Iterable[NamedNode]) -> list[NamedNode]:
        """Waits if the commit under way adds or deletes a statement about one of the subjects, and returns them."""
        listed = list(subjects)
        if not self._subjects.isdisjoint(map(str, listed)):
            self.wait()
        return listed

    def close(self) -> None:
        self._thread.shutdown()
        self.require_applied()


class _ReadsAfter(Reads):
    """A look-up that the commit under way cannot alter goes ahead. All others wait for it."""

    def __init__(self, pipeline: Pipeline, engine: Reads) -> None:
        self._pipeline, self._engine = pipeline, engine

    def select(self, name: str, **parameters: Parameter) -> Rows:
        self._pipeline.wait()
        return self._engine.select(name, **parameters)

    def about(self, graph: GraphName, subjects: Iterable[NamedNode]) -> Rows:
        return self._engine.about(graph, self._pipeline.wait_if_about(subjects))

    def may_have(self, subjects: Iterable[NamedNode], predicates: Collection[NamedNode]) -> Iterable[NamedNode]:
        return self._engine.may_have(self._pipeline.wait_if_about(subjects), predicates)

    def values(self, subjects: Iterable[NamedNode], predicate: NamedNode, graph: GraphName | None) -> Rows:
        return self._engine.values(self._pipeline.wait_if_about(subjects), predicate, graph)

    def texts(self, subjects: Iterable[NamedNode], predicate: NamedNode, graph: GraphName) -> dict[NamedNode, str]:
        return self._engine.texts(self._pipeline.wait_if_about(subjects), predicate, graph)


class _RecordsAfter(Records):
    def __init__(self, pipeline: Pipeline, engine: Reads, iris: Iris, state_cache: StateCache) -> None:
        super().__init__(_ReadsAfter(pipeline, engine), iris, state_cache)
        self._pipeline = pipeline

    def states(self, nodes: Iterable[NamedNode]) -> dict[NamedNode, StoredState]:
        return super().states(self._pipeline.wait_if_about(nodes))
