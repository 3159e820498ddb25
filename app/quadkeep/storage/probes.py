"""Checks at start-up that an outside engine can keep the repository's promises."""

from pyoxigraph import NamedNode

from quadkeep.errors import CannotStart
from quadkeep.storage.endpoint import NOTHING, Endpoint, Rejected
from quadkeep.storage.query_job import Dataset

_PROBE = NamedNode("urn:quadkeep:probe")
_MARK = f"GRAPH {_PROBE} {{ {_PROBE} {_PROBE} {_PROBE} }}"


def require_atomic_updates(endpoint: Endpoint) -> None:
    """Sends an insert and then an operation that must fail. Nothing can be loaded from a URN, so nothing is fetched."""
    try:
        endpoint.update(f"INSERT DATA {{ {_MARK} }} ; LOAD <{NOTHING}> INTO GRAPH {_PROBE}")
        fault = "it accepted an update that must fail, so this cannot be checked"
    except Rejected as rejection:
        if rejection.status in (401, 403, 404, 405):
            raise
        fault = (
            "half of a failed update stayed in it"
            if endpoint.select(f"SELECT (1 AS ?found) WHERE {{ {_MARK} }}")
            else ""
        )
    if fault:
        endpoint.update(f"DELETE DATA {{ {_MARK} }}")
        raise CannotStart(f"The engine at {endpoint.address.update} does not apply a request atomically: {fault}.")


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
