"""DESCRIBE. An engine stops at a node that has an IRI, and so at embedded instances and at stored blank nodes."""

from collections.abc import Iterator
from itertools import chain
from time import monotonic

import pyoxigraph
from pyoxigraph import NamedNode, RdfFormat

from quadkeep.model.access import Access
from quadkeep.model.resources.description import Description, reached_from
from quadkeep.model.resources.iris import surrogate_behind
from quadkeep.model.resources.resource import Resource
from quadkeep.rdf.formats import Syntax
from quadkeep.storage.querying.job import Answer, QueryJob, TimedOut
from quadkeep.storage.sparql import batches, fixed_query
from quadkeep.storage.store import Store


def describe(store: Store, access: Access, job: QueryJob) -> Answer:
    """Finds what the query describes, and then asks the same dataset for that and for its parts."""
    deadline = monotonic() + job.seconds

    def seconds_left() -> float:
        if (seconds := deadline - monotonic()) <= 0:
            raise TimedOut(job.seconds)
        return seconds

    subjects: set[NamedNode] = set()
    with store.engine.answer(job._replace(syntax=job.syntax and Syntax.N_TRIPLES)).content as content:
        for quads in batches(pyoxigraph.parse(content, RdfFormat.N_TRIPLES, lenient=True)):
            seconds_left()
            subjects.update(quad.subject for quad in quads if isinstance(quad.subject, NamedNode))
    parts: set[NamedNode] = set()
    for batch in batches(subjects):
        seconds_left()
        parts.update(_parts_under(batch, store, access))
    text = fixed_query("described", subjects=sorted(subjects | parts, key=str))
    try:
        return store.engine.answer(job._replace(text=text, seconds=seconds_left()))
    except TimedOut:
        raise TimedOut(job.seconds) from None


def _parts_under(nodes: list[NamedNode], store: Store, access: Access) -> Iterator[NamedNode]:
    iris, owners = store.iris, store.records.owners(nodes)
    holders = {node: surrogate_behind(node) or owners.get(node, node) for node in nodes}
    seen = {iri: _readable_versions(one, access) for iri, one in store.records.load_all({*holders.values()}).items()}
    for node, holder in holders.items():
        reached = (reached_from(iris.node_named(node), version.nodes) for version in seen.get(holder, ()))
        yield from map(iris.name_of, chain.from_iterable(reached))


def _readable_versions(resource: Resource, access: Access) -> list[Description]:
    view = access.view(resource)
    if view is None:
        return []
    if resource.release and resource.has_pending_edit and access.has_full_access(resource):
        return [view.description, resource.release.description]
    return [view.description]
