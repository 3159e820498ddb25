"""The names of the store's graphs and of its own nodes."""

from hashlib import sha256

from pyoxigraph import DefaultGraph, NamedNode, Triple

from quadkeep.model.resources.iris import INTERNAL, Iris
from quadkeep.rdf.vocabulary import QK, REPO

PUBLISHED = REPO.NG_Published
METADATA = REPO.NG_Metadata
HISTORY = QK.NG_History
ONTOLOGY = QK.NG_Ontology
DOCUMENTS = QK.NG_Documents
# The default graph has no name, so no query can reach it, not even one that may see every named graph.
SECRETS = DefaultGraph()

GraphName = NamedNode | DefaultGraph
Graphs = dict[GraphName, set[Triple]]


def for_members(workspace: str, iris: Iris) -> NamedNode:
    return iris.workspace(workspace)


def published_in(workspace: str, iris: Iris) -> NamedNode:
    """The workspace's share of the published graph, which lets a query be narrowed to one workspace."""
    return NamedNode(iris.workspace(workspace).value + "/published")


def is_view(graph: NamedNode, iris: Iris) -> bool:
    return graph.value.startswith(iris.workspace("").value)


def internal(*steps: object) -> NamedNode:
    """The IRI of one of the store's own nodes."""
    return NamedNode(INTERNAL + ":".join(map(str, steps)))


def key_of(value: NamedNode | str) -> str:
    """A hash that stands for a resource or a text inside another IRI."""
    return sha256((value if isinstance(value, str) else value.value).encode()).hexdigest()[:32]
