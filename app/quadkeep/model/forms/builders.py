"""The built-in builders of resource maps. Each is an entry point of the group `quadkeep.builders`.

A builder takes the ids that a rule gave, and a function that reads the statements of the shape or the resource that an
id names. It returns RDF statements, or a value that can be written as JSON.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import TypeVar

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.errors import NotFound
from quadkeep.model.forms.shapes import objects, property_shapes
from quadkeep.model.resources.description import BySubject, Description, by_subject, reachable
from quadkeep.model.resources.iris import new_blank_node
from quadkeep.rdf.lookup import items_of, lookup_in
from quadkeep.rdf.terms import Node, Term, renamed, text_of
from quadkeep.rdf.vocabulary import QK, RDF, SH

Read = Callable[[str], Sequence[Triple]]
_Item = TypeVar("_Item")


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
        statements += (
            statement
            for statement in reachable(field, nodes)
            if (statement.subject, statement.predicate) != (field, SH.order)
        )
    return _without_repeats(statements)


def item_template(ids: Sequence[str], read: Read) -> list[Triple]:
    """Statements about a blank node, which comes first. For each property, the last template that has it wins."""
    start = new_blank_node()
    chosen: dict[NamedNode, list[Triple]] = {}
    for id_ in ids:
        template = Description.of(NamedNode(id_), _statements(id_, read)).without({QK.component, QK.stream})
        names: dict[Node, Node] = {part: new_blank_node() for part in template.parts}
        names[template.iri] = start
        by_predicate: dict[NamedNode, list[Triple]] = {}
        for statement in template.nodes[template.iri]:
            by_predicate.setdefault(statement.predicate, []).append(statement)
        for predicate, statements in by_predicate.items():
            chosen[predicate] = list(renamed(template.following(statements), names))
    return _without_repeats(chain.from_iterable(chosen.values()))


def submission_steps(ids: Sequence[str], read: Read) -> list[str]:
    """The names of the steps, in order.

    An id is the steps themselves, separated by commas or spaces, or the IRI of something with a `qk:steps` list.
    """
    steps: list[str] = []
    for id_ in ids:
        if statements := read(id_):
            holder = Description.of(NamedNode(id_), statements)
            for head in holder.values(holder.iri, QK.steps):
                steps += [text_of(step) for step in items_of(head, lookup_in(holder.nodes))]
        else:
            steps += re.findall(r"[^\s,]+", id_)
    return _without_repeats(steps)


def _without_repeats(items: Iterable[_Item]) -> list[_Item]:
    return list(dict.fromkeys(items))


def _statements(id_: str, read: Read) -> Sequence[Triple]:
    if statements := read(id_):
        return statements
    raise NotFound(f"The map leads to {id_!r}, which is not a loaded shape or a resource that you may read.")
