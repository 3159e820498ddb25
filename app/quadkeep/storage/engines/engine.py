"""What the store needs of a SPARQL engine. `embedded` and `remote` both pass the same tests."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Any, NamedTuple

from pyoxigraph import NamedNode, Quad, Variable

from quadkeep.model.layout import CurrentView
from quadkeep.storage.graphs import GraphName
from quadkeep.storage.nodes import Properties, nodes_in
from quadkeep.storage.querying.job import Answer, QueryJob
from quadkeep.storage.sparql import Parameter, Update, batches

Rows = list[tuple[Any, ...]]
ALL_ROWS = 2**31 - 1


class Revision(NamedTuple):
    """Random names for the last commit, and for the last that changed the site."""

    commit: str
    site: str


class Reads(ABC):
    """The repository's own look-ups in an engine."""

    @abstractmethod
    def select(self, name: str, **parameters: Parameter) -> Rows:
        """The rows of a fixed query."""

    def page(self, name: str, offset: int, limit: int, **parameters: Parameter) -> Rows:
        """Some rows of a fixed query that has `$offset` and `$limit`. SPARQL promises no order, so all are sorted."""
        rows = self.select(name, offset=0, limit=ALL_ROWS, **parameters)
        return sorted(rows, key=str)[offset : offset + limit]

    def nodes(self, graph: GraphName, subjects: Iterable[NamedNode]) -> dict[NamedNode, Properties]:
        return nodes_in(self.about(graph, subjects))

    def about(self, graph: GraphName, subjects: Iterable[NamedNode]) -> Rows:
        """All that one graph says about some subjects, as subject, predicate and object."""
        return [
            row for batch in batches(subjects) for row in self.select("statements-about", graph=graph, subjects=batch)
        ]

    def may_have(self, subjects: Iterable[NamedNode], predicates: Collection[NamedNode]) -> Iterable[NamedNode]:
        """The subjects, less some that are known to have none of these properties in the default graph."""
        return subjects

    def values(self, subjects: Iterable[NamedNode], predicate: NamedNode, graph: GraphName | None) -> Rows:
        """Each subject with each of its values, in one graph or else in the graph that has the subject's name."""
        where = graph or Variable("subject")
        return [
            row
            for batch in batches(subjects)
            for row in self.select("values", subjects=batch, predicate=predicate, graph=where)
        ]

    def texts(self, subjects: Iterable[NamedNode], predicate: NamedNode, graph: GraphName) -> dict[NamedNode, str]:
        """The one literal that each subject has for the property, where it has one."""
        return {subject: text.value for subject, text in self.values(subjects, predicate, graph)}


class Engine(Reads):
    """A SPARQL engine. A read returns only what is durable, unless it is made within `writing`."""

    is_in_process = False
    """Whether nothing can change it without this process knowing."""
    current_view: CurrentView
    """What the store must hold for this engine to answer `view=current`."""

    @abstractmethod
    def update(self, update: Update) -> None:
        """Applies all of it or none. The caller makes sure that only one runs at a time."""

    @abstractmethod
    def sync(self) -> None:
        """Returns once each update so far is durable."""

    def cover_reads(self) -> None:
        """Returns once all that this thread has learnt of updates, by any way, is durable."""

    def writing(self) -> AbstractContextManager[None]:
        """The block in which the one writer works. It must `sync` before telling anyone what it read or wrote."""
        return nullcontext()

    def meanwhile(self, work: Callable[[], None]) -> None:
        """Offers work for an idle thread to do while the writer's next update is applied. It may be left undone."""

    @abstractmethod
    def answer(self, job: QueryJob) -> Answer:
        """Runs a caller's query, which sees every update so far."""

    @abstractmethod
    def revision(self) -> Revision | None:
        """The revision that the engine is at. None if this process knows of every commit."""

    def caught_up(self) -> None:
        """The writer has read the state of the last `revision`, and need not be told of it again."""

    @abstractmethod
    def dump(self, output: Any) -> None:
        """Writes one consistent state of all graphs as N-Quads."""

    @abstractmethod
    def load(self, quads: Iterator[Quad]) -> None:
        """Fills a store that is not being served yet."""

    @abstractmethod
    def close(self) -> None: ...
