"""The attributes of a resource or workspace, as one JSON literal in the default graph, which no view shows."""

import json

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.model.forms.resource_maps import Attributes
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import Engine
from quadkeep.storage.graphs import Graphs


def attributes_record(iri: NamedNode, attributes: Attributes) -> Graphs:
    text = json.dumps(attributes, sort_keys=True)
    return {graphs.SECRETS: {Triple(_node(iri), QK.attributes, Literal(text))} if attributes else set()}


def read_attributes(engine: Engine, iri: NamedNode) -> Attributes:
    rows = engine.select_secret("attributes", node=_node(iri))
    attributes: Attributes = json.loads(rows[0][0].value) if rows else {}
    return attributes


def _node(iri: NamedNode) -> NamedNode:
    return graphs.internal("attributes", graphs.key_of(iri))
