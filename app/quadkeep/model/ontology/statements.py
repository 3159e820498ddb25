"""The statements of the loaded ontologies, indexed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.rdf.lookup import items_of, values_of
from quadkeep.rdf.terms import Node, Term, subject_of
from quadkeep.rdf.walks import breadth_first


class Statements:
    """Statements by subject and by predicate."""

    def __init__(self, statements: Iterable[Triple]) -> None:
        self._by_subject: dict[Node, list[Triple]] = defaultdict(list)
        self._by_predicate: dict[NamedNode, list[Triple]] = defaultdict(list)
        self._by_value: dict[NamedNode, Mapping[Term, list[Triple]]] = {}
        for statement in statements:
            self._by_subject[subject_of(statement)].append(statement)
            self._by_predicate[statement.predicate].append(statement)

    @property
    def subjects(self) -> Iterable[Node]:
        return self._by_subject.keys()

    def about(self, node: Node) -> Sequence[Triple]:
        return self._by_subject.get(node, ())

    def with_predicate(self, predicate: NamedNode) -> Sequence[Triple]:
        return self._by_predicate.get(predicate, ())

    @property
    def predicates(self) -> Iterable[NamedNode]:
        return self._by_predicate.keys()

    def with_value(self, predicate: NamedNode, value: Term) -> Sequence[Triple]:
        if predicate not in self._by_value and predicate in self._by_predicate:
            by_value = defaultdict(list)
            for statement in self._by_predicate[predicate]:
                by_value[statement.object].append(statement)
            self._by_value[predicate] = by_value
        return self._by_value.get(predicate, {}).get(value, ())

    def values(self, node: Term, predicate: NamedNode) -> list[Term]:
        return values_of(node, predicate, self.about)

    def iris(self, node: Term, predicate: NamedNode) -> list[NamedNode]:
        return [value for value in self.values(node, predicate) if isinstance(value, NamedNode)]

    def members(self, node: Term, predicate: NamedNode) -> list[Node]:
        """The nodes in the list that is the node's value for a property such as `owl:unionOf`."""
        items = (item for head in self.values(node, predicate) for item in items_of(head, self.about))
        return [item for item in items if isinstance(item, NamedNode | BlankNode)]

    def links(self, predicate: NamedNode) -> Iterator[tuple[Node, Node]]:
        """The subject and the object of each statement of the property whose object is no literal."""
        for statement in self.with_predicate(predicate):
            if isinstance(target := statement.object, NamedNode | BlankNode):
                yield subject_of(statement), target

    def named_links(self, predicate: NamedNode) -> Iterator[tuple[NamedNode, NamedNode]]:
        for source, target in self.links(predicate):
            if isinstance(source, NamedNode) and isinstance(target, NamedNode):
                yield source, target

    def having(self, predicate: NamedNode, *values: NamedNode) -> frozenset[NamedNode]:
        """The IRIs that have one of these values for the property."""
        return frozenset(source for source, target in self.named_links(predicate) if target in values)


class Order:
    """Which nodes lie directly under which. It may have cycles."""

    def __init__(self, pairs: Iterable[tuple[Node, Node]] = ()) -> None:
        self._parents: dict[Node, set[Node]] = defaultdict(set)
        self._children: dict[Node, set[Node]] = defaultdict(set)
        for child, parent in pairs:
            self.add(child, parent)

    def add(self, child: Node, parent: Node) -> None:
        self._parents[child].add(parent)
        self._children[parent].add(child)

    def parents(self, node: Node) -> Iterable[Node]:
        return self._parents.get(node, ())

    def children(self, node: Node) -> Iterable[Node]:
        return self._children.get(node, ())

    def above(self, nodes: Iterable[Node]) -> Iterator[Node]:
        """The nodes and all that lie above them, the nearest first."""
        return breadth_first(nodes, self.parents)

    def below(self, nodes: Iterable[Node]) -> Iterator[Node]:
        """The nodes and all that lie below them, the nearest first."""
        return breadth_first(nodes, self.children)


def named(nodes: Iterable[Term]) -> frozenset[NamedNode]:
    return frozenset(node for node in nodes if isinstance(node, NamedNode))
