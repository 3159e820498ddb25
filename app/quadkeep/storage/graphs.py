"""The names of the store's graphs and of its own nodes."""

from functools import lru_cache
from hashlib import sha256

from pyoxigraph import DefaultGraph, NamedNode

from quadkeep.model.resources.iris import INTERNAL, Iris
from quadkeep.rdf.vocabulary import QK, REPO

PUBLISHED = REPO.NG_Published
METADATA = REPO.NG_Metadata
HISTORY = QK.NG_History
ONTOLOGY = QK.NG_Ontology
DOCUMENTS = QK.NG_Documents
# The default graph has no name, so no query can reach it, not even one that may see every named graph.
# Oxigraph also keeps it in three indexes, where a named graph takes six.
PRIVATE = DefaultGraph()

GraphName = NamedNode | DefaultGraph
Lines = set[str]
"""Statements, each as a line of N-Triples without its dot. As text they are far cheaper to make and to compare."""
Graphs = dict[GraphName, Lines]

_DERIVED = f"{INTERNAL}view:"


def for_members(workspace: str, iris: Iris) -> NamedNode:
    return iris.workspace(workspace)


@lru_cache(maxsize=4096)
def published_in(workspace: str, iris: Iris) -> NamedNode:
    """The workspace's share of the published graph, which lets a query be narrowed to one workspace."""
    return NamedNode(iris.workspace(workspace).value + "/published")


@lru_cache(maxsize=2**14)
def derived(*steps: str) -> NamedNode:
    """A graph that `view=current` or `inferred=true` needs. `querying.view_graphs` says which there are."""
    return NamedNode(_DERIVED + ":".join(steps))


def is_derived(graph: NamedNode) -> bool:
    return graph.value.startswith(_DERIVED)


def is_view(graph: NamedNode, iris: Iris) -> bool:
    """Whether it is one of the graphs that resources share, and that callers' queries read."""
    return graph == PUBLISHED or graph.value.startswith((iris.workspace("").value, _DERIVED))


def internal(*steps: object) -> NamedNode:
    """The IRI of one of the store's own nodes."""
    return NamedNode(INTERNAL + ":".join(map(str, steps)))


def key_of(value: NamedNode | str) -> str:
    """A hash that stands for a resource or a text inside another IRI."""
    return sha256((value if isinstance(value, str) else value.value).encode()).hexdigest()[:32]
