"""The graph that a request of the Graph Store Protocol names."""

from pyoxigraph import NamedNode

from quadkeep.errors import Malformed
from quadkeep.web.requests.arguments import arguments

_NO_DEFAULT_GRAPH = (
    "Each graph here is one resource, so name it with `graph`. /export gives all of them, and /import takes many."
)


def graph_argument() -> NamedNode:
    if (iri := arguments().iri("graph")) is None or names_default_graph():
        raise Malformed(_NO_DEFAULT_GRAPH)
    return iri


def names_default_graph() -> bool:
    return any(part.name == "default" for part in arguments().sent)
