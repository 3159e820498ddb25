"""The tree of classes and concepts that people browse and search by."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

from pyoxigraph import BlankNode, NamedNode

from quadkeep.model.ontology.aliases import twin_of
from quadkeep.model.ontology.statements import Order, Statements, named
from quadkeep.rdf.terms import Node
from quadkeep.rdf.vocabulary import OWL, RDF, RDFS, SKOS
from quadkeep.rdf.walks import breadth_first

TO_BROADER = (SKOS.broader, SKOS.topConceptOf, SKOS.inScheme)
"""The properties that lead up a SKOS tree. `TO_NARROWER` has those that lead down."""
TO_NARROWER = (SKOS.narrower, SKOS.hasTopConcept)

_EVERYTHING = frozenset({OWL.Thing, RDFS.Resource})


def concept_pairs(statements: Statements) -> list[tuple[NamedNode, NamedNode]]:
    """Each SKOS concept with each broader one, and with its scheme."""
    pairs = [pair for predicate in TO_BROADER for pair in statements.named_links(predicate)]
    return pairs + [(child, parent) for predicate in TO_NARROWER for parent, child in statements.named_links(predicate)]


def classes_in(statements: Statements) -> frozenset[NamedNode]:
    """The IRIs that are declared as classes, or used as such in the hierarchy."""
    linked = (
        node for link in (RDFS.subClassOf, OWL.equivalentClass) for pair in statements.links(link) for node in pair
    )
    return (statements.having(RDF.type, OWL.Class, RDFS.Class) | named(linked)) - _EVERYTHING


class Hierarchy:
    """Stated and inferred parents alike. Nothing that can refuse a write reads it.

    `ancestors` and `descendants` know every term. The tree has only the `shown` ones: a term under one that is left
    out moves up to the next that is shown.
    """

    def __init__(self, order: Order, shown: frozenset[NamedNode], leading: frozenset[NamedNode]) -> None:
        self._order = order
        self._leading = leading
        self._ancestors: dict[NamedNode, frozenset[NamedNode]] = {}
        self._parents: dict[NamedNode, list[NamedNode]] = {}
        self.shown = shown

    def ancestors(self, term: NamedNode) -> frozenset[NamedNode]:
        """The term and all that it lies under."""
        if not self._order.parents(term):
            return frozenset({term})  # Callers name any IRI, so this is not remembered.
        if term not in self._ancestors:
            self._ancestors[term] = named(self._order.above([term])) - _EVERYTHING
        return self._ancestors[term]

    def ancestors_of_any(self, terms: Iterable[NamedNode]) -> frozenset[NamedNode]:
        return frozenset().union(*map(self.ancestors, terms))

    def descendants(self, terms: Iterable[NamedNode]) -> frozenset[NamedNode]:
        """The terms and all that lie under them."""
        given = list(terms)
        twins = [twin for term in given if (twin := twin_of(term)) and twin in self._order.parents(term)]
        return named(self._order.below([*given, *twins]))

    def expressions_above(self, classes: Iterable[NamedNode]) -> Iterator[BlankNode]:
        """The restrictions and other nameless classes that these lie under."""
        return (node for node in self._order.above(classes) if isinstance(node, BlankNode))

    def parents(self, term: NamedNode) -> list[NamedNode]:
        """Those directly above it in the tree. Equivalent classes stand side by side, so the tree has no cycle."""
        if not self._order.parents(term):
            return []
        if term not in self._parents:
            nearest = self._nearest_above(term)
            direct = [parent for parent in nearest if not any(self._is_under(other, parent) for other in nearest)]
            self._parents[term] = sorted(direct, key=str)
        return self._parents[term]

    def children(self, term: NamedNode) -> list[NamedNode]:
        return self._children.get(term, [])

    @cached_property
    def roots(self) -> list[NamedNode]:
        return sorted((term for term in self.shown if not self.parents(term)), key=str)

    def path_to(self, term: NamedNode, through: NamedNode | None = None) -> list[NamedNode]:
        """One line of ancestors, from a root down to a parent. It passes `through`, or else a leading class, if any."""

        def merit(parent: NamedNode) -> tuple[bool, bool]:
            above = self.ancestors(parent)
            return through in above, not self._leading.isdisjoint(above)

        path = []
        while parents := self.parents(term):
            term = max(parents, key=merit)
            path.append(term)
        return path[::-1]

    def most_specific(self, classes: Iterable[NamedNode]) -> list[NamedNode]:
        """The classes, less those that another of them lies under."""
        given = sorted(set(classes), key=str)
        return [class_ for class_ in given if not any(self._is_under(other, class_) for other in given)]

    @cached_property
    def _children(self) -> dict[NamedNode, list[NamedNode]]:
        children: dict[NamedNode, list[NamedNode]] = defaultdict(list)
        for term in sorted(self.shown, key=str):
            for parent in self.parents(term):
                children[parent].append(term)
        return dict(children)

    def _is_under(self, term: NamedNode, other: NamedNode) -> bool:
        return other in self.ancestors(term) and term not in self.ancestors(other)

    def _nearest_above(self, term: NamedNode) -> list[NamedNode]:
        def can_be_parent(node: Node) -> bool:
            return isinstance(node, NamedNode) and node in self.shown and self._is_under(term, node)

        def onward(node: Node) -> Iterable[Node]:
            # What lies above a parent can only be a parent too if it is equivalent to that one.
            if not can_be_parent(node):
                return self._order.parents(node)
            return [above for above in self._order.parents(node) if node in self._order.parents(above)]

        start: list[Node] = [term]
        return list(named(node for node in breadth_first(start, onward) if can_be_parent(node)))
