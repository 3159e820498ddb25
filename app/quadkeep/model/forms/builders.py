"""The built-in builders of resource maps. Each is an entry point of the group `quadkeep.builders`.

A builder takes the ids that a rule gave, and a function that reads the statements of the shape or the resource that an
id names. It returns RDF statements, or a value that can be written as JSON.
"""

import re
from collections.abc import Callable, Sequence

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.errors import NotFound
from quadkeep.model.forms.fields import list_items, objects, property_shapes
from quadkeep.model.resources.description import BySubject, Description, by_subject, reachable
from quadkeep.model.resources.iris import new_blank_node
from quadkeep.rdf.terms import Node, Term, renamed, text_of
from quadkeep.rdf.vocabulary import QK, RDF, SH

Read = Callable[[str], Sequence[Triple]]


def input_form(ids: Sequence[str], read: Read) -> list[Triple]:
    """A node shape with the fields of all, in order. A later field takes the place of an earlier one with its path."""
    fields: dict[Term, tuple[Node, BySubject]] = {}
    for id_ in ids:
        nodes = by_subject(_statements(id_, read))
        for field in property_shapes(NamedNode(id_), nodes):
            fields[objects(field, SH.path, nodes)[0]] = field, nodes
    form = new_blank_node()
    statements = [Triple(form, RDF.type, SH.NodeShape)]
    for order, (field, nodes) in enumerate(fields.values(), 1):
        statements += [Triple(form, SH.property, field), Triple(field, SH.order, Literal(order))]
        statements += (each for each in reachable(field, nodes) if (each.subject, each.predicate) != (field, SH.order))
    return list(dict.fromkeys(statements))


def item_template(ids: Sequence[str], read: Read) -> list[Triple]:
    """Statements about a blank node, which comes first. For each property, the last template that has it wins."""
    start = new_blank_node()
    chosen: dict[NamedNode, list[Triple]] = {}
    for template in (
        Description.of(NamedNode(id_), statements).without({QK.component, QK.stream})
        for id_ in ids
        if (statements := _statements(id_, read))
    ):
        names = {**{part: new_blank_node() for part in template.parts}, template.iri: start}
        own = template.nodes[template.iri]
        for predicate in dict.fromkeys(each.predicate for each in own):
            chosen[predicate] = list(
                renamed(template.following(each for each in own if each.predicate == predicate), names)
            )
    return list(dict.fromkeys(each for statements in chosen.values() for each in statements))


def submission_steps(ids: Sequence[str], read: Read) -> list[str]:
    """An id is the steps themselves, apart by commas or spaces, or the IRI of something with a `qk:steps` list."""
    steps: list[str] = []
    for id_ in ids:
        if statements := read(id_):
            holder = Description.of(NamedNode(id_), statements)
            steps += (
                text_of(step) for head in holder.values(holder.iri, QK.steps) for step in list_items(head, holder.nodes)
            )
        else:
            steps += re.findall(r"[^\s,]+", id_)
    return list(dict.fromkeys(steps))


def _statements(id_: str, read: Read) -> Sequence[Triple]:
    if statements := read(id_):
        return statements
    raise NotFound(f"The map leads to {id_!r}, which is not a loaded shape or a resource that you may read.")
