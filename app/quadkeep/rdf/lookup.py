"""Reads a graph through a function that gives the statements about a node."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeAlias

from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import RDF
from quadkeep.rdf.walks import breadth_first

Lookup: TypeAlias = Callable[[Node], Sequence[Triple]]
"""The statements that have a node as their subject. None for a node that is unknown, or that may not be read."""


def lookup_in(nodes: Mapping[Node, Sequence[Triple]]) -> Lookup:
    return lambda node: nodes.get(node, ())


def values_of(node: Term, predicate: NamedNode, lookup: Lookup) -> list[Term]:
    if not isinstance(node, NamedNode | BlankNode):
        return []
    return [statement.object for statement in lookup(node) if statement.predicate == predicate]


def cells_of(head: Term, lookup: Lookup) -> Iterator[Term]:
    """The cells of an `rdf:List` in order. A list that loops ends where it would repeat itself."""
    for cell in breadth_first([head], lambda cell: values_of(cell, RDF.rest, lookup)):
        if values_of(cell, RDF.first, lookup):
            yield cell


def items_of(head: Term, lookup: Lookup) -> list[Term]:
    """The items of an `rdf:List` in order, and none for any other term."""
    return [item for cell in cells_of(head, lookup) for item in values_of(cell, RDF.first, lookup)]
