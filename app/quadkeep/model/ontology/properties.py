"""Which properties a class has, what they take, and in which order they come."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress

from pyoxigraph import BlankNode, Literal, NamedNode

from quadkeep.model.ontology.aliases import spelt_like, twin_of
from quadkeep.model.ontology.hierarchy import Hierarchy
from quadkeep.model.ontology.statements import Order, Statements, named
from quadkeep.rdf.lookup import items_of
from quadkeep.rdf.terms import Node, Term, subject_of
from quadkeep.rdf.vocabulary import APP, DC, DCTERMS, OWL, RDF, RDFS, SKOS, XSD, schema_org
from quadkeep.rdf.walks import breadth_first

_BLOCKS = (APP.PropertyGroup_PrimaryProperty, APP.PropertyGroup_SecondaryProperty, APP.PropertyGroup_TertiaryProperty)
_DOMAINS = (RDFS.domain, *schema_org("domainIncludes"))
_RANGES = (RDFS.range, *schema_org("rangeIncludes"))
# schema.org declares these as classes, and its data has them as text.
_SCHEMA_TEXTS = ("Text", "URL", "Number", "Float", "Time", "DateTime", "Duration", "Distance", "Energy", "Mass")
_ANY_LITERAL = frozenset({RDFS.Literal, RDF.PlainLiteral, *schema_org(*_SCHEMA_TEXTS)})
_DATATYPES = {
    **{type_: type_ for type_ in (RDF.langString, RDF.HTML, RDF.XMLLiteral, RDF.JSON)},
    **dict.fromkeys(schema_org("Boolean"), XSD.boolean),
    **dict.fromkeys(schema_org("Date"), XSD.date),
    **dict.fromkeys(schema_org("Integer"), XSD.integer),
}
_IDENTIFIERS = frozenset({DCTERMS.identifier, DC.identifier, OWL.sameAs, *schema_org("identifier", "sameAs")})
_QUALIFIED_LIMITS = (OWL.qualifiedCardinality, OWL.maxQualifiedCardinality)
_LINK_TYPES = frozenset(OWL[f"{kind}Property"] for kind in ("Object", "Symmetric", "Transitive"))
# Vocabularies are mostly loaded without the SKOS ontology, which declares these.
_SKOS_INVERSES = {
    SKOS.broader: SKOS.narrower,
    SKOS.narrower: SKOS.broader,
    SKOS.topConceptOf: SKOS.hasTopConcept,
    SKOS.hasTopConcept: SKOS.topConceptOf,
    SKOS.related: SKOS.related,
}


class Properties:
    """A property that states no domain or no range has that of the nearest property above it."""

    def __init__(
        self, statements: Statements, hierarchy: Hierarchy, order: Order, left_out: frozenset[NamedNode]
    ) -> None:
        self._statements = statements
        self._hierarchy = hierarchy
        self._order = order
        self._left_out = left_out
        self._blocks = [statements.having(APP.inPropertyGroup, group) for group in _BLOCKS]
        self._by_domain: dict[NamedNode, set[NamedNode]] = defaultdict(set)
        declared = (statements.with_predicate(predicate) for predicate in (APP.domainConstraint, *_DOMAINS))
        for property_ in named(order.below(subject_of(statement) for group in declared for statement in group)):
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
        found -= self._left_out
        if example := min(filter(twin_of, classes), key=str, default=None):
            # Data keeps to one of schema.org's schemes, whichever the ontology has.
            found = {spelt_like(name, example) for name in found} - self._left_out
        return sorted(found, key=lambda property_: (self.block_of(property_), property_.value))

    def domain_of(self, property_: NamedNode) -> list[NamedNode]:
        return self._classes(property_, APP.domainConstraint, _DOMAINS)

    def range_of(self, property_: NamedNode) -> list[NamedNode]:
        return self._classes(property_, APP.rangeConstraint, _RANGES)

    def range_for(self, property_: NamedNode, classes: Iterable[NamedNode]) -> list[NamedNode]:
        """Its range on instances of these classes, which their restrictions may narrow or supply."""
        declared = self.range_of(property_)
        if self._statements.values(property_, APP.rangeConstraint):
            return declared
        restrictions = self._restrictions(property_, classes)
        if only := self._fillers(restrictions, OWL.allValuesFrom):
            return self._hierarchy.most_specific(only)
        return declared or self._fillers(restrictions, OWL.someValuesFrom, OWL.onClass, OWL.onDataRange)

    def choices_for(self, property_: NamedNode, classes: Iterable[NamedNode]) -> list[Term]:
        """All its values on instances of these classes, if an `owl:oneOf` lists them."""
        values = self._statements.values
        if values(property_, APP.rangeConstraint):
            return []
        only = [filler for node in self._restrictions(property_, classes) for filler in values(node, OWL.allValuesFrom)]
        stated = next(filter(None, (values(holder, RDFS.range) for holder in self._above(property_))), [])
        for range_ in (*only, *stated):
            for definition in (range_, *values(range_, OWL.equivalentClass)):
                for head in values(definition, OWL.oneOf):
                    return [item for item in items_of(head, self._statements.about) if not isinstance(item, BlankNode)]
        return []

    def takes_one(self, property_: NamedNode, classes: Iterable[NamedNode]) -> bool:
        """Whether it is functional, or restricted to one value on these classes."""
        classes = list(classes)

        def allows_one(restriction: Node, *kinds: NamedNode) -> bool:
            limits = (limit for kind in kinds for limit in self._statements.values(restriction, kind))
            return any(isinstance(limit, Literal) and limit.value == "1" for limit in limits)

        def covers_range(restriction: Node) -> bool:
            """Having one value of a class leaves room for any number of other values."""
            counted = self._fillers([restriction], OWL.onClass, OWL.onDataRange)
            ranges = self.range_for(property_, classes)
            return all(not self._hierarchy.ancestors(range_).isdisjoint(counted) for range_ in ranges)

        restrictions = self._restrictions(property_, classes)
        qualified = (node for node in restrictions if allows_one(node, *_QUALIFIED_LIMITS))
        return (
            OWL.FunctionalProperty in self._statements.iris(property_, RDF.type)
            or any(allows_one(node, OWL.cardinality, OWL.maxCardinality) for node in restrictions)
            or any(map(covers_range, qualified))
        )

    def is_object_property(self, property_: NamedNode) -> bool:
        return not _LINK_TYPES.isdisjoint(self._types(property_))

    def is_datatype_property(self, property_: NamedNode) -> bool:
        return OWL.DatatypeProperty in self._types(property_)

    def identifies(self, property_: NamedNode) -> bool:
        """Whether a value of it belongs to one thing alone."""
        is_identifier = not _IDENTIFIERS.isdisjoint(self._above(property_))
        is_key = OWL.InverseFunctionalProperty in self._types(property_) and not self.range_of(property_)
        return is_identifier or is_key

    def is_literal_range(self, range_: NamedNode) -> bool:
        is_known = range_ in XSD or range_ in _DATATYPES or range_ in _ANY_LITERAL
        return is_known or RDFS.Datatype in self._statements.iris(range_, RDF.type)

    def datatype_of(self, range_: NamedNode) -> NamedNode | None:
        """The datatype of the literals in a range, if they all have one."""
        # A datatype that is defined by another has no literals of its own.
        range_ = next(iter(self._named_in(self._statements.values(range_, OWL.equivalentClass))), range_)
        if range_ in _ANY_LITERAL or not self.is_literal_range(range_):
            return None
        return _DATATYPES.get(range_, range_)

    def classes_meant_by(self, range_: NamedNode) -> list[NamedNode]:
        """The classes in a range's definition, or else the range itself.

        A manufacturer is a person or an organisation with a role, and nothing is given Manufacturer as its type.
        A class that has subclasses of its own stands for itself.
        """
        statements = self._statements

        def operands(class_: Term) -> list[Term]:
            if isinstance(class_, NamedNode) and class_ != range_:
                return []
            equivalents = statements.values(class_, OWL.equivalentClass)
            return [
                *(equivalent for equivalent in equivalents if not isinstance(equivalent, NamedNode)),
                *statements.members(class_, OWL.unionOf),
                *statements.members(class_, OWL.intersectionOf),
            ]

        start: list[Term] = [range_]
        defining = sorted(named(breadth_first(start, operands)) - {range_, OWL.Thing}, key=str)
        is_wider = any(class_ not in self._hierarchy.descendants([range_]) for class_ in defining)
        if not defining or (is_wider and self._hierarchy.children(range_)):
            return [range_]
        return defining

    def inverse_of(self, property_: NamedNode) -> NamedNode | None:
        return self._inverses.get(property_)

    def other_way_round(self, property_: NamedNode) -> NamedNode | None:
        """The property that says the same from the other end: its inverse, or itself if it is symmetric."""
        if OWL.SymmetricProperty in self._statements.iris(property_, RDF.type):
            return property_
        return self.inverse_of(property_) or _SKOS_INVERSES.get(property_)

    def block_of(self, property_: NamedNode) -> int:
        """A number to sort by: the primary, secondary and tertiary ones, then the rest, then those left out."""
        if property_ in self._left_out:
            return len(_BLOCKS) + 1
        return next((number for number, block in enumerate(self._blocks) if property_ in block), len(_BLOCKS))

    def is_ranked(self, property_: NamedNode) -> bool:
        """Whether it is a primary, a secondary or a tertiary one."""
        return self.block_of(property_) < len(_BLOCKS)

    def _above(self, property_: NamedNode) -> Iterator[Node]:
        """It and the properties above it, the nearest first. One of schema.org counts under both schemes."""
        return self._order.above(filter(None, (property_, twin_of(property_))))

    def _classes(self, property_: NamedNode, constraint: NamedNode, usual: Iterable[NamedNode]) -> list[NamedNode]:
        """The classes that eagle-i's constraint names, or else the usual properties. A union gives its members."""
        statements = self._statements
        for holder in self._above(property_):
            if constrained := set(_as_iris(statements.values(holder, constraint))):
                return sorted(constrained, key=str)
            if stated := [value for predicate in usual for value in statements.values(holder, predicate)]:
                return self._named_in(stated)
        return []

    def _named_in(self, classes: Iterable[Term]) -> list[NamedNode]:
        """The named ones among the classes, and those in nameless unions, intersections and narrowed datatypes."""

        def members(class_: Term) -> list[Node]:
            if isinstance(class_, NamedNode):
                return []
            intersected = self._statements.members(class_, OWL.intersectionOf)
            classes = [member for member in intersected if not self._statements.values(member, OWL.onProperty)]
            # An intersection of one class with restrictions is taken for that class.
            return [
                *self._statements.members(class_, OWL.unionOf),
                *self._statements.iris(class_, OWL.onDatatype),
                *(classes if len(classes) == 1 else []),
            ]

        return sorted(named(breadth_first(classes, members)), key=str)

    def _types(self, property_: NamedNode) -> set[NamedNode]:
        above = self._above(property_)
        return {type_ for holder in above for type_ in self._statements.iris(holder, RDF.type)}

    def _restrictions(self, property_: NamedNode, classes: Iterable[NamedNode]) -> list[Node]:
        expressions = self._hierarchy.expressions_above(classes)
        return [node for node in expressions if property_ in self._statements.iris(node, OWL.onProperty)]

    def _fillers(self, restrictions: Iterable[Node], *kinds: NamedNode) -> list[NamedNode]:
        values = self._statements.values
        return self._named_in(filler for node in restrictions for kind in kinds for filler in values(node, kind))


def _as_iris(values: Iterable[Term]) -> Iterator[NamedNode]:
    """eagle-i writes these IRIs as strings."""
    for value in values:
        if isinstance(value, NamedNode | Literal):
            with suppress(ValueError):
                yield NamedNode(value.value.strip())
