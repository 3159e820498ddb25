"""Checks at start-up that an outside engine can keep the repository's promises."""

from pyoxigraph import NamedNode

from quadkeep.errors import CannotStart
from quadkeep.storage.engines.endpoint import Endpoint, Rejected
from quadkeep.storage.querying.job import Dataset

GRAPH = NamedNode("urn:quadkeep:probe")

_QUAD = f"GRAPH {GRAPH} {{ {GRAPH} {GRAPH} {GRAPH} }}"
_FILL, _CREATE, _DROP = f"INSERT DATA {{ {_QUAD} }}", f"CREATE GRAPH {GRAPH}", f"DROP SILENT GRAPH {GRAPH}"


def require_atomic_updates(endpoint: Endpoint) -> None:
    endpoint.update(_DROP)
    fault = _atomicity_fault(endpoint)
    endpoint.update(_DROP)
    if fault:
        raise CannotStart(f"The engine at {endpoint.address.update} does not apply a request atomically: {fault}.")


def _atomicity_fault(endpoint: Endpoint) -> str | None:
    """Fills a graph and then creates it, which fails only because the first operation has run.

    The other order must succeed. That rules out an engine that refuses such a request before it runs any of it.
    """
    if not _accepts(endpoint, f"{_CREATE} ; {_FILL}"):
        return "it refused to create and fill a graph in one request, so this cannot be checked"
    endpoint.update(_DROP)
    if _accepts(endpoint, f"{_FILL} ; {_CREATE}"):
        return "it accepted an update that must fail, so this cannot be checked"
    if endpoint.select(f"SELECT (1 AS ?found) WHERE {{ {_QUAD} }}"):
        return "half of a failed update stayed in it"
    return None


def _accepts(endpoint: Endpoint, update: str) -> bool:
    try:
        endpoint.update(update)
    except Rejected as rejection:
        # These come from a login or a proxy, and say nothing of what the engine would do.
        if rejection.status in (401, 403, 404, 405, 429, 502, 503, 504):
            raise
        return False
    return True


def require_datasets(endpoint: Endpoint, filled: NamedNode) -> None:
    """`filled` is a graph that has statements. No query may reach it unless the request's dataset lists it."""
    any_statement, empty = "{ ?s ?p ?o }", Dataset((), ())
    attempts = {
        "the default graph": f"WHERE {any_statement}",
        "GRAPH ?g": f"WHERE {{ GRAPH ?g {any_statement} }}",
        "GRAPH <iri>": f"WHERE {{ GRAPH {filled} {any_statement} }}",
        "FROM": f"FROM {filled} WHERE {any_statement}",
        "FROM NAMED": f"FROM NAMED {filled} WHERE {{ GRAPH ?g {any_statement} }}",
    }
    faults = [
        f"{way} reaches beyond it"
        for way, rest in attempts.items()
        if endpoint.select(f"SELECT ?s {rest} LIMIT 1", empty)
    ]
    if not endpoint.select(f"SELECT ?s WHERE {any_statement} LIMIT 1", Dataset((filled.value,), ())):
        faults.append("a graph that is in it is not found")
    if faults:
        raise CannotStart(
            f"The engine at {endpoint.address.query} does not honour a query's dataset: {'; '.join(faults)}."
        )
