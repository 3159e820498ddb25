"""Which graphs make up each SPARQL view. The graphs of one view share no statement, so nothing is counted twice."""

from collections.abc import Callable, Iterable, Sequence

from pyoxigraph import NamedNode

from quadkeep.model.resources.iris import Iris
from quadkeep.rdf.query_text import GraphChoice
from quadkeep.storage import graphs
from quadkeep.storage.querying.job import Dataset


def ontologies() -> Dataset:
    return _of([graphs.ONTOLOGY])


def metadata() -> Dataset:
    return _of([graphs.METADATA])


def resources(memberships: Sequence[str], only: str | None, iris: Iris) -> Dataset:
    """What is published and what members of these workspaces read, in all workspaces or `only` in one."""
    published = graphs.published_in(only, iris) if only else graphs.PUBLISHED
    own = [graphs.for_members(name, iris) for name in memberships if only in (None, name)]
    return _of([published, *own, graphs.ONTOLOGY])


def with_every_named_graph(dataset: Dataset) -> Dataset:
    return Dataset(dataset.default, None)


def narrowed(dataset: Dataset, choice: GraphChoice, may_name: Callable[[NamedNode], bool]) -> Dataset:
    """The chosen graphs that are in the dataset or that `may_name` allows. Any other is empty, like an unknown one."""

    def allowed(chosen: Iterable[NamedNode]) -> tuple[str, ...]:
        return tuple(
            graph.value
            for graph in dict.fromkeys(chosen)  # Each once, in order.
            if dataset.named is None or graph.value in dataset.named or may_name(graph)
        )

    return Dataset(allowed(choice.default), allowed(choice.named)) if choice else dataset


def _of(names: Iterable[NamedNode]) -> Dataset:
    listed = tuple(name.value for name in names)
    return Dataset(listed, listed)
