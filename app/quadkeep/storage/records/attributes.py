"""The attributes of a resource or workspace, as one JSON literal in the default graph, which no view shows."""

import json

from pyoxigraph import NamedNode

from quadkeep.model.forms.resource_maps import Attributes
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import Reads
from quadkeep.storage.graphs import Graphs
from quadkeep.storage.nodes import line

_to_json = json.JSONEncoder(sort_keys=True).encode


def attributes_record(iri: NamedNode, attributes: Attributes) -> Graphs:
    return {graphs.PRIVATE: {line(_node(iri), QK.attributes, _to_json(attributes))}} if attributes else {}


def read_attributes(engine: Reads, iri: NamedNode) -> Attributes:
    node = _node(iri)
    attributes: Attributes = json.loads(engine.texts([node], QK.attributes, graphs.PRIVATE).get(node, "{}"))
    return attributes


def _node(iri: NamedNode) -> NamedNode:
    return graphs.internal("attributes", graphs.key_of(iri))
