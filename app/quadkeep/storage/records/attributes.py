"""The attributes of a resource or workspace, as one JSON literal in the default graph, which no view shows."""

import json

from pyoxigraph import NamedNode

from quadkeep.model.forms.resource_maps import Attributes
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import Engine
from quadkeep.storage.graphs import Graphs
from quadkeep.storage.nodes import line


def attributes_record(iri: NamedNode, attributes: Attributes) -> Graphs:
    text = json.dumps(attributes, sort_keys=True)
    return {graphs.PRIVATE: {line(_node(iri), QK.attributes, text)} if attributes else set()}


def read_attributes(engine: Engine, iri: NamedNode) -> Attributes:
    node = _node(iri)
    attributes: Attributes = json.loads(engine.texts([node], QK.attributes, graphs.PRIVATE).get(node, "{}"))
    return attributes


def _node(iri: NamedNode) -> NamedNode:
    return graphs.internal("attributes", graphs.key_of(iri))
