"""Tells whether two descriptions say the same thing, whatever their unnamed nodes are called."""

from collections.abc import Collection
from graphlib import CycleError, TopologicalSorter
from hashlib import sha256

from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.model.resources.description import Description
from quadkeep.rdf.terms import Node, Term, renamed


def says_the_same(stored: Description, sent: Description, minted: Collection[NamedNode] = ()) -> bool:
    """`minted` are embedded instances that were sent as blank nodes: each may stand for one that `stored` holds.

    True is always right. Full graph isomorphism can take exponential time, so a rare symmetric tangle of blank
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
    prints = _fingerprints(description, unnamed)
    numbers: dict[Term, BlankNode] = {}
    queue = sorted((node for node in description.nodes if node not in unnamed), key=str)
    for node in queue:
        inner = [each for each in description.nodes.get(node, ()) if each.object in unnamed]
        for each in sorted(inner, key=lambda link: (link.predicate.value, prints.get(link.object, ""))):
            if each.object not in numbers and isinstance(each.object, NamedNode | BlankNode):
                numbers[each.object] = BlankNode(f"n{len(numbers)}")
                queue.append(each.object)
    return set(renamed(description.statements, numbers))


def _fingerprints(description: Description, unnamed: set[Node]) -> dict[Term, str]:
    below = {
        node: [each.object for each in description.nodes.get(node, ()) if each.object in unnamed] for node in unnamed
    }
    prints: dict[Term, str] = {}

    def fingerprint(node: Term) -> str:
        statements = description.nodes.get(node, ()) if isinstance(node, NamedNode | BlankNode) else ()
        lines = (
            f"{each.predicate} {prints.get(each.object, '') if each.object in unnamed else each.object}"
            for each in statements
        )
        return sha256("\n".join(sorted(lines)).encode()).hexdigest()

    sorter: TopologicalSorter[Term] = TopologicalSorter()
    for node, inner in below.items():
        sorter.add(node, *inner)
    try:
        for each in list(sorter.static_order()):
            prints[each] = fingerprint(each)
    except CycleError:
        return {node: fingerprint(node) for node in unnamed}
    return prints
