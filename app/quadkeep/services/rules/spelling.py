"""Warns of a class or a property that no ontology or shape has, where one is spelt nearly like it."""

from collections.abc import Iterator
from itertools import islice

from pyoxigraph import NamedNode

from quadkeep.errors import WARNING, Finding
from quadkeep.model.resources.description import Description
from quadkeep.model.schema import Schema
from quadkeep.rdf.terms import local_name
from quadkeep.rdf.vocabulary import QK, RDF

NEAR_MISS = QK.NearMissConstraintComponent

_MOST_COMPARED = 50


def near_misses(description: Description, schema: Schema) -> Iterator[Finding]:
    known, ontology = schema.known_terms, schema.ontology
    for property_ in islice(sorted(description.properties - known, key=str), _MOST_COMPARED):
        if meant := ontology.near_properties.meant_by(property_):
            node = next(node for node, properties in description.index.items() if property_ in properties)
            yield Finding(node, _message("property", property_, meant), property_, None, WARNING, None, NEAR_MISS)
    unknown = {type_: node for node in description.nodes for type_ in description.types(node) - known}
    for class_, node in islice(unknown.items(), _MOST_COMPARED):
        if meant := ontology.near_classes.meant_by(class_):
            yield Finding(node, _message("class", class_, meant), RDF.type, class_, WARNING, None, NEAR_MISS)


def _message(sort: str, unknown: NamedNode, meant: NamedNode) -> str:
    return f"The ontology has no {sort} “{local_name(unknown)}”. Did you mean “{local_name(meant)}” ({meant.value})?"
