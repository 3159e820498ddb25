"""Which graphs make up each SPARQL view. The graphs of one view share no statement, so nothing is counted twice."""

from collections.abc import Callable, Iterable
from functools import lru_cache

from pyoxigraph import NamedNode

from quadkeep.model.layout import CurrentView
from quadkeep.model.resources.iris import Iris
from quadkeep.model.site import Site
from quadkeep.rdf.query_text import GraphChoice
from quadkeep.storage import graphs
from quadkeep.storage.querying import view_graphs
from quadkeep.storage.querying.job import Cut, Dataset
from quadkeep.storage.querying.view_graphs import CURRENT, USER, Part, Variant

_Names = tuple[str, ...]


def ontologies() -> Dataset:
    return _of([graphs.ONTOLOGY])


def metadata() -> Dataset:
    return _of([graphs.METADATA])


def resources(memberships: Iterable[str], only: str | None, site: Site, variant: Variant = USER) -> Dataset:
    """What is published and what members of these workspaces read, in all workspaces or `only` in one."""
    own = tuple(name for name in memberships if only in (None, name))
    if own and variant != USER and site.layout.current_view is CurrentView.COPIED:
        others = () if only else tuple(name for name in ("", *site.workspaces) if name not in own)
        return _from_copies(own, others, variant, site.iris)
    return _with_cuts(own, only, variant, site.iris)


def with_every_named_graph(dataset: Dataset) -> Dataset:
    return Dataset(dataset.default, None, dataset.cuts)


def narrowed(dataset: Dataset, choice: GraphChoice, may_name: Callable[[NamedNode], bool]) -> Dataset:
    """The chosen graphs that are in the dataset or that `may_name` allows. Any other is empty, like an unknown one."""

    def allowed(chosen: Iterable[NamedNode]) -> _Names:
        return tuple(
            graph.value
            for graph in dict.fromkeys(chosen)  # Each once, in order.
            if dataset.named is None or graph.value in dataset.named or may_name(graph)
        )

    return Dataset(allowed(choice.default), allowed(choice.named))


@lru_cache(maxsize=256)
def _with_cuts(own: _Names, only: str | None, variant: Variant, iris: Iris) -> Dataset:
    def graph_with(part: Part, workspace: str) -> NamedNode:
        whole_site = None if only else view_graphs.of_whole_site(part)
        return whole_site or view_graphs.of_workspace(part, workspace, iris)

    names = []
    for part in variant.parts:
        is_public = view_graphs.of_whole_site(part) is not None
        names += [graph_with(part, workspace) for workspace in ([only or ""] if is_public else own)]
    cuts = [
        Cut(view_graphs.marks(variant, part, workspace).value, graph_with(part, workspace).value)
        for workspace in (own if variant != USER else ())
        for part in variant.parts
    ]
    return _of([*names, graphs.ONTOLOGY], cuts)


@lru_cache(maxsize=256)
def _from_copies(own: _Names, others: _Names, variant: Variant, iris: Iris) -> Dataset:
    """What is public is taken workspace by workspace, wherever the caller's own must be left out of it."""

    def of_each(workspaces: _Names, part: Part) -> list[NamedNode]:
        return [view_graphs.of_workspace(part, workspace, iris) for workspace in workspaces]

    names = of_each(others, Part.PUBLISHED)
    if variant.current:
        names += [view_graphs.copy(CURRENT, workspace) for workspace in own]
    else:
        names += of_each(own, Part.PUBLISHED) + of_each(own, Part.MEMBERS)
    if variant.inferred:
        names += of_each(others, Part.PUBLISHED_INFERRED)
        names += [view_graphs.copy(variant, workspace) for workspace in own]
    return _of([*names, graphs.ONTOLOGY])


def _of(names: Iterable[NamedNode], cuts: Iterable[Cut] = ()) -> Dataset:
    listed = tuple(name.value for name in names)
    return Dataset(listed, listed, frozenset(cuts))
