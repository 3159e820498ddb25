"""Where a tombstone goes when a new resource takes its IRI. Those who knew the old one must still hear that it left."""

from datetime import datetime
from urllib.parse import quote, unquote

from pyoxigraph import NamedNode

from quadkeep.model.resources.resource import Resource
from quadkeep.rdf.terms import format_time
from quadkeep.storage import graphs

_PREFIX = graphs.internal("tombstone", "").value


def archive_node(tombstone: Resource) -> NamedNode:
    """The node that holds a tombstone's record once its IRI is taken. The IRI can be read back from the name."""
    return NamedNode(f"{_PREFIX}{format_time(tombstone.changed)}:{quote(tombstone.iri.value, safe='')}")


def iri_of(record: NamedNode) -> NamedNode:
    """The IRI of the resource whose record is kept under this node."""
    if not record.value.startswith(_PREFIX):
        return record
    return NamedNode(unquote(record.value.rpartition(":")[2]))


def archived_at(node: NamedNode) -> datetime:
    """When the tombstone under this node last changed. No log entry of its resource is later."""
    return datetime.fromisoformat(node.value.removeprefix(_PREFIX).rpartition(":")[0])
