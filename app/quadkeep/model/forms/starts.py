"""The statements with which a new resource starts, from a template or as a copy."""

from collections.abc import Callable

from pyoxigraph import NamedNode

from quadkeep.model.ontology.ontology import Ontology
from quadkeep.model.resources.description import Description, types_in
from quadkeep.model.resources.iris import new_blank_node
from quadkeep.rdf.terms import Node, renamed
from quadkeep.rdf.vocabulary import QK

_NOT_COPIED = {QK.component, QK.stream, QK.origin, QK.originVersion, QK.inherited, QK.inheritsDefaultRecord}


def copy_of(original: Description, iri: NamedNode, ontology: Ontology) -> Description:
    """The description under a new IRI, without its files, its identifiers and its origin.

    The identifiers of its parts stay, since those name other things, such as an insert's gene.
    """
    own = [
        statement
        for statement in original.without(_NOT_COPIED).nodes[original.iri]
        if not ontology.properties.identifies(statement.predicate)
    ]
    kept = (statement for statement in original.following(own) if statement.predicate not in _NOT_COPIED)
    return Description.of(iri, renamed(kept, {original.iri: iri}))


def with_new_parts(start: Description, ontology: Ontology, mint: Callable[[], NamedNode]) -> Description:
    """An embedded instance gets its IRI now, so that a violation can be traced to its fields."""
    names: dict[Node, Node] = {
        part: mint() if ontology.is_embedded(types_in(start.nodes.get(part, ()))) else new_blank_node()
        for part in start.parts
    }
    return Description.of(start.iri, renamed(start.statements, names))
