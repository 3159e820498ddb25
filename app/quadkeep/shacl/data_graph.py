"""The data graph that shapes see: one resource, the ontologies, and as much of the rest as a shape asks about."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from quadkeep.caching import cheaply_cached
from quadkeep.model.ontology.ontology import TECHNICAL_TYPES, Ontology
from quadkeep.model.resources.description import Description, Index, by_predicate, by_subject
from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import RDF, RDFS
from quadkeep.rdf.walks import breadth_first
from quadkeep.shacl.limits import check_time

Properties = Mapping[Term, list[Term]]
Match = tuple[Term, Term, Term]

_TYPE, _SUBCLASS_OF, _REST = RDF.type, RDFS.subClassOf, RDF.rest


class Surroundings:
    """What the other resources say, as far as the writer may read it. This one has none."""

    def properties(self, node: Node) -> Properties:
        return {}

    def parents(self, class_: Node) -> Iterable[Term]:
        """Of a class that no ontology describes. Each check of a resource of such a class asks this."""
        return self.properties(class_).get(_SUBCLASS_OF, ())

    def matches(self, predicate: NamedNode | None, value: Term | None) -> Iterable[Match]:
        """The statements of any subject. None matches all."""
        return ()


NO_SURROUNDINGS = Surroundings()


class Stated:
    """The statements of one resource, indexed in both directions."""

    def __init__(self, index: Mapping[Term, Properties]) -> None:
        self.index = index

    def matches(self, predicate: Term | None, value: Term | None) -> Iterator[Match]:
        for name in list(self._subjects) if predicate is None else [predicate]:
            subjects_by_value = self._subjects.get(name, {})
            for held in subjects_by_value if value is None else [value]:
                yield from ((subject, name, held) for subject in subjects_by_value.get(held, ()))

    @cheaply_cached
    def _subjects(self) -> Index:
        """Those of each value of each property."""
        inverse: Index = defaultdict(lambda: defaultdict(list))
        for subject, properties in self.index.items():
            for predicate, values in properties.items():
                for value in values:
                    inverse[predicate][value].append(subject)
        return inverse


class DataGraph:
    def __init__(
        self, own: Description | Iterable[Triple], ontology: Ontology, surroundings: Surroundings = NO_SURROUNDINGS
    ) -> None:
        self.ontology = ontology
        self._surroundings = surroundings
        self.own: Mapping[Term, Properties] = own.index if isinstance(own, Description) else index_of(own)
        """The values of each property of the resource's own nodes."""
        self._by_subject: dict[Term, Properties] = dict(self.own)
        self._subjects: dict[tuple[Term, Term], set[Term]] = {}

    def properties(self, node: Term) -> Properties:
        if (known := self._by_subject.get(node)) is not None:
            return known
        if not isinstance(node, NamedNode | BlankNode):
            return {}
        check_time()
        found = self._surroundings.properties(node)
        if in_ontologies := by_predicate(self.ontology.statements.about(node)):
            found = {
                name: list(dict.fromkeys([*found.get(name, ()), *in_ontologies.get(name, ())]))
                for name in (*found, *in_ontologies)
            }
        self._by_subject[node] = found
        return found

    def values(self, node: Term, predicate: Term) -> set[Term]:
        if predicate == _SUBCLASS_OF and isinstance(node, NamedNode | BlankNode):
            return self._parents(node)
        values = set((self._by_subject.get(node) or self.properties(node)).get(predicate, ()))
        if predicate == _TYPE and isinstance(node, NamedNode):
            values.update(self.ontology.types_of(node))
        return values

    def subjects(self, node: Term, predicate: Term) -> set[Term]:
        if (node, predicate) not in self._subjects:
            self._subjects[node, predicate] = {subject for subject, _, _ in self.matches(None, predicate, node)}
        return self._subjects[node, predicate]

    def matches(self, subject: Term | None, predicate: Term | None, value: Term | None) -> list[Match]:
        """The statements that have these terms, each once. None matches all."""
        if subject is not None:
            names = self.properties(subject) if predicate is None else [predicate]
            found = [(subject, name, held) for name in names for held in self.values(subject, name)]
            return found if value is None else [match for match in found if match[2] == value]
        if not isinstance(predicate, NamedNode | None):
            return []
        check_time()
        in_ontologies = [(each.subject, each.predicate, each.object) for each in self._stated(predicate, value)]
        around = [match for match in self._surroundings.matches(predicate, value) if match[0] not in self.own]
        return list(dict.fromkeys([*self._own.matches(predicate, value), *in_ontologies, *around]))

    def classes_of(self, node: Term) -> frozenset[Term]:
        """Those of which the node is an instance as SHACL counts it: its types, and all that lie above them."""
        types = self.values(node, _TYPE)
        classes: frozenset[Term] = self.ontology.with_superclasses(
            [type_ for type_ in types if isinstance(type_, NamedNode)]
        ).union(types)
        if unplaced := classes - self.ontology.terms - TECHNICAL_TYPES:
            return classes.union(breadth_first(unplaced, lambda class_: self.values(class_, _SUBCLASS_OF)))
        return classes

    def only_value(self, node: Term, predicate: NamedNode) -> Term | None:
        values = self.properties(node).get(predicate, ())
        return values[0] if len(values) == 1 else None

    def items(self, head: Term) -> list[Term]:
        """The members of an `rdf:List`."""
        cells = breadth_first([head], lambda cell: self.properties(cell).get(_REST, ()))
        return [item for cell in cells for item in self.properties(cell).get(RDF.first, ())]

    def is_true(self, node: Term, predicate: NamedNode) -> bool:
        value = self.only_value(node, predicate)
        return isinstance(value, Literal) and value.value in ("true", "1")

    def _parents(self, class_: Node) -> set[Term]:
        """A class that the ontologies describe is not looked for among the other resources."""
        parents = {*self.ontology.statements.values(class_, _SUBCLASS_OF)}
        if class_ in self.own:
            parents.update(self.own[class_].get(_SUBCLASS_OF, ()))
        elif class_ not in self.ontology.terms:
            parents.update(self._surroundings.parents(class_))
        return parents

    def _stated(self, predicate: NamedNode | None, value: Term | None) -> Iterable[Triple]:
        statements = self.ontology.statements
        for name in statements.predicates if predicate is None else [predicate]:
            yield from statements.with_predicate(name) if value is None else statements.with_value(name, value)

    @cheaply_cached
    def _own(self) -> Stated:
        return Stated(self.own)


def index_of(statements: Iterable[Triple]) -> Index:
    return {node: by_predicate(own) for node, own in by_subject(statements).items()}
