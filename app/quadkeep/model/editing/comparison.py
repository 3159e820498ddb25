"""Tells whether two descriptions say the same thing, whatever their unnamed nodes are called."""

from collections.abc import Collection, Sequence
from graphlib import CycleError, TopologicalSorter
from hashlib import sha256

from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.model.resources.description import Description
from quadkeep.rdf.terms import Node, Term, renamed
from quadkeep.rdf.walks import breadth_first


def says_the_same(stored: Description, sent: Description, minted: Collection[NamedNode] = ()) -> bool:
    """Whether the two differ only in the names of their unnamed nodes.

    `minted` are embedded instances that were sent as blank nodes: each may stand for one that `stored` holds.

    True is always right. Full graph isomorphism can take exponential time, so a rare symmetric arrangement of blank
    nodes is called different instead, which costs a needless version.
    """
    if stored == sent:
        return True
    unnamed: set[Node] = {*sent.blank_nodes, *minted}
    if not unnamed or len(stored.statements) != len(sent.statements):
        return False
    unmentioned = stored.instances - sent.instances - sent.links if minted else frozenset()
    return _numbered(stored, {*stored.blank_nodes, *unmentioned}) == _numbered(sent, unnamed)


def _numbered(description: Description, unnamed: set[Node]) -> set[Triple]:
    """The statements, with the unnamed nodes numbered in an order that depends on their content alone."""
    fingerprints = fingerprints_of(description, unnamed)

    def unnamed_objects(node: Term) -> list[Term]:
        links = [statement for statement in _statements_of(node, description) if statement.object in unnamed]
        links.sort(key=lambda link: (link.predicate.value, fingerprints.get(link.object, "")))
        return [link.object for link in links]

    named: list[Term] = [node for node in description.nodes if node not in unnamed]
    numbers: dict[Term, BlankNode] = {}
    for node in breadth_first(sorted(named, key=str), unnamed_objects):
        if node in unnamed:
            numbers[node] = BlankNode(f"n{len(numbers)}")
    return set(renamed(description.statements, numbers))


def fingerprints_of(description: Description, unnamed: set[Node]) -> dict[Term, str]:
    """A digest of each unnamed node's statements. It covers the unnamed nodes below it, unless some form a cycle."""
    fingerprints: dict[Term, str] = {}

    def fingerprint(node: Term) -> str:
        lines = []
        for statement in _statements_of(node, description):
            value = fingerprints.get(statement.object, "") if statement.object in unnamed else statement.object
            lines.append(f"{statement.predicate} {value}")
        return sha256("\n".join(sorted(lines)).encode()).hexdigest()

    sorter: TopologicalSorter[Term] = TopologicalSorter()
    for node in unnamed:
        below = [statement.object for statement in _statements_of(node, description) if statement.object in unnamed]
        sorter.add(node, *below)
    try:
        innermost_first = list(sorter.static_order())
    except CycleError:
        return {node: fingerprint(node) for node in unnamed}
    for term in innermost_first:
        fingerprints[term] = fingerprint(term)
    return fingerprints


def _statements_of(node: Term, description: Description) -> Sequence[Triple]:
    return description.nodes.get(node, ()) if isinstance(node, NamedNode | BlankNode) else ()
