"""Which properties a class has, what they take, and in which order they come."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress

from pyoxigraph import Literal, NamedNode

from quadkeep.model.ontology.hierarchy import Hierarchy
from quadkeep.model.ontology.statements import Statements, named
from quadkeep.rdf.terms import Node, Term, subject_of
from quadkeep.rdf.vocabulary import APP, OWL, RDFS, schema_org
from quadkeep.rdf.walks import breadth_first

_BLOCKS = (APP.PropertyGroup_PrimaryProperty, APP.PropertyGroup_SecondaryProperty, APP.PropertyGroup_TertiaryProperty)
_DOMAINS = (RDFS.domain, *schema_org("domainIncludes"))
_RANGES = (RDFS.range, *schema_org("rangeIncludes"))


class Properties:
    def __init__(self, statements: Statements, hierarchy: Hierarchy, left_out: frozenset[NamedNode]) -> None:
        self._statements = statements
        self._hierarchy = hierarchy
        self._left_out = left_out
        self._blocks = [statements.having(APP.inPropertyGroup, group) for group in _BLOCKS]
        self._by_domain: dict[NamedNode, set[NamedNode]] = defaultdict(set)
        declared = (statements.with_predicate(predicate) for predicate in (APP.domainConstraint, *_DOMAINS))
        for property_ in named(subject_of(statement) for group in declared for statement in group):
            for class_ in self.domain_of(property_):
                self._by_domain[class_].add(property_)
        self._inverses: dict[NamedNode, NamedNode] = {}
        for one, other in sorted(statements.named_links(OWL.inverseOf), key=str):
            self._inverses.setdefault(one, other)
            self._inverses.setdefault(other, one)

    def of_classes(self, classes: Iterable[NamedNode]) -> list[NamedNode]:
        """Those with one of the classes or an ancestor in their domain, or that one of those restricts."""
        classes = list(classes)
        found: set[NamedNode] = set()
        for ancestor in {ancestor for class_ in classes for ancestor in self._hierarchy.ancestors(class_)}:
            found |= self._by_domain.get(ancestor, set())
        for expression in self._hierarchy.expressions_above(classes):
            found.update(self._statements.iris(expression, OWL.onProperty))
        return sorted(found - self._left_out, key=lambda property_: (self.block_of(property_), property_.value))

    def domain_of(self, property_: NamedNode) -> list[NamedNode]:
        return self._classes(property_, APP.domainConstraint, _DOMAINS)

    def range_of(self, property_: NamedNode) -> list[NamedNode]:
        return self._classes(property_, APP.rangeConstraint, _RANGES)

    def inverse_of(self, property_: NamedNode) -> NamedNode | None:
        return self._inverses.get(property_)

    def block_of(self, property_: NamedNode) -> int:
        """A number to sort by: the primary, secondary and tertiary ones, then the rest, then those left out."""
        if property_ in self._left_out:
            return len(_BLOCKS) + 1
        return next((number for number, block in enumerate(self._blocks) if property_ in block), len(_BLOCKS))

    def _classes(self, property_: NamedNode, constraint: NamedNode, usual: Iterable[NamedNode]) -> list[NamedNode]:
        """The classes that eagle-i's constraint names, or else the usual properties. A union gives its members."""
        statements = self._statements
        if constrained := set(_as_iris(statements.values(property_, constraint))):
            return sorted(constrained, key=str)
        stated = [value for predicate in usual for value in statements.values(property_, predicate)]

        def members(class_: Term) -> list[Node]:
            return [] if isinstance(class_, NamedNode) else statements.members(class_, OWL.unionOf)

        return sorted(named(breadth_first(stated, members)), key=str)


def _as_iris(values: Iterable[Term]) -> Iterator[NamedNode]:
    """eagle-i writes these IRIs as strings."""
    for value in values:
        if isinstance(value, NamedNode | Literal):
            with suppress(ValueError):
                yield NamedNode(value.value.strip())
