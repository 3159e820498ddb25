"""Works out which classes lie under those that an ontology defines by intersection, union and `owl:someValuesFrom`.

It follows the rules of OWL EL for these, and adds unions, which EL lacks. A reasoner would want well-formed OWL, and a
site's files are often fragments whose imports are never fetched. Whatever is not understood here is passed over.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache

from pyoxigraph import BlankNode, NamedNode

from quadkeep.model.ontology.statements import Order, Statements
from quadkeep.rdf.terms import Node, subject_of
from quadkeep.rdf.vocabulary import OWL, RDF, RDFS
from quadkeep.rdf.walks import breadth_first


def classified(statements: Statements, properties: Order) -> Order:
    """The classes and class expressions, each under its stated and its inferred parents."""
    return _Classifier(statements, properties).run()


class _Classifier:
    def __init__(self, statements: Statements, properties: Order) -> None:
        self._statements = statements
        self._properties = properties
        self._transitive = statements.having(RDF.type, OWL.TransitiveProperty)
        self._intersections = self._expressions(OWL.intersectionOf)
        self._unions = self._expressions(OWL.unionOf)
        self._restrictions: dict[Node, tuple[Node, Node]] = {}
        """The property and the filler of each restriction that asks for some value."""
        self._by_property: dict[Node, dict[Node, list[Node]]] = defaultdict(lambda: defaultdict(list))
        """The same restrictions by their property, and then by their filler."""
        for kind in (OWL.someValuesFrom, OWL.hasValue):
            for restriction, filler in statements.links(kind):
                for property_ in statements.iris(restriction, OWL.onProperty):
                    self._restrictions[restriction] = (property_, filler)
                    self._by_property[property_][filler].append(restriction)
        self._order = Order(self._stated_pairs())

    def run(self) -> Order:
        """Works in rounds, since a class that comes to lie under one definition can then meet another."""
        definitions = self._definitions()
        while inferred := list(self._inferences(definitions)):
            for child, parent in inferred:
                self._order.add(child, parent)
        return self._order

    def _expressions(self, operator: NamedNode) -> dict[Node, list[Node]]:
        nodes = map(subject_of, self._statements.with_predicate(operator))
        return {node: members for node in nodes if (members := self._statements.members(node, operator))}

    def _stated_pairs(self) -> Iterator[tuple[Node, Node]]:
        yield from self._statements.links(RDFS.subClassOf)
        for one, other in self._statements.links(OWL.equivalentClass):
            yield from ((one, other), (other, one))
        for intersection, members in self._intersections.items():
            yield from ((intersection, member) for member in members)
        for union, members in self._unions.items():
            yield from ((member, union) for member in members)

    def _definitions(self) -> list[Node]:
        """The expressions that are enough to make something a member of a named class, and their parts."""
        starts: list[Node] = [node for pair in self._statements.links(OWL.equivalentClass) for node in pair]
        starts += [child for child, _ in self._statements.links(RDFS.subClassOf) if isinstance(child, BlankNode)]
        starts += [node for node in (*self._intersections, *self._unions) if isinstance(node, NamedNode)]
        return list(breadth_first(starts, self._parts))

    def _parts(self, expression: Node) -> Iterable[Node]:
        fillers = self._restrictions[expression][1:] if expression in self._restrictions else ()
        return [*self._intersections.get(expression, ()), *self._unions.get(expression, ()), *fillers]

    def _inferences(self, definitions: list[Node]) -> Iterator[tuple[Node, Node]]:
        """The pairs of child and parent that follow from the order, and that it does not have yet."""

        @cache
        def below(node: Node) -> frozenset[Node]:
            return frozenset(self._order.below([node]))

        for definition in definitions:
            if members := self._intersections.get(definition):
                smallest, *others = sorted(map(below, members), key=len)
                yield from ((child, definition) for child in smallest.intersection(*others) - below(definition))
            if definition in self._restrictions:
                yield from ((found, definition) for found in self._meeting(definition, below) - below(definition))
        for union, members in self._unions.items():
            common = set.intersection(*(set(self._order.above([member])) for member in members))
            yield from ((union, parent) for parent in common.difference(self._order.above([union])))

    def _meeting(self, definition: Node, below: Callable[[Node], frozenset[Node]]) -> set[Node]:
        """The restrictions that are at least as narrow as this one."""
        property_, filler = self._restrictions[definition]
        tables = [self._by_property[name] for name in self._properties.below([property_]) if name in self._by_property]
        if filler == OWL.Thing:
            return {found for table in tables for restrictions in table.values() for found in restrictions}

        def with_filler(node: Node) -> list[Node]:
            return [found for table in tables for found in table.get(node, ())]

        direct = {found for node in below(filler) for found in with_filler(node)}
        if property_ not in self._transitive:
            return direct
        # A part of a part of the brain is a part of the brain.
        onward = breadth_first(direct, lambda node: [*self._order.children(node), *with_filler(node)])
        return direct.union(found for node in onward for found in with_filler(node))
