"""When a public resource last entered the public feed for its Dublin Core alone, as when its creator was renamed.

That time is kept apart from `Resource.published`, since no view of the resource changes, and it is no new release.
"""

from collections.abc import Iterable, Mapping
from datetime import datetime

from pyoxigraph import NamedNode, Triple

from quadkeep.rdf.terms import time_literal, time_of
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import Engine
from quadkeep.storage.graphs import Graphs


def read_restamps(engine: Engine, iris: Iterable[NamedNode]) -> dict[NamedNode, datetime]:
    return {iri: time_of(at) for iri, at in engine.values(iris, QK.restamped, graphs.METADATA)}


def restamps_record(restamps: Mapping[NamedNode, datetime]) -> Graphs:
    literals = {at: time_literal(at) for at in set(restamps.values())}
    return {graphs.METADATA: {Triple(iri, QK.restamped, literals[at]) for iri, at in restamps.items()}}


def datestamp_of(published: datetime, restamped: datetime | None) -> datetime:
    """The time of the last entry in the public feed. A restamp stays when the resource changes, and is then earlier."""
    return max(published, restamped) if restamped else published
